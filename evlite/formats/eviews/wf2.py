"""The pages of a .wf2 file: one JSON document, usually gzipped. Keys that are zero or empty are left out."""

from __future__ import annotations

import datetime
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.formats import limits
from evlite.formats.damage import Damaged, PageLoader, Unreadable, entry, parse_json, printable, require
from evlite.formats.eviews import common, readers
from evlite.formats.eviews.blocks import NA
from evlite.formats.tabular.dates import frequency_of
from evlite.language.words import split_terms
from evlite.numerics.arrays import Floats
from evlite.objects.group import Group
from evlite.objects.matrix import Coef, Matrix, RowVector, SVector, Sym, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.text import Text
from evlite.objects.values import without_infinities
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import NAMES, parse_frequency, periods_of
from evlite.workfile.page import Page, WorkfileObject
from evlite.workfile.structure import whole_days

GZIP = b"\x1f\x8b"
_TYPE_NAMES = {"lgraph": "graph", "series_list": "group", "seriesalpha": "alpha", "stringobj": "string"}


def read_pages(data: bytes) -> Iterator[tuple[Page, list[str]]]:
    text = _unzipped(data) if data.startswith(GZIP) else data
    limits.check_size("The unpacked workfile", len(text), limits.LARGEST_JSON)
    document = parse_json(common.decode(text.removeprefix(b"\xef\xbb\xbf")))
    for record in entry(document, "_pages", list):
        yield _read_page(record)


def _unzipped(data: bytes) -> bytes:
    try:
        # Measure first and keep nothing, so that a file that unpacks without end costs no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(limits.MEGABYTE):
                limits.check_size("The unpacked workfile", stream.tell(), limits.LARGEST_JSON)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise Damaged("it cannot be unpacked") from None


def _read_page(record: Any) -> tuple[Page, list[str]]:
    loader, items = PageLoader(entry(record, "range", int)), entry(record, "_objects", list)
    lengths = (len(item["data"]) for item in items if isinstance(entry(item, "data", object, ()), list))
    require(loader.observations > 0 and loader.observations in lengths, "a page's length is wrong")
    indices, waiting = {}, []
    for item in items:
        name, stored_type = entry(item, "_name", str), entry(item, "_type", str)
        if stored_type == "index":
            indices[name.lower()] = item
            continue
        kind = entry(item, "_basetype", str, stored_type).lower()
        kind = _TYPE_NAMES.get(kind, kind)
        if reader := readers.find("wf2", kind):
            waiting.append((name, kind, partial(_labelled, item, reader)))
        else:
            loader.load(name, kind, partial(_labelled, item, _read_object, kind))
    try:
        calendar, identifiers = _calendar(record, indices, loader)
    except EvliteError as error:
        reason = f"its structure is unclear ({error.problem.rstrip('.')})"
        calendar, identifiers = common.undated(loader, reason), []
    sample = common.stored_sample(
        loader, calendar, [entry(entry(record, "smpl", dict, {}), "value", str, "")]
    )
    name = printable(entry(record, "page name", str, "")) or "Untitled"
    page = Page(name, calendar, sample, identifiers=identifiers)
    readers.load_all(loader, page, waiting)
    return page, loader.finish(page)


def _calendar(record: Any, indices: dict[str, Any], loader: PageLoader) -> tuple[Calendar, list[str]]:
    """The index `@date` lists the start of every period, whatever the frequency is called."""
    stated = entry(record, "frequency", dict, {})
    code = entry(stated, "value", str, "U")
    if code.upper() == "U":
        return Calendar.regular("u", 1, loader.observations), []
    if "@date" not in indices:
        frequency = parse_frequency(code)
        first = periods_of(frequency, whole_days(np.array([_date_number(entry(stated, "start", str))])))
        return Calendar.regular(frequency, int(first[0]), loader.observations), []
    dates = numbers(indices["@date"])
    require(len(dates) == loader.observations, "its dates do not match its length")
    frequency = code.lower() if code.lower() in NAMES else frequency_of(np.unique(whole_days(dates)))
    restarts = np.diff(dates) <= 0
    if not restarts.any():
        return common.identified_calendar(frequency, dates, None), []
    require((np.diff(dates) < 0).any(), "it has several observations a day")
    # Dates that start again mark a panel. Its identifier is a series that changes just there.
    for name, item in loader.objects.items():
        if isinstance(item, Column) and np.array_equal(item.values[1:] != item.values[:-1], restarts):
            return common.identified_calendar(frequency, dates, item.values), [name]
    return common.identified_calendar(frequency, dates, np.cumsum([1.0, *restarts])), []


