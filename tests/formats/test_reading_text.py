"""A text file as people really save it gives the same page as a clean one."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evlite
from evlite.formats import any_reader
from evlite.formats.delimited import large_reader as large_files
from evlite.formats.tabular.cells import read_cell
from evlite.formats.tabular.dates import text_dates
from evlite.language.encoding import decode

CLEAN = "date,gdp,rate\n1990Q3,1234.5,0.25\n1990Q4,NA,-1.5\n1991Q1,2000,3\n"
LINES = CLEAN.splitlines()
SEMICOLONS = "date;gdp;rate\n1990Q3;1.234,5;0,25\n1990Q4;;-1,5\n1991Q1;2.000;3\n"
MESSY = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "code page": ("Données économiques\n" + CLEAN).encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "semicolons": SEMICOLONS,
    "semicolons under a title": "Output, prices\n" + SEMICOLONS,
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("2000", '"2,000"'),
    "spaced thousands": SEMICOLONS.replace(".", "\xa0"),
    "accounting": CLEAN.replace("-1.5", "(1.5)").replace("0.25", "25%").replace("2000", "$2000"),
    "true minus": CLEAN.replace("-", "−"),
    "blanks": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "pipes": CLEAN.replace(",", "|"),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in LINES),
    "titles": "Table 1,,\nReleased:,2024-01-05,\n,,\n" + CLEAN,
    "blanks under a preamble": "Date Range: 1990 to 1991, by quarter\n\n" + CLEAN.replace(",", "  "),
    "comments": "# made by a script\n# in 2020\n" + CLEAN,
    "units": "\n".join([LINES[0], ",$ bn,%", *LINES[1:]]),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "footnotes": CLEAN + "\nSource: a survey, revised\nNotes,none given\n",
    "total": CLEAN + "Total,3234.5,1.75\n",
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "empty first column": "\n".join("," + line for line in LINES),
    "descending": "\n".join([LINES[0], *LINES[:0:-1]]),
    "row names": "\n".join(["gdp,rate", *LINES[1:]]),
    "year and quarter": CLEAN.replace("date", "year,quarter").replace("Q", ","),
    **{
        f"missing {text}": CLEAN.replace("NA", text)
        for text in ("", "#N/A", "n/a", ".", "..", "-", "NaN", ":")
    },
}


@pytest.fixture
def opened(session, tmp_path):
    def open_text(content, options=""):
        (tmp_path / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        session.run(f'wfopen "{tmp_path / "data.csv"}" {options}')
        return session

    return open_text


def calendar(session):
    return session.interpreter.page.calendar


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", MESSY)
def test_messy_files_read_as_the_clean_one(opened, monkeypatch, name, large):
    if large:
        monkeypatch.setattr(large_files, "LARGE_FILE", 30)
    session = opened(MESSY[name])
    assert calendar(session).range_text == "1990Q3 1991Q1"
    np.testing.assert_array_equal(session["gdp"], [1234.5, np.nan, 2000])
    np.testing.assert_array_equal(session["rate"], [0.25, -1.5, 3])


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("1999|2000|2001", "1999 2001"),
        ("12/31/1999|12/31/2000|12/31/2001", "1999 2001"),
        ("1999H2|2000H1|2000H2", "1999S2 2000S2"),
        *(
            (dates, "1999Q4 2000Q2")
            for dates in (
                "1999-Q4|2000-Q1|2000-Q2",
                "Q4 1999|Q1 2000|Q2 2000",
                "4Q99|1Q00|2Q00",
                "99q4|00q1|00q2",
                "1999:4|2000:1|2000:2",
                "1999:04|2000:01|2000:02",
                "1999.4|2000.1|2000.2",
                "1999.75|2000|2000.25",
                "1999 IV|2000 I|2000 II",
                "Dec-99|Mar-00|Jun-00",
                "1999-10-01 00:00:00|2000-01-01 00:00:00|2000-04-01 00:00:00",
                "10/1/1999|1/1/2000|4/1/2000",
                "01/10/1999|01/01/2000|01/04/2000",
            )
        ),
        *(
            (dates, "1999M12 2000M02")
            for dates in (
                "1999M12|2000M1|2000M2",
                "199912|200001|200002",
                "12/1999|01/2000|02/2000",
                "December 1999|January 2000|February 2000",
                "1999 Dez|2000 Jan|2000 Feb",
                "31.12.1999|31.01.2000|29.02.2000",
                "31dec1999|31jan2000|29feb2000",
                "19991201|20000101|20000201",
                "36495|36526|36557",
                "1999.917|2000|2000.083",
                "1999年12月|2000年1月|2000年2月",
            )
        ),
        ("Dec-29|Jan-30|Feb-30", "2029M12 2030M02"),
        ("2020W01|2020W02|2020W03", "12/30/2019 1/13/2020"),
        ("Fri, Jan 3rd, 2020|Mon, Jan 6th, 2020|Tue, Jan 7th, 2020", "1/03/2020 1/07/2020"),
    ],
)
def test_spellings_of_dates(opened, dates, expected):
    session = opened("date,x\n" + "".join(f'"{date}",{i}\n' for i, date in enumerate(dates.split("|"))))
    assert (calendar(session).range_text, calendar(session).is_regular) == (expected, True)
    assert session["x"].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("days", "frequency", "regular"),
    [((3, 6, 7), "d5", True), ((3, 4, 5), "d7", True), ((3, 7, 8), "d5", False), ((3, 10, 17), "w", True)],
)
def test_days(opened, days, frequency, regular):
    session = opened("day,x\n" + "".join(f"2020-01-{day:02},1\n" for day in days))
    assert (calendar(session).frequency, calendar(session).is_regular) == (frequency, regular)
    assert calendar(session).days.tolist() == [datetime.date(2020, 1, day).toordinal() - 1 for day in days]


@pytest.mark.parametrize(
    ("text", "message", "option", "first"),
    [
        ("date,x\n01/02/2020,1\n01/03/2020,2\n", "dateorder=dmy", "dateorder=dmy", ("2020M02", 1)),
        ("date,x\n01/02/2020,1\n01/03/2020,2\n", "day or the month", "dateorder=mdy", ("1/02/2020", 1)),
        ("date,x\n1/1/2020,1\n2/1/2020,2\n", "ambiguous", "@freq m", ("2020M01", 1)),
        ("year;x\n1990;1,234\n1991;2,345\n", "decimal=comma for 1.234", "decimal=comma", ("1990", 1.234)),
        ("year;x\n1990;1.234\n1991;2.345\n", "in row 2", "decimal=comma", ("1990", 1234)),
        ('x,y\n1,"a\n2,b\n', "Row 2 has a quote that is never closed", "quotes=none", ("1", 1)),
        ("date,x\n1990q1,1\n199oq2,2\n1990q3,3\n", '"199oq2"', "@freq q 1990", ("1990Q1", 1)),
    ],
)
def test_doubt_is_reported_and_an_option_settles_it(opened, text, message, option, first):
    with pytest.raises(evlite.EvliteError, match=message):
        opened(text)
    session = opened(text, option)
    assert (calendar(session).label(0), session["x"].iloc[0]) == first


def test_a_row_with_too_many_cells_is_refused(opened):
    with pytest.raises(evlite.EvliteError, match="Row 3 has 3 cells"):
        opened("year,x\n1990,900\n1991,1,000\n1992,950\n")


def test_a_stray_word_is_reported(opened, capsys):
    assert opened("x,y\n1,5\n2,6p\n3,7\n")["y"].isna().tolist() == [False, True, False]
    assert '"6p" in row 3' in capsys.readouterr().err
    assert opened("x,y\nabout 1,5\n2,6\n3,7\n")["y"].tolist() == [5, 6, 7]
    assert opened("x,y\n1,about 5\n2,6\n3,７\n")["y"].dropna().to_dict() == {2: 6, 3: 7}


def test_names(opened):
    page = opened("GDP (real),c,x,X,,10y\n1,2,3,4,5,6\n").interpreter.page
    assert list(page.objects)[2:] == ["gdp__real_", "c01", "x", "x01", "series05", "_10y"]
    assert page.objects["gdp__real_"].labels["display name"] == "GDP (real)"
    assert opened("1,2\n3,4\n")["series02"].tolist() == [2, 4]
    assert opened("a,b\nus,uk\n1,2\n", "colhead=2")["b_uk"].tolist() == [2]
    assert opened("a,b\nus,uk\n1,2\n", "colhead=2 namepos=last")["uk"].tolist() == [2]
    assert opened("1,2\n3,-99\n", 'names=("a", "b") na=-99')["b"].count() == 1
    assert opened("code,x\n007,1\n", "types=(a, f)")["code"].tolist() == ["007"]
    assert opened("x\n1,5\n2,25\n")["x"].tolist() == [1.5, 2.25]


def test_a_column_for_each_year(opened):
    session = opened("Updated,2024-06-28,\n\nname,1990,1991,1992,\ngdp,,2,3,\nrate,4,5,6,\n")
    assert (session["name"].tolist(), session["_1992"].tolist()) == (["gdp", "rate"], [3, 6])


def test_an_empty_row_is_not_dropped_silently_where_there_are_no_dates(opened, capsys):
    assert opened("x,y\n,\n1,2\n")["x"].tolist() == [1]
    assert "Row 2 is empty" in capsys.readouterr().err
    assert opened("x,y\n,\n1,2\n", "colhead=1")["x"].isna().tolist() == [True, False]


def test_amounts_under_a_vague_heading_are_not_dates(opened):
    assert opened("y,t\n1,40500\n2,40100\n3,40900\n")["y"].tolist() == [1, 2, 3]


def test_series_in_rows(opened):
    session = opened("Some title\nname,1990,1991,1992\ngdp,1,2,3\nrate,4,5,6\nSource: a survey\n", "byrow")
    assert (calendar(session).range_text, session["rate"].tolist()) == ("1990 1992", [4, 5, 6])


def test_a_panel_is_sorted_and_lags_stay_inside_it(opened):
    session = opened("year,country,x\n1990,US,1\n1990,NA,2\n1991,US,3\n1991,NA,4\n")
    session.run("series lag = x(-1)")
    assert calendar(session).section_names == ["NA", "US"]
    np.testing.assert_array_equal(session["lag"], [np.nan, 2, np.nan, 1])


def test_a_large_file_is_read_bit_for_bit(opened, monkeypatch):
    values = np.random.default_rng(1).normal(size=(400, 2)) * [1e-5, 1e20]
    frame = pd.DataFrame(values, pd.date_range("2000-01-01", periods=400, name="date"), ["x", "y"])
    monkeypatch.setattr(large_files, "LARGE_FILE", 1000)
    monkeypatch.setattr(any_reader, "grid_fields", None)  # the careful reader must not be needed
    session = opened(frame.to_csv())
    np.testing.assert_array_equal(np.column_stack([session["x"], session["y"]]), values)
    assert calendar(session).range_text == "1/01/2000 2/03/2001"


@given(st.integers(-(10**12), 10**12))
def test_separators(cents):
    english = f"{cents / 100:,.2f}"
    assert (
        read_cell(english, ".") == read_cell(english.translate(str.maketrans(",.", ".,")), ",") == cents / 100
    )


@given(
    st.dates(datetime.date(1000, 1, 1), datetime.date(2999, 1, 1)),
    st.sampled_from(["%d/%m/%Y", "%Y%m%d", "%d-%b-%Y"]),
)
def test_any_day(date, spelling):
    assert text_dates([date.strftime(spelling)], "dmy").days.tolist() == [date.toordinal() - 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_programs_in_any_encoding(session, tmp_path, encoding, end):
    lines = ["wfcreate u 1 ' année", 'string s = "€" + _', '"é"', ""]
    (tmp_path / "a.prg").write_bytes(end.join(lines).encode(encoding))
    session.run_file(tmp_path / "a.prg")
    assert session["s"] == "€é"


def test_mixed_and_named_encodings(opened):
    assert decode("é\n".encode("utf-8-sig") + "è".encode("cp1252")) == "é\nè"
    assert decode("Münî çé".encode() + b"\xff") == "Münî çé\ufffd"
    assert opened("ввп\n5\n".encode("cp1251"), "encoding=cp1251")["ввп"].tolist() == [5]


@pytest.mark.parametrize("name", ["airline", "cpi", "data4_1", "exrates", "panel", "urban_panel"])
def test_twins_of_eviews_workfiles(session, shared, name):
    path = shared / "workfiles" / "twins" / f"{name}.csv"
    expected = pd.read_csv(path)
    session.run(f'wfopen "{path}" @freq u')
    for column in expected.select_dtypes("number"):
        np.testing.assert_allclose(session[column], expected[column], rtol=1e-15)


def test_the_size_line_of_an_ox_file_is_no_heading(opened):
    assert opened("3 2 // a note\n1 10\n2 20\n3 30\n")["series02"].tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("heading", "dates", "expected"),
    [
        ("year", "2009/10 2010/11 2011/12 2012/13", "2009 2012"),
        ("year", "1999-00 2000-01 2001-02 2002-03", "1999 2002"),
        ("date", "2009-10 2009-11 2009-12 2010-01", "2009M10 2010M01"),
        ("date", "19903 19904 19911 19912", "1990Q3 1991Q2"),
        ("year,period", "2000,M01 2000,M02 2000,M03", "2000M01 2000M03"),
        ("year,period", "2000,Jan 2000,Feb 2000,Mar", "2000M01 2000M03"),
        ("year,quarter", "2000,IV 2001,I 2001,II", "2000Q4 2001Q2"),
    ],
)
def test_codes_for_periods(session, opened, heading, dates, expected):
    opened(f"{heading},x\n" + "".join(f"{date},1\n" for date in dates.split()))
    assert session.eval("@pagerange") == expected


def test_missing_values_at_the_top_are_no_heading(session, opened):
    opened("NA\n#N/A\n3\n4\n", "@freq a 2000")
    assert session["series01"].fillna(0).tolist() == [0, 0, 3, 4]


def test_the_time_of_day_is_kept(session, opened):
    opened("time,x\n2020-01-01 12:00 AM,1\n2020-01-01 06:00,2\n2020-01-01 6:00:00 pm,3\n")
    assert (session["time"] - datetime.date(2019, 12, 31).toordinal()).tolist() == [0, 0.25, 0.75]


def test_options_as_eviews_records_them(session, opened):
    opened("a b\nc,d\n", "fieldtype=undivided, colhead=0")
    assert session["series01"].tolist() == ["a b", "c,d"]
    opened("D,x\n2020-01-03,1\n2020-01-06,2\n", "@freq D(1,5) @id @date(d) @keep x absent")
    assert session.eval("@pagerange") == "1/03/2020 1/06/2020"


def test_json_is_not_taken_for_a_table(opened):
    with pytest.raises(evlite.EvliteError, match="JSON"):
        opened('[{"year": 2000, "x": 1},\n{"year": 2001, "x": 2}]')
