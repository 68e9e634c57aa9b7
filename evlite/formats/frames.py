"""Calendars and series to and from pandas."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.formats.tabular.cells import cell_text
from evlite.formats.tabular.columns import DATE_HEADING, Dataset, Field, series_names
from evlite.formats.tabular.date_columns import Structure
from evlite.formats.tabular.dates import iso_dates
from evlite.formats.tabular.structure import fields_page
from evlite.objects.page_building import new_workfile
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.values import without_infinities
from evlite.workfile.calendar import Calendar
from evlite.workfile.conversion import periods_holding
from evlite.workfile.frequency import PER_YEAR, UNIX_EPOCH, WEEKDAY_NAMES
from evlite.workfile.page import Page, Workfile


def calendar_index(calendar: Calendar) -> Any:
    """A PeriodIndex, observation numbers on an undated page, and (id, date) pairs on a panel."""
    import pandas as pd

    if calendar.is_dated:
        # pandas has no half-year: each is a span of two quarters. It names a week by its last day.
        frequencies = {
            "a": "Y",
            "s": "2Q",
            "q": "Q",
            "m": "M",
            "w": f"W-{WEEKDAY_NAMES[(calendar.days[0] + 6) % 7][:3].upper()}",
        }
        days = pd.DatetimeIndex((calendar.days - UNIX_EPOCH).astype("datetime64[D]"))
        index = days.to_period(frequencies.get(calendar.frequency, "D"))
    elif calendar.is_regular and calendar.sections is None:
        index = pd.RangeIndex(calendar.periods[0], calendar.periods[-1] + 1)
    else:
        index = pd.Index(calendar.periods)
    if calendar.sections is None:
        return index
    return pd.MultiIndex.from_arrays([np.array(calendar.section_names)[calendar.sections], index])


def index_days(index: Any) -> Any:
    """The day number on which each entry of a PeriodIndex or DatetimeIndex begins."""
    starts = (
        index.asfreq("D", how="start") if hasattr(index, "asfreq") else index.tz_localize(None).to_period("D")
    )
    return starts.asi8 + UNIX_EPOCH


def page_frame(page: Page) -> Any:
    """A DataFrame of the page's series and alphas. `resid` is left out while it is empty."""
    import pandas as pd

    columns = {name: item.values for name, item in page.objects.items() if isinstance(item, Column)}
    if "resid" in columns and np.isnan(columns["resid"]).all():
        del columns["resid"]
    return pd.DataFrame(columns, index=calendar_index(page.calendar))


