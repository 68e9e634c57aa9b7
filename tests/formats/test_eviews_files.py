"""Workfiles saved by EViews, against another reader's output and against the data they were made from."""

import gzip
import json
import shutil
import struct

import numpy as np
import pandas as pd
import pytest

from evlite.formats import workfile_reader
from evlite.formats.eviews.blocks import Block
from evlite.formats.eviews.table import read_wf1_table
from evlite.formats.eviews.wf1_objects import read_object
from evlite.formats.limits import Budget
from evlite.objects.series import Alpha
from evlite.workfile.frequency import to_date

FILES = """airline.wf1 aktien_weekly.wf1 angola.wf2 ck_ch2.wf1 ck_ch3.wf1 ck_ch4.wf1 ck_ch5.wf1 cpi.wf1
daily7_two_pages.wf1 data4_1.wf1 dynamic.wf1 eleven_pages.wf1 exrates.wf1 fabric_faults.wf1 income.wf1
panel.wf1 savings.wf1 simple.wf1 simple.wf2 stocks_irregular.wf1 urban_panel.wf1
v01_three_pages.wf1""".split()  # noqa: SIM905
FREQUENCIES = {"annual": "a", "quarterly": "q", "monthly": "m", "weekly": "w", "daily5": "d5", "daily7": "d7"}
NOT_READ = {"equation", "graph", "model", "system", "pool", "spool", "var"}


def read(shared, name):
    return workfile_reader.read_workfile(shared / "workfiles" / name)


def open_in(session, shared, name):
    workfile = read(shared, name)[0]
    session.interpreter.activate(workfile)
    return workfile


def assert_columns(page, table):
    for name, texts in table.items():
        item = page.objects[name.lower()]
        if isinstance(item, Alpha):
            assert item.values.tolist() == texts.tolist(), name
        else:
            expected = [np.nan if text == "NA" else float(text) for text in texts]
            np.testing.assert_array_equal(item.values, expected, name)


def assert_object(item, stated):
    assert item.kind == stated["type"]
    if "value" in stated:
        assert item.value == stated["value"]
    if "first10" in stated:
        assert item.values.size == stated["length"]
        assert item.values.ravel()[:10].tolist() == stated["first10"]


@pytest.mark.parametrize("name", FILES)
def test_dates_values_and_objects(shared, name):
    workfile, messages = read(shared, name)
    folder = shared / "workfiles" / "expected"
    pages = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
    for number, (page, stated) in enumerate(zip(workfile.pages, pages, strict=True), start=1):
        calendar = page.calendar
        assert page.name == (stated["page"] or "Untitled")
        assert calendar.frequency == FREQUENCIES.get(stated["frequency"], "u")
        assert page.identifiers == [each.lower() for each in reversed(stated["ids"])]

        table = pd.read_csv(folder / f"{name}.page{number}.csv", dtype=str, keep_default_na=False)
        dates = table.pop("obs").tolist()
        if "-" in dates[0]:
            assert [to_date(day).isoformat() for day in calendar.days] == dates
        else:
            assert [calendar.date_label(row) for row in range(len(page))] == dates
        assert_columns(page, table)

        for object_name, details in stated["objects"].items():
            if object_name.lower() in page.objects:
                assert_object(page.objects[object_name.lower()], details)
            else:
                assert details["type"] in NOT_READ, object_name
                assert any(object_name in text and f" {details['type']} " in text for text in messages)


def test_every_file_opens_with_nothing_damaged(shared):
    paths = sorted((shared / "workfiles").rglob("*.wf?"))
    assert len(paths) >= len(FILES) + 3
    for path in paths:
        assert workfile_reader.is_workfile(path)
        pages = workfile_reader.read_workfile(path)[0].pages
        left = [item for page in pages for item in page.unloaded.values()]
        assert not [item for item in left if "damaged" in item.reason or item.kind in ("table", "equation")]


@pytest.mark.parametrize(
    ("name", "source", "series"),
    [
        ("airline", "airline", "y"),
        ("ck_ch5", "ck_ch5_UKdriversKSI", "ksi"),
        ("cpi", "cpi", "vpi"),
        ("data4_1", "data4_1", "price sqft bedrms baths"),
        ("fabric_faults", "fabric_faults", "errors lenght"),
        ("panel", "panel", "year y x"),
        ("savings", "savings", "save"),
        ("urban_panel", "urban_panel", "code time lnaip rg urb"),
    ],
)
def test_values_equal_their_source(shared, name, source, series):
    page = read(shared, f"{name}.wf1")[0].pages[0]
    twin = pd.read_csv(shared / "workfiles" / "twins" / f"{source}.csv").select_dtypes("number")
    np.testing.assert_allclose(
        np.column_stack([page.objects[n].values for n in series.split()]), twin, rtol=1e-13
    )


