"""Workbooks, Stata files, saving, converting, and damaged files."""

import datetime
import os
import random
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.workbook.defined_name import DefinedName

import evlite
from evlite.formats.excel import package
from evlite.formats.frames import page_frame, workfile_from_frame
from evlite.frontends.cli import main

ROOT = Path(__file__).parents[2]
OLD_EXCEL = Path(__file__).with_name("quarters.xls")


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = evlite.Session(seed=1)
    session.run('wfcreate q 1899q4 1900q4\nseries x = nrnd\nx(2) = na\nalpha a = "=1+" + @str(@trend)')
    return session


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")


def test_ranges_of_a_workbook(session):
    dates = [datetime.date(2001, month, 1) for month in (1, 4, 7)]
    rows = [
        ["Title"],
        [],
        [None, "gdp", "rate"],
        [dates[0], None, None],
        [dates[1], 2, "#N/A"],
        [dates[2], 3, 9],
    ]
    workbook(Notes=[["read me"]], My_data=rows, Q1=[["z"], [7]])
    session.run("wfopen book.xlsx")
    assert session["gdp"].dropna().to_dict() == {pd.Period("2001Q2"): 2, pd.Period("2001Q3"): 3}
    session.run("""wfopen book.xlsx range="'My data'!$B$4:$C$6" @freq a 1990""")
    np.testing.assert_array_equal(session["series02"], [np.nan, np.nan, 9])
    session.run('import book.xlsx range=Q1\nread(b5, s="My data") book.xlsx p q')
    assert (session["z"].iloc[0], session["q"].iloc[1]) == (7, 9)
    session.run('read(b4, s="My data") book.xlsx 2\nmatrix(2, 1) m\nm.read(b5, s="My data") book.xlsx')
    assert (session["rate"].iloc[2], session["m"].tolist()) == (9, [[2], [3]])
    session.run(
        "wfcreate m 2001 2001\n"
        'import book.xlsx range="My data"!A3 colhead=1 @freq Q @id @date(series01) @destid @date'
    )
    assert session["gdp"].iloc[3:9].tolist() == [2, 2, 2, 3, 3, 3]
    with pytest.raises(evlite.EvliteError, match="Its sheets are Notes, My data, Q1"):
        session.run("wfopen book.xlsx range=other")
    assert list(evlite.read_workfile("book.xlsx")) == ["My_data", "Q1"]


def test_old_excel(session):
    session.run(f'wfopen "{OLD_EXCEL}"')
    assert session["gdp"].tolist() == [1000.25 * month for month in (1, 4, 7, 10)]
    assert session["name"]["2001Q2"] == "é4"


@pytest.mark.parametrize("suffix", ["csv", "txt", "xlsx", "xls", "dta", "evwf"])
def test_round_trip(session, suffix):
    before = session["x"], session["a"]
    session.run(f"wfsave out.{suffix}\nwfopen out.{suffix}")
    pd.testing.assert_series_equal(session["x"], before[0], check_exact=True)
    pd.testing.assert_series_equal(session["a"], before[1])


def test_text_is_never_a_formula_or_markup(session):
    session.run('table t\nt(1,1) = "=1+1"\nt(1,2) = "<b>&_\\"\nt(2,1) = -1/3\nt(2,2) = "-0.5**"')
    for kind in ("xlsx", "csv", "html", "tex", "md", "rtf", "pdf"):
        session.run(f"t.save(t={kind}) t")
    sheet = openpyxl.load_workbook("t.xlsx").active
    assert (sheet["A1"].value, sheet["A1"].data_type, sheet["A2"].value) == ("=1+1", "s", -1 / 3)
    assert Path("t.csv").read_bytes() == b"'=1+1,<b>&_\\\r\n-0.333333,-0.5**\r\n"
    assert b"&lt;b&gt;&amp;" in Path("t.htm").read_bytes()
    assert rb"\textless{}b\textgreater{}\&\_\textbackslash{}" in Path("t.tex").read_bytes()
    assert rb"\<b\>" in Path("t.md").read_bytes()
    assert rb"<b>&_\u92?\cell" in Path("t.rtf").read_bytes()
    assert Path("t.pdf").read_bytes().startswith(b"%PDF")


def test_update_keeps_the_rest_of_a_workbook(session):
    workbook(Keep=[["=1+1"]], Out=[["note"]])
    session.run(
        'pagesave(type=excelxml, mode=update, noid) book range="out!B2" byrow @keep x @smpl 1900q2 1900q3'
    )
    book = openpyxl.load_workbook("book.xlsx")
    assert book["Keep"]["A1"].value == "=1+1"
    assert list(book["Out"].values) == [("note", None, None, None), (None, "x", *session["x"].iloc[2:4])]


def test_a_failed_export_leaves_the_earlier_file(session):
    session.run("wfsave out.xlsx")
    before = Path("out.xlsx").read_bytes()
    with pytest.raises(evlite.EvliteError, match="do not fit"):
        session.run("wfsave(mode=update) out.xlsx range=a1:b2")
    assert (Path("out.xlsx").read_bytes(), os.listdir()) == (before, ["out.xlsx"])


