"""Numbers and dates read back as they were written."""

import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evlite.runtime.numbers import format_number, read_number
from evlite.workfile.date_formats import guess_date

QUICK = settings(derandomize=True, max_examples=60, deadline=None)


@QUICK
@given(st.integers(-(10**9), 10**9))
def test_numbers_round_trip(cents):
    for spec in ("f.2", "ft..2", "ft($.2)", "g", "e", "r", "s.2", "p+%"):
        assert read_number(format_number(cents / 100, spec), spec) == pytest.approx(cents / 100), spec
    for spec in "ihob":
        assert read_number(format_number(cents, spec), spec) == cents


@QUICK
@given(st.floats(-1e12, 1e12), st.sampled_from("gzfep"), st.integers(1, 12))
def test_an_exact_width_is_kept(value, kind, width):
    assert len(format_number(value, f"{kind}={width}.4")) == width


@QUICK
@given(st.datetimes(datetime.datetime(1930, 1, 1), datetime.datetime(2029, 12, 31)))
def test_dates_in_any_usual_form(moment):
    day = moment.toordinal() - 1
    for form in ("%Y-%m-%d", "%m/%d/%y", "%d %b %y", "%A, %B %d, %Y", "%Y/%b/%d", "%m%d%Y", "%YD%j"):
        assert guess_date(moment.strftime(form), "u") == day, form
    time = (60 * moment.hour + moment.minute) / 1440
    for form in ("%Y-%b-%dT%H:%M", "%m/%d/%Y %I:%M %p"):
        assert guess_date(moment.strftime(form), "u") == pytest.approx(day + time, abs=1e-8), form