def test_compressed_series(shared):
    """Angrist and Evans' census extract: the mothers are 21 to 35, and 96,912 have a third child."""
    objects = read(shared, "fertility_compressed.wf1")[0].active.objects
    ages, weeks = objects["agem1"].values, objects["weeksm1"].values
    assert (len(ages), ages.min(), ages.max(), weeks.min(), weeks.max()) == (254654, 21, 35, 0, 52)
    assert objects["morekids"].values.sum() == 96912
    # Two series that were compressed apart must agree row by row.
    boys = objects["boy1st"].values, objects["boy2nd"].values
    np.testing.assert_array_equal(objects["samesex"].values, boys[0] == boys[1])


def test_lags_stay_within_a_cross_section(session, shared):
    open_in(session, shared, "panel.wf1")
    session.run("series before = y(-1)")
    y, before = (session[name].to_numpy().reshape(10, 4) for name in ("y", "before"))
    assert np.isnan(before[:, 0]).all()
    np.testing.assert_array_equal(before[:, 1:], y[:, :-1])


def test_samples_groups_and_tables(session, shared):
    open_in(session, shared, "frbus_saved_results.wf1")
    assert session.eval("@pagesmpl") == "1963Q2 2014Q3"
    session.run("smpl datasample")
    assert session.eval("@pagesmpl") == "1949Q1 2014Q3"
    open_in(session, shared, "ck_ch2.wf1")
    assert session.eval("gr2.@members") == "LKSI SV1S"
    open_in(session, shared, "daily7_two_pages.wf1")
    assert session.eval("olstable(1,1)") == "Dependent Variable: Y"
    assert session.eval("olstable(18,1)") == "Prob(F-statistic)"
    assert float(session.eval("olstable(10,2)")) == pytest.approx(session.eval("c(2)"), abs=1e-6)


def test_syms_and_vectors(shared):
    stated = json.loads((shared / "eviews-results" / "frbus_saved_results.ss_model.json").read_bytes())
    objects = read(shared, "frbus_saved_results.wf1")[0].active.objects
    syms = [item.values for item in objects.values() if item.kind == "sym"]
    assert any(np.array_equal(values, stated["initial_cov"]) for values in syms)


def test_the_frbus_model_runs_again(session, shared):
    session.run(f'wfopen "{shared / "workfiles" / "frbus_saved_results.wf1"}"')
    session.run("ss_model.ml")
    assert session.eval("ss_model.@logl") == pytest.approx(-446.248638352, abs=1e-8)


@pytest.mark.parametrize(
    "name", ["ck_ch2", "ck_ch3", "ck_ch4", "ck_ch5", "frbus_saved_results", "martin_modeldatabase"]
)
def test_sspace_objects_are_ready_to_use(session, shared, name):
    """With no ml, they hold EViews' estimates and smooth to the states that EViews made."""
    open_in(session, shared, f"{name}.wf1")
    paths = sorted((shared / "eviews-results").glob(f"{name}.*.json"))
    assert paths
    for path in paths:
        stated = json.loads(path.read_bytes())
        session.run(f"pageselect {stated['page']}")
        model = session.interpreter.get(stated["name"])
        assert "\n".join(model.lines).strip() == "\n".join(stated["spec"]).strip()
        assert model.results.log_likelihood == stated["logl"]
        assert model.results.estimates.values.tolist() == stated["coefs"]
        assert model.results.final_covariance.tolist() == stated["final_cov"]
        session.run(f"smpl {stated['sample']}\nc = 0\n{stated['name']}.makestates(t=smooth) again_*")
        rows = session.interpreter.mask()
        for state, series in zip(stated["states"], stated["makestates"].get("smooth", []), strict=False):
            np.testing.assert_allclose(session[f"again_{state}"][rows], session[series][rows], atol=1e-4)


def test_the_content_decides_the_format(shared, tmp_path):
    shutil.copyfile(shared / "workfiles" / "simple.wf2", tmp_path / "a.wf1")
    (tmp_path / "b.txt").write_bytes(gzip.decompress((tmp_path / "a.wf1").read_bytes()))
    original = read(shared, "simple.wf1")[0].active.objects["y"].values
    for name in ("a.wf1", "b.txt"):
        np.testing.assert_array_equal(
            workfile_reader.read_workfile(tmp_path / name)[0].active.objects["y"].values, original
        )
    (tmp_path / "c.wf2").write_bytes(gzip.compress(b"year,y\n2000,1\n"))
    assert not workfile_reader.is_workfile(tmp_path / "c.wf2")


