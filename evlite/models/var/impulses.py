"""impulse and vdecomp."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.models.var.output import add_errors, add_texts, save, whole_number
from evlite.models.var.shocks import METHODS, SHOCK_OPTIONS, Measure, Shocks, positions
from evlite.models.var.specification import sections
from evlite.models.var.var import Var
from evlite.numerics.arrays import Floats
from evlite.numerics.var.responses import responses, variance_shares
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.matrix import Matrix, check_size
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION

_OPTIONS = {
    "t": "a table",
    "m": "a graph for each series and shock",
    "g": "a graph for each series, with all the shocks",
    "rep=": "the number of replications for simulated standard errors",
    "cilevels=": 'the coverage of the bands, such as "0.68 0.95"; 0.95 by default',
    "uselines": "draw the bands as lines",
    "save=": "save the results in this matrix: a row for each period, columns grouped by shock",
    "savese=": "save their standard errors",
    "saveci=": "save the lower and upper end of each band",
    "saverci=": "save each result, followed by the ends of its bands",
    "byrsp": "group the saved columns by series",
    "matbys=": "as save=, whatever the lists say; standard errors go to NAME_SE",
    "matbyr=": "the same, grouped by series",
    **PRINT_OPTION,
}


@dataclass
class Paths:
    """Numbers by period, series and shock."""

    call: Call
    shocks: Shocks
    rows: list[int]  # the series that are shown
    columns: list[int]  # the shocks that are shown
    values: Floats  # (H, k, s)
    errors: Floats | None = None  # (H, k, s)
    bands: dict[float, Floats] = field(default_factory=dict)  # by coverage: (2, H, k, s)
    source: str = ""  # of the errors

    def add_errors(self, measure: Measure, kind: str) -> None:
        call, context = self.call, self.call.context
        levels = [context.number(word) for word in call.option("cilevels").split() or ["0.95"]]
        if not all(0 < level < 1 for level in levels):
            raise EvliteError("cilevels= takes numbers between 0 and 1.")
        if kind == "a":
            self.errors, self.source = self.shocks.analytic_errors(measure), "Analytic"
            for level in levels:
                reach = NormalDist().inv_cdf((1 + level) / 2) * self.errors
                self.bands[level] = np.array([self.values - reach, self.values + reach])
            return
        if not (count := call.integer("rep", 0, least=2)):
            raise call.usage_error(f"se={kind} needs the number of replications, as in rep=1000.")
        check_size(count, self.values.size)
        if call.option("bs").lower() in ("hs", "ku"):
            raise unsupported("The double bootstrap", "Use bs=hp or bs=sp.")
        reflects = kind == "boot" and call.choice("bs", ["hp", "sp"]) == "hp"  # Hall's percentile interval
        simulate = self.shocks.bootstrap_draws if kind == "boot" else self.shocks.posterior_draws
        draws = np.concatenate(list(simulate(context, measure, count)))
        self.errors = draws.std(axis=0, ddof=1)
        self.source = f"{'Bootstrap' if kind == 'boot' else 'Monte Carlo'} ({count} repetitions)"
        draws.sort(axis=0)
        for level in levels:
            shares, below = np.modf((count - 1) * np.array([1 - level, 1 + level]) / 2)
            at, shares = below.astype(int), shares[:, None, None, None]
            ends = (1 - shares) * draws[at] + shares * draws[np.minimum(at + 1, count - 1)]
            self.bands[level] = 2 * self.values - ends[::-1] if reflects else ends

    def _flat(self, parts: list[Floats], by_series: bool, whole: bool = False) -> Floats:
        """A matrix with a row for each period, in which the parts alternate."""
        values = np.stack(parts, axis=-1)
        values = values if whole else values[:, self.rows][:, :, self.columns]
        return (values if by_series else values.swapaxes(1, 2)).reshape(len(values), -1)

    def save(self) -> None:
        call, by_series = self.call, self.call.flag("byrsp")
        save(call, "save", self._flat([self.values], by_series))
        if self.errors is not None:
            ends = [end for band in self.bands.values() for end in band]
            for option, parts in (
                ("savese", [self.errors]),
                ("saveci", ends),
                ("saverci", [self.values, *ends]),
            ):
                save(call, option, self._flat(parts, by_series))
        for option in ("matbys", "matbyr", "smat", "rmat"):
            layout = option in ("matbyr", "rmat"), option.startswith("matby")
            save(call, option, self._flat([self.values], *layout))
            if self.errors is not None:
                save(call, option, self._flat([self.errors], *layout), Matrix, "_se")

    def table(self, title: str, totals: Floats | None = None) -> Table:
        """`totals` (H, k) go before the shocks, as S.E."""
        table, names, first = Table(), self.shocks.fit.specification.endogenous, int(totals is not None)
        for row in self.rows:
            table.add_rule()
            table.add_row(f" {title} of {names[row]}:")
            add_texts(
                table, " Period", *["S.E."] * first, *(self.shocks.names[column] for column in self.columns)
            )
            table.add_rule()
            for period, values in enumerate(self.values[:, row, self.columns]):
                table.add_row(period + 1, *([] if totals is None else [totals[period, row]]), *values)
                table.style(table.rows, 1).format = "f.0"
                if self.errors is not None:
                    add_errors(table, self.errors[period, row, self.columns], skip=1 + first, zeros=True)
        table.add_rule()
        table.add_row(self.shocks.note)
        if self.source:
            table.add_row(f"Standard Errors: {self.source}")
        table.add_rule()
        return table

    def graph(self, title: str, link: str) -> Graph:
        names, shocks = self.shocks.fit.specification.endogenous, self.shocks.names
        periods, combined, panels = np.arange(1, len(self.values) + 1), self.call.flag("g"), []
        for row in self.rows:
            for columns in [self.columns] if combined else [[column] for column in self.columns]:
                cause = "" if combined else f" {link} {shocks[columns[0]]}"
                panels.append(panel := Panel(numbers(periods), f"{title} of {names[row]}{cause}"))
                panel.left.zero_line = True
                for column in columns:
                    panel.line(self.values[:, row, column], shocks[column] if combined else "")
                for band in [] if combined else self.bands.values():
                    self._draw_band(panel, band[:, :, row, columns[0]])
        levels = ", ".join(f"{100 * level:g}%" for level in self.bands)
        bands = f"\n{levels} CI: {self.source}" if self.bands and not combined else ""
        heading = f"{title} {link} {METHODS[self.shocks.method]}{bands}"
        return Graph(panels, heading, columns=0 if combined else len(self.columns))

    def _draw_band(self, panel: Panel, ends: Floats) -> None:
        if self.call.flag("uselines"):
            for end in ends:
                panel.line(end, color="#c44e52", pattern="dash")
        else:
            panel.band(*ends, color="#4c72b0")


def _paths(context: Context, var: Var, call: Call, methods: list[str]) -> Paths:
    """The plain responses, for the lists and the number of periods that were asked for."""
    fit, lists = var.estimated, dict.fromkeys(("", "@imp", "@order"), "")
    unnamed = iter(("@imp", "@order"))
    for word, text in sections(call.text, ("@imp", "@comp", "@order")):
        if (word := next(unnamed, "@") if word == "@" else word.replace("comp", "imp")) not in lists:
            raise call.usage_error("There are too many lists.")
        lists[word] = text
    periods = whole_number(call, 10)
    check_size(periods, fit.coefficients.size)
    shocks = Shocks.chosen(call, fit, call.choice("imp", methods), lists["@order"])
    names = fit.specification.endogenous
    rows, columns = (
        positions(context, lists[""], names),
        positions(context, lists["@imp"], shocks.names, names),
    )
    return Paths(call, shocks, rows, columns, responses(fit.lag_matrices, shocks.impact, periods))


def _kind_of_errors(context: Context, call: Call, shocks: Shocks, kinds: list[str]) -> str:
    """None where EViews passes over the request."""
    kind = call.choice("se", ["none", *kinds]).replace("mcarlo", "mc").replace("none", "")
    is_structural = shocks.method == "struct" and (kind == "mc" or shocks.fit.structural.is_long_run)
    if kind in ("a", "mc") and (shocks.fit.relations or is_structural):
        what = (
            "a VEC"
            if shocks.fit.relations
            else "structural shocks"
            if kind == "mc"
            else "long-run restrictions"
        )
        context.warn(f"As in EViews, se={kind} gives no standard errors for {what}.")
        return ""
    return kind


@view(
    "var",
    "impulse",
    syntax="name.impulse(periods, options) [responses] [@imp shocks] [@order ordering]",
    example="v.impulse(20, se=a) gdp @imp rate",
    options={
        "a": "accumulate the responses",
        **SHOCK_OPTIONS,
        "se=": "standard errors: a (analytic), mc (Monte Carlo) or boot",
        "bs=": "for se=boot: hp (Hall's percentile bands, the default) or sp (standard percentile)",
        "irtype=": "ordinary",
        "smat=": "as save=; standard errors go to NAME_SE",
        "rmat=": "the same, grouped by series",
        **_OPTIONS,
    },
    positional=True,
)
def impulse(context: Context, var: Var, call: Call) -> Table | Graph:
    """Impulse responses, by default as graphs over 10 periods. Period 1 is the impact."""
    if call.option("irtype", default="ordinary").lower() != "ordinary":
        raise unsupported("A local projection")
    paths, accumulates = _paths(context, var, call, list(METHODS)), call.flag("a")

    def measure(lags: Floats, impact: Floats) -> Floats:
        found = responses(lags, impact, len(paths.values))
        return np.cumsum(found, axis=-3) if accumulates else found

    paths.values = measure(var.estimated.lag_matrices, paths.shocks.impact)
    if kind := _kind_of_errors(context, call, paths.shocks, ["a", "mc", "mcarlo", "boot"]):
        paths.add_errors(measure, kind)
    paths.save()
    var.impact, title = paths.shocks.impact, "Accumulated Response" if accumulates else "Response"
    return paths.table(title) if call.flag("t") else paths.graph(title, "to")


@view(
    "var",
    "vdecomp",
    "decomp",
    syntax="name.vdecomp(periods, options) [series] [@comp shocks] [@order ordering]",
    example="v.vdecomp(20) gdp",
    options={
        "imp=": "the shocks: chol (default), mlechol or struct",
        "se=": "mcarlo, for Monte Carlo standard errors",
        "savefse=": "save the forecasts' standard errors in this matrix",
        **_OPTIONS,
    },
    positional=True,
)
def decomposition(context: Context, var: Var, call: Call) -> Table | Graph:
    """Each shock's percentage of the forecast variance, by default as a table over 10 periods."""
    paths = _paths(context, var, call, list(METHODS)[:3])
    totals = np.sqrt(np.cumsum(paths.values**2, axis=0).sum(axis=-1))
    paths.values = variance_shares(paths.values)
    if kind := _kind_of_errors(context, call, paths.shocks, ["mc", "mcarlo"]):
        paths.add_errors(lambda lags, impact: variance_shares(responses(lags, impact, len(totals))), kind)
    paths.save()
    save(call, "savefse", totals[:, paths.rows])
    for option in ("matbys", "matbyr"):
        save(call, option, totals, Matrix, "_fse")
    if call.flag("g", "m") and not call.flag("t"):
        return paths.graph("Percent Variance", "due to")
    return paths.table("Variance Decomposition", totals)
