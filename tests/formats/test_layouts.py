"""Files that imitate the layouts of statistical offices. The numbers are made up."""

import datetime

import numpy as np
import openpyxl
import pytest

import evlite
from evlite.formats.delimited import large_reader

NA = np.nan
ONS = """\
Title,Gross domestic product
CDID,ABMI
Source dataset ID,QNA
Unit,m
Release date,23-12-2024
Important notes,
2017,38
2018,39
2019,40
2019 Q1,9
2019 Q2,11
"""
ABS = """\
,GDP ;,Per head ;
Unit,$ Millions,$
Frequency,Quarter,Quarter
Collection Month,3,3
Series Start,2019-03-01,2019-06-01
Series End,2019-09-01,2019-09-01
No. Obs,3,2
Series ID,A2304334J,A2304336L
2019-03-01,1,
2019-06-01,2,5
2019-09-01,3,6
"""
RBA = """\
G1 PRICES,,
Title,Consumer prices,Year-ended
Frequency,Quarterly,Quarterly
Units,Index,Per cent
,,
,,
Source,ABS,RBA
Publication date,30-Oct-2024,30-Oct-2024
Series ID,GCPIAG,GCPIAGYP
31/03/2019,1,
30/06/2019,2,
30/09/2019,3,4
"""
WORLD_BANK = """\
"Data Source","World Development Indicators",

"Last Updated Date","2024-06-28",

"Country Name","Country Code","Indicator Name","2015","2016","2017",
"Aruba","ABW","GDP","","","",
"Korea, Rep.","KOR","GDP","200.5","201.5","202.5",
"Namibia","NAM","GDP","300.5","","302.5",
"""
DATABANK = """\
Series Name,Country Code,2018 [YR2018],2019 [YR2019],2020 [YR2020]
GDP,ITA,1.5,..,3.5
GDP,ESP,4.5,5.5,6.5
,,,,
,,,,
Data from database: World Development Indicators,,,,
Last Updated: 06/28/2024,,,,
"""
EUROSTAT = """\
Data extracted on 05/01/2025 10:11:12 from [ESTAT]
Dataset: ,GDP [nama_10_gdp]
Last updated: ,20/12/2024 23:00

Time frequency,,Annual

TIME,2019,,2020,,2021,
GEO (Labels),,,,,,
Belgium,:,,2.5,p,3.5,p
France,4.5,b,:,c,6.5,

Special value
:,not available
Available flags:
p,provisional
"""
BULK = """\
freq,unit,geo\\TIME_PERIOD\t2020Q2 \t2020Q1 \t2019Q4
Q,MEUR,AT\t3.5 p\t2.5 \t:
Q,MEUR,BE\t: c\t5.5 ep\t4.5 b
"""
IDS = ["12345678901234567", "12345678901234568"]
FRIDAYS = "date,x\n" + "".join(f"2020-{day},1\n" for day in ("04-03", "04-09", "04-17", "04-24", "05-01"))
BLS = "series_id   \tyear\tperiod\t  value\tfootnote_codes\n" + "".join(
    f"CUUR0000SA0 \t{year}\tM{month:02}\t  {month}\t\n" for year in (2019, 2020) for month in range(1, 14)
)
BY_YEAR = "Series Id:,PRS1\nYears:,2019 on\n\nYear,Qtr1,Qtr2,Qtr3,Qtr4,Annual\n2019,1,2,3,4,2\n2020,5,6,,,\n"
OECD = "FREQ,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n" + "".join(
    f"Q,{area},{measure},2019-Q{q},{10 * i + 4 * j + q},A\n"
    for i, area in enumerate(("AUS", "AUT"))
    for j, measure in enumerate(("CPI", "GDP"))
    for q in (1, 2)
)
FRED = """\
Title:               Real Gross Domestic Product
Series ID:           GDPC1
Date Range:          2019-01-01 to 2019-07-01
Last Updated:        2024-06-27 7:56 AM CDT
Notes:               BEA Account Code: A191RX

DATE          VALUE
2019-01-01  100.5
2019-04-01      .
2019-07-01  102.5
"""
FACTORS = """\
Made from the 202412 database.

,Mkt-RF,SMB
192710,  2.0, -2.4
192711,  2.1, -2.5
192712,  2.2, -2.6

 Annual Factors: January-December
,Mkt-RF,SMB
  1927, 29.4, -2.0
  1928, 35.3,  4.5

Copyright 2024
"""
ALIGNED = """\
date      real GDP  country
2019 Q1        1.5  New Zealand
2019 Q2             New Zealand
2019 Q3       13.5  New Zealand
"""

