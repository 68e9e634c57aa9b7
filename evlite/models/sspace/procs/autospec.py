"""The `autospec` proc: EViews' auto-specification dialog, which writes out common models."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.models.sspace.procs.output_series import keyword_lists
from evlite.models.sspace.sspace import StateSpace
from evlite.objects.group import checked_list
from evlite.objects.matrix import Coef
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

STRUCTURES = ("diagonal", "identity", "common", "unrestricted")
# The equation of a regressor's coefficient {s}. {c} is a new coefficient each time it appears.
COEFFICIENT_STATES = {
    "@recursive": "{s}(-1)",
    "@mean": "{c}",
    "@ar1": "{c} + {c}*{s}(-1)",
    "@rw": "{s}(-1)",
    "@drift": "{c} + {s}(-1)",
}
HIGHEST_ORDER = 100


@dataclass
class _Writer:
    context: Context
    vector: str
    used: int = 0
    signals: list[str] = field(default_factory=list)
    states: list[str] = field(default_factory=list)
    signal_errors: list[str] = field(default_factory=list)
    state_errors: list[str] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)

    def coefficient(self) -> str:
        self.used += 1
        return f"{self.vector}({self.used})"

    def name(self, stem: str) -> str:
        names = (f"{stem}{number}" for number in itertools.count(1))
        name = next(name for name in names if name not in self.taken and self.context.find(name) is None)
        self.taken.add(name)
        return name

    def error(self, errors: list[str]) -> str:
        errors.append(self.name("e"))
        return errors[-1]

    def regressor(self, keyword: str, regressor: str) -> str:
        factor = self.coefficient() if keyword == "@fixed" else self.name("sv")
        if keyword != "@fixed":
            first, *rest = COEFFICIENT_STATES[keyword].replace("{s}", factor).split("{c}")
            right = first + "".join(self.coefficient() + part for part in rest)
            shock = "" if keyword == "@recursive" else f" + {self.error(self.state_errors)}"
            self.states.append(f"@state {factor} = {right}{shock}")
        return factor if regressor == "1" else f"{factor}*{tree.unparse(parse_expression(regressor), 7)}"

    def signal_noise(self, ar: int, ma: int) -> list[str]:
        """An ARMA error is an AR state with its lags, and the MA terms load on those lags."""
        error = self.error(self.signal_errors)
        if not ar and not ma:
            return [error]
        lags = [self.name("sv") for _ in range(max(ar, ma + 1))]
        terms = [f"{self.coefficient()}*{lag}(-1)" for lag in lags[:ar]]
        self.states.append(f"@state {lags[0]} = {' + '.join([*terms, error])}")
        self.states += [f"@state {new} = {old}(-1)" for old, new in itertools.pairwise(lags)]
        return [lags[0], *(f"{self.coefficient()}*{lag}" for lag in lags[1 : ma + 1])]

    def variances(self, errors: list[str], structure: str) -> list[str]:
        common = f"exp({self.coefficient()})" if structure == "common" and errors else "1"
        separate = structure in ("diagonal", "unrestricted")
        lines = [
            f"@evar var({error}) = {f'exp({self.coefficient()})' if separate else common}" for error in errors
        ]
        return lines + self.covariances(
            list(itertools.combinations(errors, 2)) if structure == "unrestricted" else []
        )

    def covariances(self, pairs: list[tuple[str, str]]) -> list[str]:
        return [f"@evar cov({first}, {second}) = {self.coefficient()}" for first, second in pairs]


@proc(
    "sspace",
    "autospec",
    syntax="name.autospec(options) signals [@fixed x ...] [@recursive x ...] [@mean x ...] [@ar1 x ...] "
    "[@rw x ...] [@drift x ...]",
    example="ss.autospec(ar=1) y @fixed c @rw x",
    options={
        "ar=": "the autoregressive order of the signals' errors (0)",
        "ma=": "their moving average order (0)",
        "signalvar=": "diagonal (default), identity, common or unrestricted",
        "statevar=": "the same, for the errors of the random coefficients",
        "cov": "let signal and state errors be correlated",
        "coef=": "the coef vector to use (c)",
        "replace": "discard the present specification",
    },
)
def autospec(context: Context, model: StateSpace, call: Call) -> None:
    """Write the specification of a regression whose coefficients are fixed, recursive or random.

    Each keyword lists regressors, with c for the constant. Random coefficients vary about a constant
    mean (@mean), or follow an AR(1) (@ar1), a random walk (@rw) or a random walk with drift (@drift).
    """
    if any(model.lines) and not call.flag("replace"):
        raise EvliteError(
            f"{call.name.upper()} already has a specification.", "To discard it: autospec(replace)"
        )
    words = keyword_lists(call, ("@signal", "@fixed", *COEFFICIENT_STATES), first="@signal")
    lists = {
        key: checked_list(context, " ".join("1" if w.lower() == "c" else w for w in given))
        for key, given in words.items()
    }
    ar, ma, signals = call.integer("ar", 0), call.integer("ma", 0), lists.pop("@signal", [])
    if not signals or max(ar, ma) > HIGHEST_ORDER:
        raise call.usage_error(f"autospec needs a signal, and ARMA orders of at most {HIGHEST_ORDER}.")
    writer = _Writer(context, call.option("coef", default="c").lower())
    for signal in signals:
        terms = [
            writer.regressor(keyword, each) for keyword, regressors in lists.items() for each in regressors
        ]
        writer.signals.append(f"@signal {signal.lower()} = {' + '.join(terms + writer.signal_noise(ar, ma))}")
    lines = [*writer.signals, *writer.states]
    lines += [f"@ename {error}" for error in writer.signal_errors + writer.state_errors]
    lines += writer.variances(writer.signal_errors, call.choice("signalvar", STRUCTURES))
    lines += writer.variances(writer.state_errors, call.choice("statevar", STRUCTURES))
    if call.flag("cov"):
        lines += writer.covariances(list(itertools.product(writer.signal_errors, writer.state_errors)))
    if len(context.get_as(writer.vector, Coef).values) < writer.used:
        problem = f"The model needs {writer.used} coefficients, more than {writer.vector.upper()} holds."
        raise EvliteError(problem, f"Enlarge it: coef({writer.used}) {writer.vector}")
    model.lines, model.results = lines, None