def test_convert(session, capsys):
    source = ROOT / "workfiles" / "airline.csv"
    names = [str(source), "a.evwf", "a.xlsx", "a.dta", "a.csv"]
    assert [main(["convert", *pair]) for pair in zip(names, names[1:], strict=False)] == [0] * 4
    result = pd.read_csv("a.csv")
    assert result["passengers"].equals(pd.read_csv(source)["passengers"])
    assert result.iloc[-1].tolist() == ["1960-12-01", 432]
    assert main(["convert", "a.csv", "a.csv"]) == main(["convert", "a.csv", "a.sav"]) == 1


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990", periods=4, freq="Y"),
        pd.period_range("1990-11", periods=4, freq="M"),
        pd.period_range("2020-01-01", periods=4, freq="W"),
        pd.RangeIndex(1, 5),
        pd.MultiIndex.from_product([["a", "b"], pd.period_range("1990", periods=2, freq="Q")]),
    ],
)
def test_frames(index):
    frame = pd.DataFrame({"x": [1.5, np.nan, 3, 4], "s": list("abcd")}, index)
    result = page_frame(workfile_from_frame(frame, "w").active)
    pd.testing.assert_frame_equal(result[["x", "s"]], frame)


def test_small_files_do_not_load_pandas():
    code = "import evlite, sys; evlite.Session().run('load workfiles/nile'); print('pandas' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).stdout.strip() == b"False"
    )


def rewrite_sheet(change):
    with zipfile.ZipFile("book.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("changed.xlsx", "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if "worksheets/" in name else data)


def test_limits(session, monkeypatch):
    workbook(Data=[["x", "y"], [1, 2]])
    monkeypatch.setattr(package, "LARGEST_UNPACKED", 1000)
    with pytest.raises(evlite.EvliteError, match="unpacked workbook is too large"):
        session.run("wfopen book.xlsx")


def damaged(data, generator):
    if generator.random() < 0.25:
        return data[: generator.randrange(len(data))]
    changed = bytearray(data)
    for _ in range(generator.randint(1, 4)):
        changed[generator.randrange(len(data))] = generator.choice([generator.randrange(256), *b'09,"\n-.'])
    return bytes(changed)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "xls", "dta", "sheet"])
def test_damage_gives_a_result_or_a_clear_error(session, suffix):
    path = Path("book.xlsx" if suffix == "sheet" else f"book.{suffix}")
    session.run(f"wfsave {path}")
    data, generator, results = (OLD_EXCEL if suffix == "xls" else path).read_bytes(), random.Random(1), 0
    assert evlite.read_workfile(path)
    for _ in range(100):
        if suffix == "sheet":  # past the archive's checksums
            rewrite_sheet(lambda part: damaged(part, generator))
        else:
            path.write_bytes(damaged(data, generator))
        with suppress(evlite.EvliteError):  # read_workfile lets any other exception through
            results += len(evlite.read_workfile("changed.xlsx" if suffix == "sheet" else path))
    assert results < 100


def test_a_named_range_and_one_cut_off_by_a_comment(session):
    workbook(Cover=[["y"], [7], [8]], My_Data=[["note"], ["x", "z"], [1, 5], [2, 6]])
    book = openpyxl.load_workbook("book.xlsx")
    book.defined_names["Block"] = DefinedName("Block", attr_text="'My Data'!$A$2:$A$4")
    book.save("book.xlsx")
    session.run("wfopen book.xlsx range=block")
    assert session["x"].tolist() == [1, 2] and "z" not in session
    with pytest.raises(evlite.EvliteError, match="apostrophe starts a comment"):
        session.run("wfopen book.xlsx range='My Data'!A2")


def test_numbers_that_replace_dates_in_a_workbook_stay_numbers(session):
    session.run("series n = @trend\npagesave a.xlsx @keep n\npagesave(mode=update, noid) a.xlsx @keep n")
    assert [cell.value for cell in openpyxl.load_workbook("a.xlsx").active["A"]] == ["n", 0, 1, 2, 3, 4]


def test_matching_by_a_function_of_the_date(session):
    Path("a.csv").write_text("year,z\n1900,7\n1899,6\n", encoding="utf-8")
    session.run("import(mode=update) a.csv @id year @destid @year")
    assert session["z"].tolist() == [6, 7, 7, 7, 7]


@pytest.mark.parametrize("shape", ["a 2000 2003", "u 4", "q 2000q1 2000q2 2", "u 1 2 2"])
def test_a_series_from_pandas_keeps_its_labels(session, shape):
    session.run(f"wfcreate {shape}\nseries x = @cumsum(1) + nrnd")
    session["y"] = session["x"].iloc[::-1]
    assert session["y"].tolist() == session["x"].tolist()


def test_years_are_labels_and_row_numbers_are_not(session):
    session.run("wfcreate a 2000 2002")
    session["y"] = pd.Series([3.0, 1.0], index=[2002, 2000])
    session["z"] = pd.Series([3.0, 2.0, 1.0], index=[2, 1, 0])
    assert session["y"].fillna(0).tolist() == [1, 0, 3] and session["z"].tolist() == [3, 2, 1]