# text, options, the page's range, values by name, and what the messages must hold
CASES = {
    "ons": (ONS, "", "2019Q1 2019Q2", {"abmi": [9, 11]}, "add @freq a"),
    "ons annual": (ONS, "@freq a", "2017 2019", {"abmi": [38, 39, 40]}, "names from row 2"),
    "abs": (ABS, "", "2019Q1 2019Q3", {"a2304336l": [NA, 5, 6]}, "names from row 8"),
    "rba": (RBA, "", "2019Q1 2019Q3", {"gcpiagyp": [NA, NA, 4]}, "dates from SERIES_ID"),
    "world bank": (WORLD_BANK, "", "1 3", {"_2016": [NA, 201.5, NA]}, "add byrow"),
    "world bank by row": (WORLD_BANK, "byrow", "2015 2017", {"nam": [300.5, NA, 302.5]}, "column 2"),
    "databank": (DATABANK, "byrow", "2018 2020", {"ita": [1.5, NA, 3.5]}, "annual"),
    "eurostat": (EUROSTAT, "", "1 2", {"_2019": [NA, 4.5], "_2020": [2.5, NA]}, "columns of flags"),
    "eurostat by row": (EUROSTAT, "byrow", "2019 2021", {"france": [4.5, NA, 6.5]}, "3 series"),
    "eurostat bulk": (BULK, "byrow", "2019Q4 2020Q2", {"q_meur_be": [4.5, 5.5, NA]}, "without their flags"),
    "ameco": ("Country,Unit,2019,2018\nItaly,bn,1819.6,1775\n", "", "1 1", {"_2018": [1775]}, "add byrow"),
    "every five years": ("Land,1990,1995,2000\nItaly,5,6,7\n", "", "1 1", {"_1995": [6]}, "add byrow"),
    "amounts like years": ("firm,a,b,c\nA,1900,1950,2000\nB,5,6,7\n", "", "1 2", {"a": [1900, 5]}, "row 1"),
    "bls": (BLS, "", "2019M01 2020M12", {"value": [*range(1, 13)] * 2}, "mixes frequencies"),
    "years down": (BY_YEAR, "", "2019 2020", {"qtr2": [2, 6]}, "add @freq q"),
    "years joined": (BY_YEAR, "@freq q", "2019Q1 2020Q4", {"value": [1, 2, 3, 4, 5, 6, NA, NA]}, "quarterly"),
    "oecd": (OECD, "", "2019Q1 2019Q2", {"obs_value": [1, 2, 5, 6, 11, 12, 15, 16]}, "4 cross-sections"),
    "fred": (FRED, "", "2019Q1 2019Q3", {"value": [100.5, NA, 102.5]}, "names from row 7"),
    "two tables": (FACTORS, "", "1927M10 1927M12", {"smb": [-2.4, -2.5, -2.6]}, "add skip=7"),
    "a new page": ("year,x\n2001,1\n\nyear,x\n2002,2\n2003,3\n", "", "2001 2003", {"x": [1, 2, 3]}, ""),
    "aligned": (ALIGNED, "", "2019Q1 2019Q3", {"real_gdp": [1.5, NA, 13.5]}, "3 series"),
    "not aligned": ("a b c\n1 2 3\n40 50\n6 7 8\n", "", "1 3", {"b": [2, 50, 7]}, "Row 3 has too few"),
    "dated title": ("August 2019,\n\ndate,x\n2019Q1,1\n2019Q2,2\n", "", "2019Q1 2019Q2", {"x": [1, 2]}, ""),
    "number in the title": ("Table,12\nfirm,x\nA,1\nB,2\n", "", "1 2", {"x": [1, 2]}, "names from row 2"),
    "withheld": ("a,b\nx,x\n[c],x\n1,2\n", "", "1 3", {"a": [NA, NA, 1]}, 'has "x"'),
    "names like marks": ("Table 1,\nx,c\n1,2\n", "", "1 1", {"x": [1]}, "names from row 2"),
    "no units": ("firm,x,y\n,-,-\nA,1,2\nB,1,2\nTotal,2,4\n", "", "1 3", {"x": [1, 1, 2]}, "lastobs=2"),
    "first flagged": ("GEO,2019,,2020,\nA,:,u,:,u\nB,1,,2,\n", "", "1 2", {"_2020": [NA, 2]}, "names"),
    "numbered notes": ("a,x,y\nA,1,2\nB,3,4\n\nNotes:\n1,Revised\n", "", "1 2", {"x": [1, 3]}, ""),
    "decimals": (";K;F\nStellen;2;\nEinheit;%;\n1999-01;3,5;\n", "", "1999M01 1999M01", {"k": [3.5]}, ""),
    "one column": ("Table 1\nx\n2002\n1996\n", "", "1 2", {"x": [2002, 1996]}, "names from row 2"),
    "fiscal": ("FY,x\nFY2018,1\nFY 2019,2\nFY20,3\n", "", "2018 2020", {"x": [1, 2, 3]}, ""),
    "provisional": ("year,x\n2020,1\n2021p,2(P)\n2022*,3\n", "", "2020 2022", {"x": [1, 2, 3]}, "flags"),
    "noted": ("period,x\n2020 Q4,1\n2021 Q1 [note 2],2\n", "", "2020Q4 2021Q1", {"x": [1, 2]}, ""),
    "pandas": (",0,1\n0,0.5,0.6\n1,1.5,1.6\n", "", "1 2", {"_1": [0.6, 1.6]}, "names from row 1"),
    "percent": ("x\n0.35%\n0.07%\n", "", "1 2", {"x": [0.0035, 0.0007]}, ""),
    "long ids": ("\n".join(["id", *IDS]), "", "1 2", {"id": IDS}, "alpha"),
    "serial days": ("date,x\n43831,1\n43832,2\n", "", "1/01/2020 1/02/2020", {"date": [737424, 737425]}, ""),
    "dotted months": ("date,x\n11.01.2019,1\n12.01.2019,2\n01.01.2020,3\n", "", "2019M11 2020M01", {}, ""),
    "year first": ("date,x\n19-12-27,1\n19-12-30,2\n20-01-02,3\n", "", "12/27/2019 1/02/2020", {}, ""),
    "year last": ("date,x\n31-12-10,1\n31-12-11,2\n31-12-12,3\n", "", "2010 2012", {}, ""),
    "holiday": (FRIDAYS, "", "4/03/2020 5/01/2020", {"x": [1] * 5}, "weekly"),
}  # fmt: skip


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return evlite.Session()


