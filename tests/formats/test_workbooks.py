"""An update changes only its cells, and no workbook takes more room than its values need."""

import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import evlite
from evlite.formats.excel import extent

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = evlite.Session()
    session.run("wfcreate a 2000 2001\nseries x = 0.1 + 0.2 * @trend")
    return session


def parts(path="a.xlsx"):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode("latin-1") for name in archive.namelist()}


def store(texts):
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        for name, text in texts.items():
            archive.writestr(name, text.encode("latin-1"))


def made(rows="", change=lambda book: None):
    """A workbook whose first sheet, Data, holds this XML."""
    book = openpyxl.Workbook()
    book.active.title = "Data"
    book.create_sheet("Other")["A1"] = "=Data!A1"
    change(book)
    book.save("a.xlsx")
    texts = parts() | {"xl/printerSettings/printerSettings1.bin": "\x00\xff"}
    if rows:
        texts[SHEET] = re.sub(
            "<sheetData.*</sheetData>|<sheetData ?/>", f"<sheetData>{rows}</sheetData>", texts[SHEET]
        )
    store(texts)
    return texts


def changed(before):
    after = parts()
    return {name for name in before | after if before.get(name) != after.get(name)}


def test_all_but_the_target_keeps_its_bytes(session):
    first = '<row r="1" ht="30"><c r="A1"><f>1/3</f><v>0.33333333333333331</v></c></row>'
    beside = '<c r="C2"><f>A1*3</f><v>1</v></c>'

    def note(book):
        book["Data"]["C2"].comment = Comment("a note", "me")

    before = made(f'{first}<row r="2"><c r="B2"><v>9</v></c>{beside}</row>', note)
    session.run('pagesave(mode=update, noid) a.xlsx range="Data!B2" @keep x')
    assert changed(before) == {SHEET}
    sheet = parts()[SHEET]
    assert first in sheet and beside in sheet and "legacyDrawing" in sheet and "fullCalcOnLoad" in sheet
    values = openpyxl.load_workbook("a.xlsx", data_only=True, read_only=True)["Data"].values
    assert list(values) == [(1 / 3, None, None), (None, "x", 1), (None, 0.1, None), (None, 0.1 + 0.2, None)]


def test_a_new_sheet_is_only_added(session):
    before = made()
    session.run('pagesave(mode=update, noid) a.xlsx range="R&D!A1"')
    assert changed(before) == {
        BOOK,
        "[Content_Types].xml",
        "xl/_rels/workbook.xml.rels",
        "xl/worksheets/sheet3.xml",
    }
    assert openpyxl.load_workbook("a.xlsx")["R&D"]["A2"].value == 0.1


def test_dates_and_formats(session):
    def style(book):
        book.epoch, book.active = CALENDAR_MAC_1904, 1
        book["Other"]["A2"].font = book["Other"]["B2"].font = Font(bold=True)

    made(change=style)
    session.run("pagesave(mode=update) a.xlsx")
    date, number = openpyxl.load_workbook("a.xlsx")["Other"][2]
    assert (date.value, date.font.bold, number.font.bold) == (datetime.datetime(2000, 1, 1), True, True)
    before = parts()
    session.run("pagesave(mode=update) a.xlsx")
    assert not changed(before)
    session.run("pagesave(mode=update, cellfmt=clear) a.xlsx\nwfopen a.xlsx")
    assert not openpyxl.load_workbook("a.xlsx")["Other"]["B2"].font.bold
    assert session.eval("@pagerange") == "2000 2001"


