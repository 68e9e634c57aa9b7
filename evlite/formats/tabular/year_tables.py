"""One series printed with a row for each year and a column for each month or quarter, as the BLS does."""

from __future__ import annotations

import re

import numpy as np

from evlite.formats.tabular.columns import Field
from evlite.formats.tabular.date_spellings import MONTHS
from evlite.workfile.frequency import PER_YEAR


def _period_columns(fields: list[Field], frequency: str) -> list[Field]:
    """A column for each period of the year in order, or none."""

    def number(name: str) -> int:
        quarter = re.fullmatch(r"q(?:tr)?_?([1-4])", name)
        return MONTHS.get(name.rstrip("_"), 0) if frequency == "m" else int(quarter[1]) if quarter else 0

    columns = [each for each in fields if number(each.name) and not each.is_text]
    is_whole = [number(each.name) for each in columns] == list(range(1, PER_YEAR[frequency] + 1))
    return columns if is_whole and any(each.name == "year" and not each.is_text for each in fields) else []


def frequency_across(fields: list[Field]) -> str:
    """That of the columns, if this is such a table, or ""."""
    return next((frequency for frequency in "mq" if _period_columns(fields, frequency)), "")


def stacked(fields: list[Field], frequency: str) -> list[Field]:
    """A row for each period. Text columns are repeated, and other numbers, such as yearly means, dropped."""
    count = PER_YEAR[frequency]
    values = np.column_stack([each.values for each in _period_columns(fields, frequency)]).ravel()
    kept = [Field(f.name, np.repeat(f.values, count)) for f in fields if f.is_text or f.name == "year"]
    parts = np.arange(len(values)) % count + 1.0
    return [*kept, Field("month" if frequency == "m" else "quarter", parts), Field("value", values)]
