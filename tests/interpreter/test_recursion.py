"""Recursive series assignment against a plain loop over the observations."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import evlite

NA = math.nan
LENGTH = 10


def at(values, row):
    return values[row] if 0 <= row < LENGTH else NA


def known(function):
    return lambda *numbers: NA if any(map(math.isnan, numbers)) else float(function(*numbers))


# A term is its text, and its value given the two series and a row.
def series_term(name, lag):
    return f"{name}({lag})", lambda data, row: at(data[name], row + lag)


def joined(template, function, *terms):
    text = template.format(*(text for text, _ in terms))
    return text, lambda data, row: function(*(value(data, row) for _, value in terms))


def earlier(term, lag):
    text, value = term
    return text, lambda data, row: value(data, row - lag) if row >= lag else NA


UNARY = [
    ("(-{})", lambda a: -a),
    ("@abs({})", abs),
    ("@nan({}, 1)", lambda a: 1.0 if math.isnan(a) else a),
    ("({} = na)", lambda a: float(math.isnan(a))),
    ("({} <> na)", lambda a: float(not math.isnan(a))),
]
BINARY = [
    ("({} + {})", lambda a, b: a + b),
    ("({} - {}/2)", lambda a, b: a - b / 2),
    ("({} * ({} > 0))", known(lambda a, b: a * (b > 0))),
    ("({} or {})", known(lambda a, b: a != 0 or b != 0)),
    ("@pmax({}, {})", known(max)),
    ("@recode({} > 1, {}, 2)", lambda a, b: NA if math.isnan(a) else b if a > 1 else 2.0),
]
WINDOWS = [
    ("d({})", lambda now, before: now - before, (0, 1)),
    ("@lag({}, 2)", float, (2,)),
    ("@movav({}, 2)", lambda a, b: (a + b) / 2, (0, 1)),
    ("@movsum({}, 3)", lambda a, b, c: a + b + c, (0, 1, 2)),
    ("@movmax({}, 2)", known(max), (0, 1)),
]


def with_window(leaf):
    return st.sampled_from(
        [joined(text, f, *(earlier(leaf, lag) for lag in lags)) for text, f, lags in WINDOWS]
    )


leaves = st.builds(series_term, st.sampled_from("xxy"), st.integers(-3, 1))
terms = st.recursive(
    leaves | leaves.flatmap(with_window),
    lambda inner: (
        st.builds(lambda form, a: joined(*form, a), st.sampled_from(UNARY), inner)
        | st.builds(lambda form, a, b: joined(*form, a, b), st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=5,
)
columns = st.lists(
    st.sampled_from([-2.0, -0.5, 0.0, 1.0, 1.5, 3.0, 4.0, NA]), min_size=LENGTH, max_size=LENGTH
)
masks = st.lists(st.sampled_from([1.0, 1.0, 1.0, 0.0]), min_size=LENGTH, max_size=LENGTH)


@settings(max_examples=300)
@given(terms, columns, columns, masks)
def test_assignment_agrees_with_a_loop(term, x, y, mask):
    text, value = term
    session = evlite.Session()
    session.run(f"wfcreate u {LENGTH}")
    session["x"], session["y"], session["keep"] = np.array(x), np.array(y), np.array(mask)
    session.run(f"smpl if keep\nx = {text}")
    data = {"x": list(x), "y": y}
    for row in np.flatnonzero(mask):
        data["x"][row] = value(data, row)
    np.testing.assert_allclose(session["x"], data["x"], rtol=1e-12, err_msg=text)