def workfile_from_frame(frame: Any, name: str = "untitled") -> Workfile:
    """The dates come from the index, or else from a column. An (id, date) index gives a panel."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame | pd.Series) or frame.empty:
        raise EvliteError("A workfile needs a pandas DataFrame with at least one row and one column.")
    frame = pd.DataFrame(frame)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    levels.sort(key=lambda level: isinstance(level, pd.PeriodIndex | pd.DatetimeIndex))
    dated = isinstance(levels[-1], pd.PeriodIndex | pd.DatetimeIndex)
    if len(levels) == 1 and levels[0].name is None and levels[0].dtype.kind == "i" and levels[0].min() < 1000:
        levels = []  # row numbers
    headings = [str(level.name or "crossid") for level in levels]
    if dated or (levels and levels[-1].name is None):
        headings[-1] = DATE_HEADING if dated or levels[-1].dtype.kind == "i" else "obs"
    fields = frame_fields(frame, dict(zip(headings, levels, strict=True)))
    structure = Structure()
    if dated:
        *structure.sections, date = (each.name for each in fields[: len(levels)])
        structure.date, structure.frequency = [date], _period_frequency(levels[-1])
    return new_workfile(name, fields_page("Untitled", Dataset(fields), structure, warnings.warn))


def _period_frequency(index: Any) -> str:
    code = index.freqstr.partition("-")[0] if hasattr(index, "asfreq") else ""
    return {"Y": "a", "A": "a", "2Q": "s", "Q": "q", "M": "m", "W": "w"}.get(code, "")


def frame_fields(frame: Any, first: dict[str, Any] | None = None) -> list[Field]:
    """The columns, after those in `first`. Dates become ISO text, as if they had been read from a file."""
    columns = [*(first or {}).items(), *frame.items()]
    names = series_names(
        "_".join(map(str, key)) if isinstance(key, tuple) else str(key) for key, _ in columns
    )
    return [Field(name, _field_values(column)) for name, (_, column) in zip(names, columns, strict=True)]


def _field_values(column: Any) -> Any:
    import pandas as pd

    column = pd.Series(column)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    kind = pd.api.types.infer_dtype(column)
    if kind in ("period", "datetime64", "datetime", "date"):
        index = pd.PeriodIndex(column) if kind == "period" else pd.DatetimeIndex(column)
        texts = np.array(iso_dates(np.where(index.isna(), 0, index_days(index))), dtype=object)
        return np.where(index.isna(), "", texts)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"):
        return np.array(_numbers(column))
    return np.array(["" if pd.isna(value) is True else str(value) for value in column.tolist()], dtype=object)


def aligned_column(data: Any, calendar: Calendar) -> Column:
    """A pandas Series is matched by its labels, if they are the page's. Else it must fit by position."""
    import pandas as pd

    given = pd.Series(data)
    if pd.api.types.infer_dtype(given) == "string":
        column: Column = Alpha.missing(len(calendar))
        values = given.fillna("").to_numpy(dtype=object)
    else:
        column, values = Series.missing(len(calendar)), _numbers(given)
    if (rows := _labelled_rows(given.index, calendar)) is not None:
        column.values[rows >= 0] = values[rows[rows >= 0]]
    elif len(values) == len(calendar):
        column.values[:] = values
    else:
        raise EvliteError(
            f"There are {len(values)} values, but the page has {len(calendar)} observations.",
            "Give one value for each, or a pandas Series with dates.",
        )
    return column


def _numbers(given: Any) -> Any:
    try:
        return without_infinities(given.to_numpy(dtype=float, na_value=np.nan))
    except (TypeError, ValueError):
        raise EvliteError("The values are neither all numbers nor all strings.") from None


def _labelled_rows(index: Any, calendar: Calendar) -> Any:
    """For each observation, its row in `index`, or -1. None if the index does not name observations."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) and calendar.is_dated:
        return _dated_rows(index, calendar)
    if not index.is_unique or not len(index):
        return None
    if isinstance(index, pd.MultiIndex):
        return _panel_rows(index, calendar) if index.nlevels == 2 and calendar.sections is not None else None
    if index.dtype.kind not in "iu" or calendar.frequency not in ("a", "u"):
        return None
    # pandas numbers rows from 0, so small numbers are labels only if they are exactly the page's.
    rows = index.get_indexer(calendar.periods)
    are_years = calendar.frequency == "a" and index.min() >= 1000 and rows.max() >= 0
    return rows if are_years or (len(index) == len(calendar.grid) and rows.min() >= 0) else None


def _panel_rows(index: Any, calendar: Calendar) -> Any:
    import pandas as pd

    sections, dates = index.get_level_values(0), index.get_level_values(1)
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex):
        dates = periods_holding(calendar, index_days(dates))
    names = [cell_text(name) if isinstance(name, float) else str(name) for name in sections]
    theirs = pd.MultiIndex.from_arrays([names, dates])
    ours = pd.MultiIndex.from_arrays([np.array(calendar.section_names)[calendar.sections], calendar.periods])
    return theirs.get_indexer(ours) if theirs.is_unique and theirs.isin(ours).any() else None


def _dated_rows(index: Any, calendar: Calendar) -> Any:
    import pandas as pd

    periods = periods_holding(calendar, index_days(index))
    if len(np.unique(periods)) < len(periods):
        hint = "Resample it to the page's frequency first." if calendar.frequency in PER_YEAR else ""
        raise EvliteError("The series has several values for one period of the page.", hint)
    rows = pd.Index(periods).get_indexer(calendar.periods)
    if len(periods) and rows.max() < 0:
        raise EvliteError(f"None of the series' dates is in the workfile range, {calendar.range_text}.")
    return rows
