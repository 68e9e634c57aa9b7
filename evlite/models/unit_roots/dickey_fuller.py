"""The augmented Dickey-Fuller regression on a page's rows, with its choice of lags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.models.equation.regression import Observations, regress
from evlite.models.equation.results import Results
from evlite.models.var.specification import design_of
from evlite.numerics.arrays import Floats
from evlite.numerics.unit_roots.distributions import (
    MOST_SERIES,
    SHORTEST_ALONE,
    SHORTEST_IN_GROUP,
    Distribution,
    dickey_fuller,
)
from evlite.numerics.unit_roots.regressions import LagRule, dickey_fuller_columns, longest_lag
from evlite.runtime.call import Call
from evlite.runtime.context import Context

# Each rule's name in the output, its index among the criteria, and whether it is modified.
_RULES = {
    "sic": ("SIC", 1, False),
    "aic": ("AIC", 0, False),
    "hqc": ("HQ", 2, False),
    "hq": ("HQ", 2, False),
    "msic": ("Modified SIC", 1, True),
    "maic": ("Modified AIC", 0, True),
    "msaic": ("Modified AIC", 0, True),
    "mhqc": ("Modified HQ", 2, True),
    "tstat": ("t-statistic", None, False),
}
RULE_HELP = f"how to choose the lags: {', '.join(_RULES)}; sic by default"
LAG_OPTIONS = {
    "lag=": "the number of lagged differences, or a (default) to choose it",
    "maxlag=": "the most lags to choose from",
    "lagpval=": "the size of the t tests that choose the lags (0.1)",
}


@dataclass
class Tested:
    """A series over the page's range. Lags reach back before the sample, wherever it is not NA."""

    context: Context
    values: Floats
    name: str
    differences: int  # that have been taken of `name`
    terms: dict[str, Floats]  # the deterministic regressors, by label

    def label(self, differences: int, lag: int = 0) -> str:
        name, order = f"{self.name}(-{lag})" if lag else self.name, self.differences + differences
        return name if not order else f"D({name})" if order == 1 else f"D({name},{order})"

    def _observations(self, lags: int) -> tuple[Observations, list[str]]:
        if lags >= len(self.values):
            raise EvliteError(f"Insufficient number of observations for {lags} lags.")
        change, own = dickey_fuller_columns(self.values, lags)
        rows, regressors = np.arange(len(change)), np.column_stack([own, *self.terms.values()])
        data = Observations(rows, change, regressors, np.ones(len(rows))).only(self.context.mask()).complete()
        labels = [self.label(0, 1), *(self.label(1, lag + 1) for lag in range(lags)), *self.terms]
        design_of(data.regressors, labels)
        return data, labels

    def regression(self, lags: int) -> tuple[Results, Floats]:
        """With its residuals."""
        data, labels = self._observations(lags)
        results = regress(self.context, self.label(1), labels, data)
        if results.summary.squared_residuals <= 1e-24 * np.sum(data.dependent**2):
            raise EvliteError(f"Near singular matrix: the test regression explains {self.label(1)} exactly.")
        return results, data.dependent - data.regressors @ results.estimates.values

    def chosen_lags(self, call: Call, rule_option: str, estimated: int = 0) -> tuple[int, str]:
        """The number of lags, and how it came about. `estimated` coefficients went into the series."""
        if call.option("lag", default="a").lower() != "a":
            return call.integer("lag", 0), "Fixed"
        title, criterion, modified = _RULES[call.choice(rule_option, list(_RULES))]
        count = int(np.sum(self.context.mask() & ~np.isnan(self.values)))
        longest, size = (
            call.integer("maxlag", max(longest_lag(count, estimated), 0)),
            call.number("lagpval", 0.1),
        )
        data, labels = self._observations(longest)
        design = design_of(np.roll(data.regressors, len(self.terms), axis=1), labels)
        lags = LagRule(criterion, modified, size).choose(design, data.dependent, len(self.terms))
        threshold = f"lagpval={size:g}, " if criterion is None else ""
        return lags, f"Automatic - based on {title}, {threshold}maxlag={longest}"


def null_distribution(context: Context, statistic: str, series: int, terms: int, count: int) -> Distribution:
    """That of the nearest case that was simulated."""
    shortest = SHORTEST_ALONE if series == 1 else SHORTEST_IN_GROUP
    if count < shortest:
        context.warn(f"The p-values are those for {shortest} observations, and the test has only {count}.")
    return dickey_fuller(statistic, min(series, MOST_SERIES), terms, max(count, shortest))


def refuse_panel(context: Context, test: str) -> None:
    if context.page.calendar.sections is not None:
        raise unsupported(f"A panel {test} test", "Copy one cross-section to a page of its own.")