def wf2_page(tmp_path, frequency, dates, *objects, encoding="utf-8", sample="@ALL"):
    index = {"_name": "@date", "_type": "index", "data": [f"{date} 00:00:00" for date in dates]}
    page = {"range": len(dates), "frequency": {"value": frequency}, "smpl": {"value": sample}}
    text = json.dumps({"_pages": [page | {"_objects": [index, *objects]}]}, ensure_ascii=False)
    (tmp_path / "made.wf2").write_bytes(gzip.compress(text.encode(encoding)))
    workfile, messages = workfile_reader.read_workfile(tmp_path / "made.wf2")
    return workfile.active, messages


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_wf2_spellings(tmp_path, encoding):
    page, messages = wf2_page(
        tmp_path,
        "Q",
        ["2000-04-01", "2000-07-01"],
        {"_name": "WHEN", "_type": "series_double", "data": ["0001-01-02 12:00:00", "NA"]},
        {"_name": "ZERO", "_type": "scalar"},
        {"_name": "S", "_type": "stringobj", "value": "Inflação"},
        {"_name": "M", "_type": "matrix", "columns": 2, "data": [1, 2, 3, 4, 5, 6]},
        {"_name": "V", "_type": "tri_matrix", "columns": 3, "data": [1, 2, 3, 4, 5, 6]},
        {"_name": "SHORT", "_type": "series_double", "_basetype": "series", "data": [1.0]},
        encoding=encoding,
        sample="@first+1 @last if when>0",
    )
    assert (page.calendar.range_text, page.sample.text) == ("2000Q2 2000Q3", "2000Q3 2000Q3 if when>0")
    np.testing.assert_array_equal(page.objects["when"].values, [1.5, np.nan])
    assert (page.objects["zero"].value, page.objects["s"].value) == (0, "Inflação")
    assert page.objects["m"].values.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert page.objects["v"].values.tolist() == [[1, 2, 3], [2, 4, 5], [3, 5, 6]]
    assert len(messages) == 1 and "SHORT" in messages[0] and "damaged" in messages[0]


def test_wf2_panel(tmp_path):
    country = {"_name": "COUNTRY", "_type": "seriesalpha", "data": ["fr", "fr", "uk", "uk"]}
    page, _ = wf2_page(tmp_path, "A", ["2000-01-01", "2001-01-01"] * 2, country)
    assert page.calendar.label(2) == "uk - 2000"


def test_wf2_sspace_keeps_its_text(tmp_path):
    model = {"_name": "SS", "_type": "sspace", "data": ["y = s\r\n@state s = s(-1) + [var=1]\r\n"]}
    page, messages = wf2_page(tmp_path, "A", ["2000-01-01"], model)
    assert page.objects["ss"].lines == ["y = s", "@state s = s(-1) + [var=1]"] and "ml" in messages[0]


def test_wf2_with_times_of_day_opens_undated(tmp_path):
    page, messages = wf2_page(tmp_path, "H", ["2000-01-03"] * 3)
    assert not page.calendar.is_dated and "opened as undated" in messages[0]


def test_the_active_page_is_the_one_that_was_saved(shared):
    workfile = read(shared, "ck_ch3.wf1")[0]
    assert workfile.active is workfile.pages[1]


def test_a_table_keeps_its_widths_and_formats(shared):
    table = read(shared, "daily7_two_pages.wf1")[0].pages[0].objects["olstable"]
    assert [table.widths[column] for column in range(1, 6)] == [19, 10, 11, 11, 9]
    assert [table.text(10, column) for column in (1, 2, 4, 5)] == ["X", "1.674118", "29.91251", "0.0000"]


def block(data, kind, payload=0):
    return Block(memoryview(data), Budget(), 0, len(data), payload, kind)


def test_a_table_with_a_title_a_bar_and_an_empty_long_text():
    head = bytearray(200)
    head[180:186] = b"Title\0"
    struct.pack_into("<HIII", head, 0, 3, 6, 6, 180)
    struct.pack_into("<II", head, 20, 4, 1)
    struct.pack_into("<HIII", head, 108 + 2 * 4 + 4 + 18, 3, 6, 6, 180)  # after a descriptor of size 0
    cells = [(10, 1, 0, 0), (0, 1, 0, 0), (1, 4, 0, 7), (66, 3, 0x32, 0.125)]
    data = bytes(head) + b"".join(struct.pack("<H6xB3xB3xd", *cell) for cell in cells)
    table = read_wf1_table(block(data, 57, 96), None)
    assert (table.title, table.rules) == ("Title", [1])
    assert [table.text(1, column) for column in range(1, 5)] == ["", "Title", "", "(0.13)"]


def test_single_precision():
    data = struct.pack("<ii8xi2x3f", 3, 1, 3, 1.5, 1e-37, -2)
    np.testing.assert_array_equal(read_object(block(data, 10), "series").values, [1.5, np.nan, -2])


def test_wf2_table(tmp_path):
    cells = [{"type": 1, "string": "Long text"}, {"type": 5, "ext1": 82, "ext2": 45}, {"type": 3}, {}]
    record = {"_name": "T", "_type": "densetable", "_basetype": "table", "rows": 2, "columns": 2}
    page, messages = wf2_page(
        tmp_path, "A", ["2000-01-01"], record | {"cells": cells, "column widths": [200]}
    )
    table = page.objects["t"]
    assert (table.cells, table.widths) == ({(1, 1): "Long text", (1, 2): "R-", (2, 1): 0}, {1: 20})
    assert "two characters" in messages[0]