def test_formulas_that_are_replaced(session):
    rows = (
        '<row><c><f t="shared" ref="A1:A2" si="0">B1+$C$1</f><v>1</v></c></row>'
        '<row><c><f t="shared" si="0"/><v>2</v></c><c><f t="array" ref="B2:B3">C2:C3</f><v>3</v></c></row>'
    )
    texts = made(rows, lambda book: book["Data"].merge_cells("D1:D2"))
    link = '<Relationship Id="c" Type="http://x/calcChain" Target="calcChain.xml"/></Relationships>'
    texts["xl/_rels/workbook.xml.rels"] = texts["xl/_rels/workbook.xml.rels"].replace(
        "</Relationships>", link
    )
    store(texts | {"xl/calcChain.xml": "<calcChain/>"})
    session.run("vector(1) v = 7\nv.save(mode=update) a.xlsx range=Data!A1")
    assert [cell.value for cell in openpyxl.load_workbook("a.xlsx")["Data"]["A"]] == [7, "=B2+$C$1"]
    assert "calcChain" not in str(parts())
    for cell, problem in (("B3", "part of the array formula"), ("D2", "part of a merged cell")):
        with pytest.raises(evlite.EvliteError, match=problem):
            session.run(f"v.save(mode=update) a.xlsx range=Data!{cell}")


def test_a_sheet_whose_tags_have_a_prefix(session):
    texts = made('<row r="1"><c r="D1"><v>4</v></c></row>')
    store(texts | {SHEET: re.sub(r"<(/?)(?=\w)", r"<\1x:", texts[SHEET]).replace("xmlns=", "xmlns:x=")})
    session.run("pagesave(mode=update, noid) a.xlsx range=Data!A1")
    assert next(openpyxl.load_workbook("a.xlsx")["Data"].values) == ("x", None, None, 4)


def test_text_survives(session):
    session.run('alpha code_x2020_ = "007"\nalpha s = "<&>"\nwfsave a.xlsm\nwfopen a.xlsm')
    assert (session["code_x2020_"].iloc[0], session["s"].iloc[0]) == ("007", "<&>")
    assert "macroEnabled" in parts("a.xlsm")["[Content_Types].xml"]


def test_a_formula_with_no_value_is_reported(session, capsys):
    made('<row r="1"><c r="A1"><v>1</v></c><c t="str"><f>""</f><v/></c><c r="C1"><f>A1</f><v/></c></row>')
    session.run("wfopen a.xlsx range=Data!A1:B1")
    assert "formula" not in capsys.readouterr().err
    session.run("wfopen a.xlsx range=Data")
    assert "no stored value is read as NA: Data!C1." in capsys.readouterr().err


TABLE = "".join(f'<row r="{row}"><c r="A{row}"><v>{row}</v></c></row>' for row in (1, 2, 3))


@pytest.mark.parametrize(
    ("last", "options", "is_reported"),
    [
        ('<c r="XFD1048576"><v>9</v></c>', "", True),
        ('<c r="XFD1048576"><v>9</v></c>', "range=A1:B6", False),
        ("<c/>" * 500 + "<c><v>9</v></c>", "", True),
        ('<c r="XFD1048576" s="0"/>', "", False),
    ],
    ids=["note", "note outside the range", "note with no address", "formatting"],
)
def test_a_far_cell_costs_nothing(session, capsys, last, options, is_reported):
    made(f'{TABLE}<row r="1048576">{last}</row>')
    session.run(f"wfopen a.xlsx {options}")
    assert session["series01"].tolist() == [1, 2, 3]
    assert ("far from the table" in capsys.readouterr().err) == is_reported


def test_scattered_cells_are_refused(session):
    made(
        "".join(
            f'<row r="{row}"><c r="A{row}"><v>1</v></c><c r="ZZ{row}"><v>1</v></c></row>'
            for row in range(1, 20_000, 900)
        )
    )
    with pytest.raises(evlite.EvliteError, match="scattered over"):
        session.run("wfopen a.xlsx")
    with pytest.raises(evlite.EvliteError, match="the limit is 100,000,000"):
        extent.check_room(10**8 + 1, 10**8)


def test_a_far_cell_in_an_opendocument_sheet_is_refused(session):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    row = f"<table:table-row>{cell * 30}</table:table-row>"
    extent.check_ods(f"<table:table>{row}{gap}</table:table>")
    store({"content.xml": f"<table:table>{row}{gap}{row}</table:table>"})
    Path("a.xlsx").rename("a.ods")
    with pytest.raises(evlite.EvliteError, match="scattered over"):
        session.run("wfopen a.ods")
