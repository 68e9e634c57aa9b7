"""An equation in a .wf1 or .wf2 file. The two formats hold the same texts and numbers."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from evlite.formats.damage import entry, require
from evlite.formats.eviews import blocks, wf2
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block
from evlite.formats.eviews.readers import Source, wf1_reader, wf2_reader
from evlite.models.equation.equation import Equation
from evlite.models.equation.from_eviews import Stored, restored_equation

_STATISTIC_SIZE = 13  # an identifier, a label, a display byte and a double
DATE_LINE = "Date: %m/%d/%y   Time: %H:%M"


def date_line(seconds: int) -> str:
    """From Unix time. The file does not say its time zone."""
    return datetime.datetime.fromtimestamp(seconds, datetime.UTC).strftime(DATE_LINE)


def texts(block: Block, first: int, count: int) -> list[str]:
    return [block.text(first + DESCRIPTOR_SIZE * index) for index in range(count)]


@wf1_reader("equation")
def read_equation(block: Block, source: Source) -> Equation:
    results = block.child(144)
    if not results.payload_size:
        return Equation(block.text(0).strip())
    lines = results.read("h", 112)
    listed = results.child(114 + DESCRIPTOR_SIZE * lines)
    records = [listed.unpack("h3xd", 2 + _STATISTIC_SIZE * index) for index in range(listed.read("h", 0))]
    specification, sample, instruments, coefficients, regressors, dependent = texts(block, 0, 6)
    stored = Stored(
        specification=specification,
        sample=sample,
        instruments=instruments,
        coefficients=coefficients,
        regressors=regressors,
        dependent=dependent,
        method=block.read("h", 162),
        options=texts(block, 172, block.read("i", 168)),
        values=blocks.with_nan(np.frombuffer(results.payload, "<f8", results.payload_size // 8)),
        covariance=blocks.matrix(results.child(36)),
        sample_used=results.text(0),
        date_line=date_line(results.read("I", 108)),
        heading=texts(results, 114, lines),
        statistics={code: blocks.with_nan(np.array(value)).item() for code, value in records},
    )
    return restored_equation(stored)


@wf2_reader("equation")
def read_equation_record(record: dict[str, Any], source: Source) -> Equation:
    """Zeros are left out, so a statistic without an identifier is number 0."""
    results, method = entry(record, "results", dict, {}), entry(record, "detailed method", int, 0)
    if "data" not in results:
        return Equation(entry(record, "specification", str, "").strip())
    records = entry(entry(results, "summary", dict), "summary stats", list)
    values = wf2.numbers({"data": [entry(each, "value", object, 0.0) for each in records]})
    try:
        date = datetime.datetime.fromisoformat(entry(results, "estimation time", str, "")[:19]).strftime(
            DATE_LINE
        )
    except ValueError:
        date = "Date: (estimated in EViews)"
    stored = Stored(
        specification=entry(record, "specification", str),
        sample=entry(record, "sample string", str, "@all"),
        instruments=next(
            (text for key, text in record.items() if "instr" in key and isinstance(text, str)), ""
        ),
        coefficients=entry(record, "coef string", str),
        regressors=entry(record, "alt coef labels", str, ""),
        dependent=entry(record, "dependent", str, ""),
        method=method,
        options=_strings(record, "options"),
        values=wf2.numbers(results),
        covariance=wf2.matrix({"_type": "tri_matrix", **entry(results, "covariance", dict)}),
        sample_used=entry(results, "est smpl string", str, ""),
        date_line=date,
        heading=_strings(results, "v6 comments"),
        statistics={
            entry(each, "id", int, 0): value for each, value in zip(records, values.tolist(), strict=True)
        },
    )
    return restored_equation(stored)


def _strings(record: dict[str, Any], key: str) -> list[str]:
    items: list[str] = entry(record, key, list, [])
    require(all(isinstance(item, str) for item in items), "a value is no string")
    return items
