"""Calendars and samples against the standard library's dates and plain Python lists."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evlite import EvliteError
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import NAMES, PER_YEAR, periods_of, to_date
from evlite.workfile.sample import parse_pairs, runs
from evlite.workfile.structure import arranged, resized

DAYS = st.dates(datetime.date(1000, 1, 1), datetime.date(3000, 1, 1)).map(lambda date: date.toordinal() - 1)


@st.composite
def calendars(draw):
    frequency = draw(st.sampled_from(sorted(NAMES)))
    first = int(periods_of(frequency, np.array([draw(DAYS)]))[0])
    return Calendar.regular(frequency, first, draw(st.integers(1, 60)))


def offset(text):
    return float(text[1:])


@given(calendars())
def test_a_label_leads_back_to_its_row(calendar):
    assert [calendar.row(calendar.label(row)) for row in range(len(calendar))] == list(range(len(calendar)))
    again = Calendar.spanning(calendar.frequency, calendar.periods[0], calendar.periods[-1])
    assert again.periods.tolist() == calendar.periods.tolist() and calendar.is_regular


@given(DAYS, st.integers(1, 40))
def test_five_day_weeks(first, count):
    weekdays = [day for day in range(first, first + 70) if to_date(day).weekday() < 5]
    assert Calendar.regular("d5", first, count).days.tolist() == weekdays[:count]


@given(DAYS, st.sampled_from(sorted(PER_YEAR)))
def test_a_period_begins_on_the_first_of_its_first_month(day, frequency):
    date, months = to_date(day), 12 // PER_YEAR[frequency]
    calendar = Calendar(frequency, periods_of(frequency, np.array([day])))
    assert to_date(calendar.days[0]) == date.replace(month=(date.month - 1) // months * months + 1, day=1)


@given(calendars(), st.data())
def test_pairs_with_offsets(calendar, data):
    row = st.integers(0, len(calendar) - 1)
    pairs = data.draw(st.lists(st.tuples(row, row, row), min_size=1, max_size=3))
    words, expected = [], set()
    for anchor, *ends in pairs:
        first, last = sorted(ends)
        words += [f"{calendar.label(anchor)}{first - anchor:+}", f"@last{last - len(calendar) + 1:+}"]
        expected |= set(range(first, last + 1))
    sample = parse_pairs(" ".join(words), calendar, offset)
    assert set(np.flatnonzero(sample.dates)) == expected
    assert {row for start, stop in runs(sample.dates) for row in range(start, stop)} == expected
    assert parse_pairs(sample.text, calendar, offset).dates.tolist() == sample.dates.tolist()


@given(
    calendars(),
    st.lists(st.sampled_from([*'0129 qm:./-+()"', "@all", "@first", "@lastx", "1999"]), max_size=12),
)
def test_any_text_gives_a_sample_or_an_error(calendar, pieces):
    try:
        sample = parse_pairs("".join(pieces), calendar, lambda text: 1.0)
    except EvliteError as error:
        assert error.problem
    else:
        assert sample.dates.shape == (len(calendar),)


CELLS = st.lists(st.tuples(st.integers(1, 4), st.integers(2000, 2008)), min_size=1, unique=True)


def panel(cells):
    ids, years = np.array(cells).T
    return arranged("a", years, ids.astype(float))


@given(CELLS, st.integers(-3, 3))
def test_panel_rows_are_sorted_and_shifts_stay_in_their_section(cells, lag):
    calendar, rows = panel(cells)
    ordered = sorted(cells)
    assert [cells[row] for row in rows] == ordered
    assert [calendar.label(row) for row in range(len(cells))] == [f"{id_} - {year}" for id_, year in ordered]
    for row, source in enumerate(calendar.shift(np.arange(float(len(cells))), lag)):
        inside = 0 <= row + lag < len(cells) and ordered[row + lag][0] == ordered[row][0]
        assert source == row + lag if inside else np.isnan(source)


@given(CELLS, st.integers(1997, 2011), st.integers(0, 12))
def test_resizing_keeps_each_observation_with_its_date(cells, first, span):
    calendar, _ = panel(cells)
    staying = [row for row, year in enumerate(calendar.periods) if first <= year <= first + span]
    if not staying and calendar.grid[0] <= first and first + span <= calendar.grid[-1]:
        with pytest.raises(EvliteError):
            resized(calendar, first, first + span)
        return
    new, rows = resized(calendar, first, first + span)
    new.check()
    assert rows[rows >= 0].tolist() == staying
    assert [new.label(row) for row in np.flatnonzero(rows >= 0)] == [calendar.label(row) for row in staying]