def workbook(path, **sheets):
    def value(text):
        try:
            return float(text) if "-" not in text[1:] else datetime.date.fromisoformat(text)
        except ValueError:
            return text or None

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([value(cell) for cell in line.split(",")])
    book.save(path)


def check(session, capsys, name, file):
    _, options, span, values, message = CASES[name]
    session.run(f"wfopen {file} {options}")
    assert session.interpreter.page.calendar.range_text == span
    for series, expected in values.items():
        np.testing.assert_array_equal(session[series].tolist(), expected)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_text(session, tmp_path, capsys, monkeypatch, name, large):
    if large:
        monkeypatch.setattr(large_reader, "LARGE_FILE", 5)
    (tmp_path / "a.csv").write_text(CASES[name][0], encoding="utf-8")
    check(session, capsys, name, "a.csv")


@pytest.mark.parametrize(
    "name", ["ons", "abs", "rba", "databank", "eurostat", "eurostat by row", "oecd", "two tables", "pandas"]
)
def test_workbook_with_contents_first(session, capsys, name):
    contents = "Item,Type,ID,Start,Count,Unit\nGDP,Trend,A1,2019-03-01,8,$\nCPI,Trend,A2,2019-03-01,8,$"
    workbook("a.xlsx", Cover="Accounts\n2024", Index=contents, Data=CASES[name][0])
    check(session, capsys, name, "a.xlsx")