def _read_object(item: dict[str, Any], kind: str) -> WorkfileObject:
    stored_type = item["_type"].rstrip("0123456789")  # a version: sample5
    if stored_type not in _READERS:
        raise common.unknown_type()
    return _READERS[stored_type](item)


def _labelled(item: dict[str, Any], read: readers.Reader, about: Any) -> WorkfileObject:
    result = read(item, about)
    for key, value in entry(item, "_labels", dict, {}).items():
        result.labels[key] = "\n".join(map(str, value)) if isinstance(value, list) else str(value)
    return result


def _date_number(text: str) -> float:
    try:
        moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise Damaged("a value is neither a number nor a date") from None
    return (moment - datetime.datetime.min) / datetime.timedelta(days=1)


def _number(value: Any) -> float:
    if value is None or value == "NA":
        return np.nan
    if isinstance(value, str):  # a series with a date format is written as dates
        return _date_number(value)
    require(
        isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e308), "a value is no number"
    )
    return float(value)


def numbers(item: dict[str, Any]) -> Floats:
    data = entry(item, "data", list)
    values = [value if type(value) is float else _number(value) for value in data]
    return without_infinities(np.array(values, dtype=float))


def strings(item: dict[str, Any]) -> NDArray[Any]:
    data = entry(item, "data", list, [])
    require(all(isinstance(value, str) for value in data), "a value is no string")
    return np.array(data, dtype=object)


def _series(item: dict[str, Any]) -> Series:
    if "data" not in item:
        raise Unreadable("it is a formula or a link, not values")
    values = numbers(item)
    return Series(
        np.where(np.isclose(values, NA, rtol=1e-7, atol=0), np.nan, values)
    )  # single precision's NA


def lines(item: dict[str, Any]) -> list[str]:
    return common.lines_of("\n".join(strings(item)))


def text_alone(item: dict[str, Any], source: readers.Source, kind: str) -> list[str]:
    """The lines of an object whose estimates cannot be read."""
    if not (found := lines(item)):
        raise Unreadable("save it from EViews as .wf1")
    source.remark(f"only the text of the {kind} {source.name.upper()} was loaded. Run its ml again.")
    return found


def matrix(item: dict[str, Any]) -> Floats:
    """Stored column by column, and a sym as its lower triangle."""
    values, columns = numbers(item), entry(item, "columns", int, 1)
    if item["_type"] == "tri_matrix":
        return common.unpack_triangle(values, max(columns, 0))
    require(0 < columns <= len(values) and len(values) % columns == 0, "its size does not match its values")
    return values.reshape(columns, -1).T.copy()


_READERS: dict[str, Callable[[dict[str, Any]], WorkfileObject]] = {
    "series_double": _series,
    "series_float": _series,
    "seriesalpha": lambda item: Alpha(strings(item)),
    "coefficient": lambda item: Coef(matrix(item)),
    "vector": lambda item: Vector(matrix(item)),
    "rowvector": lambda item: RowVector(numbers(item)[None, :]),
    "matrix": lambda item: Matrix(matrix(item)),
    "tri_matrix": lambda item: Sym(matrix(item)),
    "scalar": lambda item: Scalar(numbers({"data": [item.get("value", 0.0)]}).item()),
    "stringobj": lambda item: String(entry(item, "value", str, "")),
    "vecalpha": lambda item: SVector(strings(item)[:, None]),
    "text": lambda item: Text(lines(item)),
    "serieslist": lambda item: Group(split_terms(entry(item, "list string", str, ""))),
    "sample": lambda item: NamedSample(entry(item, "value", str, "@all")),
}
