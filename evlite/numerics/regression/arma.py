"""The errors of a regression as an ARMA process: A(L) u = M(L) e.

A(L) = 1 - r1 L - r2 L^2 ... and M(L) = 1 + t1 L + ..., each times a seasonal factor of the same form.
There are n observations and k coefficients, and q is the degree of M.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats, Mask

KINDS = ("ar", "sar", "ma", "sma")  # in the order of their coefficients
_SIGNS = {"ar": -1.0, "ma": 1.0}


@dataclass(frozen=True)
class Term:
    stored_as = "Term"

    kind: str
    lag: int
    position: int  # of its coefficient, among all of the equation's


@dataclass
class Arma:
    """A `side` is "ar" or "ma"."""

    stored_as = "Arma"

    terms: list[Term]
    method: str = "cls"  # or ml or gls, which are exact
    backcasts: bool = True

    @property
    def is_exact(self) -> bool:
        return self.method != "cls"

    def of_kind(self, kind: str) -> list[Term]:
        return [term for term in self.terms if term.kind == kind]

    def lags(self, side: str) -> list[int]:
        """The powers of L that occur in the polynomial, 0 first."""
        plain, seasonal = ([0, *(term.lag for term in self.of_kind(kind))] for kind in (side, "s" + side))
        return sorted({first + second for first in plain for second in seasonal})

    def factor(self, kind: str, values: Floats) -> Floats:
        terms = self.of_kind(kind)
        weights = np.zeros(1 + max((term.lag for term in terms), default=0))
        weights[0] = 1.0
        for term in terms:
            weights[term.lag] = _SIGNS[kind[-2:]] * values[term.position]
        return weights

    def polynomial(self, side: str, values: Floats) -> Floats:
        """(degree + 1,), by rising power."""
        return np.convolve(self.factor(side, values), self.factor("s" + side, values))

    def slopes(self, side: str, values: Floats) -> Floats:
        """(degree + 1, k): the derivatives of the polynomial."""
        slopes = np.zeros((self.lags(side)[-1] + 1, len(values)))
        for kind, other_kind in ((side, "s" + side), ("s" + side, side)):
            other = self.factor(other_kind, values)
            for term in self.of_kind(kind):
                slopes[term.lag : term.lag + len(other), term.position] += _SIGNS[side] * other
        return slopes

    def inverted_roots(self, side: str, values: Floats) -> Any:
        """Complex, by falling real part."""
        roots = np.concatenate([np.roots(self.factor(kind, values)) for kind in (side, "s" + side)])
        return np.sort(-roots.astype(complex).conj()).conj() * -1

    def largest_root(self, side: str, values: Floats) -> float:
        """The greatest modulus of the inverted roots, or where that is plainly below 0.99 a bound on it."""
        size = sum(abs(values[term.position]) for term in self.terms if term.kind.endswith(side))
        bound = float(size ** (1 / max(self.lags(side)[-1], 1)))
        return bound if bound < 0.99 else float(np.abs(self.inverted_roots(side, values)).max())

    def is_stable(self, side: str, values: Floats) -> bool:
        """Stationary, or invertible."""
        return self.largest_root(side, values) < 1

    def stabilised(self, values: Floats, own: Floats) -> Floats:
        """`values` with these for the terms, shrunk until the process is stationary and invertible."""
        values = values.copy()
        values[[term.position for term in self.terms]] = own
        for side in _SIGNS:
            while self.largest_root(side, values) > 0.995:
                values[[term.position for term in self.terms if term.kind.endswith(side)]] *= 0.95
        return values

    def impulse_responses(self, values: Floats, count: int) -> Floats:
        """(count,): the weights of M(L) / A(L)."""
        moving = np.pad(self.polynomial("ma", values), (0, count))[:count]
        return divided(moving, self.polynomial("ar", values))


def divided(values: Floats, polynomial: Floats, backwards: bool = False) -> Floats:
    """x with P(L) x = values and zeros before the start; backwards, with L^-1 and zeros after the end.

    This is a banded triangular system, which LAPACK solves for all the columns of `values` at once.
    """
    if len(polynomial) == 1:
        return values
    from scipy.linalg.lapack import dtbtrs

    bands = np.tile(polynomial, (len(values), 1)).T
    columns = values.reshape(len(values), -1)
    return dtbtrs(bands, columns, uplo="L", trans="T" if backwards else "N", diag="U")[0].reshape(
        values.shape
    )


def lagged(values: Floats, count: int) -> Floats:
    """(n, count): a series and its lags, with zeros before the start."""
    places = np.arange(len(values))[:, None] + np.arange(count - 1, -1, -1)
    return np.concatenate([np.zeros(count - 1), values])[places]


def _leads(values: Floats, count: int) -> Floats:
    return lagged(values[::-1], count)[::-1]


def innovations(filtered: Floats, ma: Floats, backcasts: bool) -> Floats:
    """(q + n,): e from w = A(L) u, (n,), starting q periods early.

    The backcast of Box and Jenkins (1976, section 7.1.4): solve M(L^-1) g = w backwards, extend
    w = M(L^-1) g into the presample with g zero there, and solve M(L) e = w forwards.
    """
    degree = len(ma) - 1
    extended = np.pad(filtered, (degree, 0))
    if backcasts and degree:
        reverse = np.pad(divided(filtered, ma, backwards=True), (degree, 0))
        extended[:degree] = _leads(reverse, degree + 1)[:degree] @ ma
    return divided(extended, ma)


def innovation_slopes(
    filtered: Floats, slopes: Floats, ma: Floats, ma_slopes: Floats, backcasts: bool
) -> Floats:
    """(n, k): the derivatives of the last n `innovations`, from those of w, (n, k), and of M, (q + 1, k)."""
    degree = len(ma) - 1
    if not degree:
        return slopes
    early = ((degree, 0), (0, 0))
    extended = np.pad(slopes, early)
    if backcasts:
        reverse = np.pad(divided(filtered, ma, backwards=True), (degree, 0))
        direct = _leads(reverse, degree + 1) @ ma_slopes
        moved = np.pad(divided(slopes - direct[degree:], ma, backwards=True), early)
        extended[:degree] = direct[:degree] + [ma @ moved[t : t + degree + 1] for t in range(degree)]
    errors = innovations(filtered, ma, backcasts)
    return divided(extended - lagged(errors, degree + 1) @ ma_slopes, ma)[degree:]


def predict(
    errors: Floats, shocks: Floats, rows: Iterable[int], hidden: Mask, ar: Floats, ma: Floats
) -> Floats:
    """(n,): u one step ahead at some rows, in order. `shocks` gets their e, and `errors` the hidden u.

    Both arrays must reach back as far as the lags do.
    """
    ar_lags, ma_lags = np.flatnonzero(ar)[1:], np.flatnonzero(ma)[1:]
    ar_weights, ma_weights, predictions = ar[ar_lags], ma[ma_lags], np.full(len(errors), np.nan)
    for t in rows:
        predictions[t] = ma_weights @ shocks[t - ma_lags] - ar_weights @ errors[t - ar_lags]
        if hidden[t]:
            errors[t] = predictions[t]
        shocks[t] = errors[t] - predictions[t]
    return predictions


def hannan_rissanen(arma: Arma, errors: Floats, values: Floats) -> Floats:
    """`values` with starts for the process: u regressed on its lags and a long autoregression's errors."""
    sources = {"ar": errors, "ma": errors}
    if degree := arma.lags("ma")[-1]:
        order = min(max(degree + arma.lags("ar")[-1], int(np.log(len(errors)) ** 1.5)), len(errors) // 4)
        past = lagged(errors, order + 1)[:, 1:]
        sources["ma"] = errors - past @ _rough_fit(past, errors)
    columns = np.zeros((len(errors), len(arma.terms)))
    for column, term in zip(columns.T, arma.terms, strict=True):
        column[term.lag :] = sources[term.kind[-2:]][: -term.lag]
    values = arma.stabilised(values, own := _rough_fit(columns, errors))
    if arma.method == "ml":
        values[-1] = (errors @ errors - errors @ columns @ own) / len(errors)
    return values


def _rough_fit(columns: Floats, values: Floats) -> Any:
    """Good enough for a start. A slight ridge takes care of collinear columns."""
    return np.linalg.solve(
        columns.T @ columns + 1e-9 * (values @ values) * np.eye(columns.shape[1]), values @ columns
    )


def companion(ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
    """T, (r, r), and R, (r,), of a[t] = T a[t-1] + R e[t], whose first element is u (Harvey, 1989)."""
    size = max(len(ar) - 1, len(ma))
    transition = np.eye(size, k=1)
    transition[: len(ar) - 1, 0] = -ar[1:]
    return transition, np.pad(ma, (0, size - len(ma)))


def implied_autocorrelations(ar: Floats, ma: Floats, lags: int) -> Floats:
    """(lags,), from lag 1, of a stationary process."""
    from scipy.linalg import solve_discrete_lyapunov

    transition, loading = companion(ar, ma)
    covariances = [solve_discrete_lyapunov(transition, np.outer(loading, loading))[:, 0]]
    for _ in range(lags):
        covariances.append(transition @ covariances[-1])
    return np.array(covariances)[1:, 0] / covariances[0][0]