def test_the_line_that_says_what_was_taken(session, capsys):
    workbook("a.xlsx", Notes="read me", Data=RBA)
    session.run("wfopen a.xlsx")
    assert capsys.readouterr().err == (
        "a.xlsx: sheet Data, names from row 9, dates from SERIES_ID; "
        "quarterly 2019Q1 2019Q3, 3 observations, 3 series.\n"
    )
    labels = session.interpreter.get("gcpiag").labels
    assert (labels["description"], labels["units"]) == ("Consumer prices", "Index")
    session.run("wfopen a.xlsx range=Data!B9:C12 colhead=1 @freq q 2019")
    assert not capsys.readouterr().err


def test_an_import_takes_the_rows_of_the_pages_frequency(session, tmp_path):
    (tmp_path / "a.csv").write_text(ONS, encoding="utf-8")
    session.run("wfcreate a 2018 2019\nimport a.csv")
    assert session["abmi"].tolist() == [39, 40]


def test_a_short_year_that_could_come_first(session, tmp_path):
    (tmp_path / "a.csv").write_text("date,x\n20-01-13,1\n20-01-14,2\n20-01-15,3\n", encoding="utf-8")
    with pytest.raises(evlite.EvliteError, match="dateorder=dmy or dateorder=ymd"):
        session.run("wfopen a.csv")
    session.run("wfcreate d5 1/13/2020 1/15/2020\nimport a.csv")
    assert session["x"].tolist() == [1, 2, 3]


def test_dates_that_excel_swapped(session, capsys):
    workbook("a.xlsx", S="date,x\n2020-11-01,1\n2020-12-01,2\n13/01/2020,3")
    session.run("wfopen a.xlsx")
    assert session.eval("@pagerange") == "1/11/2020 1/13/2020"
    assert "swapped" in capsys.readouterr().err
    workbook("a.xlsx", S="date,x\n2020-01-11,1\n2020-01-12,2\n13/01/2020,3")
    session.run("wfopen a.xlsx")
    assert session.eval("@pagerange") == "1/11/2020 1/13/2020"


@pytest.mark.parametrize(
    "rows",
    [
        "1.100;7\n" * 150 + "2,5;7\n",
        "1.100;7\n" * 150 + "1.100;2,5\n",
        "1.100;0.5\n" + "1.100;7\n" * 150 + "2.500,5;7\n",
    ],
)
@pytest.mark.parametrize("delimiter", [";", ","])
def test_a_large_file_has_the_decimal_mark_of_a_small_one(session, tmp_path, monkeypatch, rows, delimiter):
    lines = ['"' + line.replace(";", f'"{delimiter}"') + '"' for line in ["x;y", *rows.split()]]
    (tmp_path / "a.csv").write_text("\n".join(lines), encoding="utf-8")
    monkeypatch.setattr(large_reader, "LARGE_FILE", 5)
    session.run("wfopen a.csv")
    assert session["x"].iloc[0] == 1100
