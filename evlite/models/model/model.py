"""The model object: its text, its scenarios and its settings."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

from evlite.errors import EvliteError, did_you_mean
from evlite.numerics.arrays import Floats
from evlite.objects.table import Table
from evlite.workfile.page import WorkfileObject

# What each setting may be, by the letters of `solveopt`.
CHOICES = {
    "statistics": "dmsba",
    "dynamics": "dsf",
    "method": "gnbwq",
    "start": "ape",
    "terminal": "uldg",
    "draws": "nb",
}
MOST_ITERATIONS = 100_000


@dataclass
class Scenario:
    """Names are lower case. A scenario holds no data: it says which series a solve reads and writes."""

    stored_as = "Scenario"

    name: str
    alias: str = ""
    overrides: list[str] = field(default_factory=list)
    excludes: dict[str, str] = field(default_factory=dict)  # each variable's sample, or "" for always
    excludes_actuals: bool = False  # every variable, wherever it has an actual value
    description: str = ""
    describes_series: bool = False
    prefix: str = ""  # this and the next come from the old `assign` statement
    assigned: dict[str, str] = field(default_factory=dict)

    def aliased(self, variable: str) -> str:
        return self.assigned.get(variable) or f"{self.prefix}{variable}{self.alias}"

    def source(self, variable: str) -> str:
        """The series that is read for a variable which is not being solved for."""
        return self.aliased(variable) if variable in self.overrides else variable

    def series(self, variable: str, endogenous: Container[str]) -> str:
        """The series that holds a variable once the scenario is solved."""
        return self.aliased(variable) if variable in endogenous else self.source(variable)


@dataclass(frozen=True)
class Settings:
    """What `solveopt` and `stochastic` store."""

    stored_as = "SolveSettings"

    statistics: str = "d"
    dynamics: str = "d"
    structural: bool = False
    method: str = "b"
    iterations: int = 5000
    tolerance: float = 1e-8
    start: str = "a"
    stops_at_missing: bool = True
    excludes_from_actuals: bool = True
    terminal: str = "u"
    digits: int = 7  # 0: no rounding
    zero: float = 1e-7
    verbose: bool = False
    both_scenarios: bool = False
    draws: str = "n"
    repetitions: int = 1000
    interval: float = 0.95
    independent: bool = False
    scaled: bool = True
    multiplier: float = 1.0
    residual_sample: str = ""
    redraws_coefficients: bool = False
    failure_share: float = 0.02
    page: str = ""

    def is_sound(self) -> bool:
        return (
            all(getattr(self, name) in list(letters) for name, letters in CHOICES.items())
            and 1 <= self.iterations <= MOST_ITERATIONS
            and self.tolerance > 0
            and min(self.digits, self.zero, self.multiplier, self.failure_share, self.repetitions - 1) >= 0
            and 0 < self.interval < 1
        )


def _first_scenarios() -> list[Scenario]:
    return [Scenario("Actuals"), Scenario("Baseline", "_0"), Scenario("Scenario 1", "_1")]


@dataclass(eq=False)
class Model(WorkfileObject):
    kind = "model"
    default_view = "eqs"

    lines: list[str] = field(default_factory=list)
    scenarios: list[Scenario] = field(default_factory=_first_scenarios)  # the actuals and the baseline first
    active_index: int = 1
    comparison_index: int = 1
    settings: Settings = field(default_factory=Settings)
    tracked: list[str] | None = None  # None for all
    bounds: dict[str, tuple[str, str]] = field(default_factory=dict)  # expressions: lower, upper
    # What the last solve left.
    messages: list[str] = field(default_factory=list)
    trace: Table | None = None
    crossings: list[tuple[str, str, float, float]] = field(default_factory=list)  # name, date, value, bound
    # Each `Link` as it was last read. They are not saved, since opening a workfile updates them.
    links: dict[str, Any] = field(default_factory=dict, init=False)
    # The series that `override` made, with their values then. One that nobody has edited follows its actual.
    copies: dict[str, Floats] = field(default_factory=dict, init=False)

    @property
    def active(self) -> Scenario:
        return self.scenarios[self.active_index]

    @property
    def comparison(self) -> Scenario:
        return self.scenarios[self.comparison_index]

    def find_scenario(self, name: str) -> int | None:
        names = [scenario.name.lower() for scenario in self.scenarios]
        return names.index(name.lower()) if name.lower() in names else None

    def scenario_index(self, name: str) -> int:
        special = {"@active": self.active_index, "@alternate": self.comparison_index}
        index = special.get(name.lower(), self.find_scenario(name))
        if index is None:
            names = [scenario.name for scenario in self.scenarios]
            hint = did_you_mean(name, names) or f"Its scenarios are {', '.join(names)}."
            raise EvliteError(f'The model has no scenario "{name}".', f"{hint} scenario(n) makes a new one.")
        return index

    def is_sound(self) -> bool:
        indices = (1, self.active_index, self.comparison_index)
        return (
            all(0 <= index < len(self.scenarios) for index in indices)
            and self.settings.is_sound()
            and (self.trace is None or self.trace.is_sound())
        )
