"""A system bound to its data and its first state: a likelihood for the maximiser."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import Entry, prepare
from evlite.numerics.compiled.structs import LANES, padded
from evlite.numerics.kalman.layout import Layout, Row, layout_of
from evlite.numerics.kalman.structs import Diffuse, FirstState, Record, Steady, Work
from evlite.numerics.kalman.system import Start, System
from evlite.numerics.tape.tape import Registers

EVALUATE = Entry("evlite.numerics.kalman.likelihood", "evaluate", "state space")
SMOOTH = Entry("evlite.numerics.kalman.smoother", "run_smoother", "state space")
# A prior variance this many times the data's, or than 1, is kept apart as the diffuse ones are.
LARGE_PRIOR = 1e3
_NO_RECORD = Record()


class Fault(NamedTuple):
    """Why the filter stopped. The kinds are in `structs`."""

    kind: int
    period: int
    signal: int
    earlier: list[int]  # the signals of that period that it had taken already


def signal_scales(y: Floats) -> Floats:
    """(p,): the variance of each signal's changes, which bounds the variances of its components."""
    scales = np.ones(y.shape[1])
    for column, values in enumerate(y.T):
        present = values[values == values]
        changes = present[1:] - present[:-1]
        if len(changes) > 1:
            centred = changes - changes.sum() / len(changes)
            scales[column] = (centred @ centred or changes @ changes) / len(changes) or 1.0
    return scales


@dataclass(frozen=True, eq=False)
class Model:
    system: System
    y: Floats  # (n, p); NaN where missing
    inputs: list[float | Floats]  # for each input of the tape, a number or (n,) values without NaN
    start: Start
    scales: Floats = field(default_factory=lambda: np.empty(0))  # (p,); by default see `signal_scales`

    entry = EVALUATE

    def __post_init__(self) -> None:
        if not len(self.scales):
            object.__setattr__(self, "scales", signal_scales(self.y))

    @property
    def coefficients(self) -> int:
        return self.system.tape.variables

    @property
    def periods(self) -> int:
        return len(self.y)

    @property
    def cost(self) -> float:
        return self.periods * (self.system.states + 4) ** 2 * (self.system.signals + 3)

    def layout(self, carried: tuple[Row, ...] = (), stacked: bool = False) -> Layout:
        varying = tuple(not isinstance(values, float) for values in self.inputs)
        return layout_of(self.system, varying, not self.start.whole, carried, stacked)

    def during(self, periods: slice) -> Model:
        """The same first state, at the start of these periods."""
        inputs = [values if isinstance(values, float) else values[periods] for values in self.inputs]
        return replace(self, y=self.y[periods], inputs=inputs)

    def fault(self, work: Work) -> Fault:
        order, period, taken = self.layout().signal_order.tolist(), work.fault_period, work.fault_signal
        earlier = [signal for signal in order[:taken] if not np.isnan(self.y[period, signal])]
        return Fault(work.fault, period, order[taken], earlier)

    def new_work(self, gradient: bool) -> Work:
        return self.work_for(self.layout(), backward=gradient, gradient=gradient)

    def work_for(
        self, layout: Layout, *, backward: bool, gradient: bool, record: Record = _NO_RECORD
    ) -> Work:
        prepare(EVALUATE, *[SMOOTH] * backward)
        (n, p), m, first = self.y.shape, self.system.states, self._first_state
        size, most = max(layout.stack, m + 1), self.most_diffuse
        kept, square = n if backward else 1, (padded(size),) * 2
        states = (n * (gradient and len(layout.equations.kept_states) > 0), len(layout.equations.kept_states))
        return Work(
            equations=layout.equations,
            first=first,
            **self._data(layout),
            registers=Registers.of(len(layout.constants)),
            diffuse=_diffuse_space(padded(size), most, (kept, p, most)),
            steady=_steady_space(padded(len(self.start.steady))),
            record=record,
            smoother=SMOOTH.address if backward else 0,
            **dict.fromkeys(("mean", "scratch", "score", "start_variances", "peak_variances"), square[:1]),
            **dict.fromkeys(("covariance", "noise", "loaded", "cross", "information", "zeros"), square),
            **dict.fromkeys(("tile", "transposed_tile"), square if size <= LANES else None),
            earlier_covariance=square,
            intercept=square[:1],
            kappa_slopes=(len(layout.rows),),
            errors=(kept, p),
            precisions=(kept, p),
            gains=(kept, p, padded(size)),
            kept_means=states,
            kept_cross=(*states, size),
            kept_columns=(*states, most),
        )

    def _data(self, layout: Layout) -> dict[str, Floats]:
        """The fields of `Work` that hold them, as new arrays."""
        constants, columns = layout.constants.copy(), []
        for register, values in zip(self.system.tape.inputs, self.inputs, strict=True):
            if isinstance(values, float):
                constants[register] = values
            else:
                columns.append(values)
        return {
            "y": self.y[:, layout.signal_order],
            "scales": self.scales[layout.signal_order],
            "series": np.column_stack(columns) if columns else np.empty((len(self.y), 0)),
            "constants": constants,
        }

    def moves_into(self, work: Work, owner: object) -> bool:
        """Put the data into the work that was made for `owner`, if the two differ in nothing else."""
        if not isinstance(owner, Model) or self._form != owner._form:
            return False
        for name, values in self._data(self._form[0]).items():
            getattr(work, name)[:] = values
        return True

    @cached_property
    def _form(self) -> list[Any]:
        start = [part.tobytes() if isinstance(part, np.ndarray) else part for part in self.start]
        return [self.layout(), len(self.y), start, self.start.covariance is not None and self.scales.min()]

    @property
    def most_diffuse(self) -> int:
        return self.system.states if self.start.may_turn_diffuse else len(self._first_state.variances)

    @cached_property
    def _first_state(self) -> FirstState:
        start, m = self.start, self.system.states
        columns = np.eye(m)[:, list(start.diffuse)]
        variances = np.full(len(start.diffuse), math.inf if start.exact else math.nan)
        covariance = start.covariance
        if covariance is not None:
            covariance, large, sizes = _large_part(covariance, LARGE_PRIOR * min(self.scales.min(), 1.0))
            columns, variances = np.column_stack([columns, *large]), np.append(variances, sizes)
        places = np.full(m, m)
        places[list(start.steady)] = range(len(start.steady))
        return FirstState(
            mean=(m,) if start.mean is None else start.mean,
            covariance=covariance,
            columns=columns,
            variances=variances,
            steady=list(start.steady),
            steady_places=places,
            solves_mean=start.mean is None,
            solves_covariance=start.covariance is None,
            may_turn_diffuse=start.may_turn_diffuse,
            exact=start.exact,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name[0] != "_"}


def _large_part(covariance: Floats, large: float) -> tuple[Floats, list[Floats], list[float]]:
    """Write a covariance as a moderate rest plus columns of large variance, by pivoted elimination."""
    rest, columns, variances = covariance.copy(), [], []
    while len(rest) and (variance := rest[(i := int(np.argmax(rest.diagonal()))), i]) >= large:
        columns.append(rest[i] / variance)
        variances.append(variance)
        rest -= variance * np.outer(columns[-1], columns[-1])
        rest[i] = rest[:, i] = 0.0
    return rest, columns, variances


def _diffuse_space(rows: int, count: int, observations: tuple[int, int, int]) -> Diffuse:
    d = padded(count)
    return Diffuse(
        **dict.fromkeys(("priors", "values", "variances", "largest", "score", "smoothed"), (d,)),
        **dict.fromkeys(
            ("triangle", "unseen", "basis", "information", "posterior", "response_to_values"), (d, d)
        ),
        **dict.fromkeys(
            ("columns", "moved_columns", "resolved", "mixed_information", "response_to_mean"), (rows, d)
        ),
        **dict.fromkeys(("loads", "keeps", "takes"), observations),
        scratch=(max(rows, d),) * 2,
    )


def _steady_space(size: int) -> Steady:
    squares = ("transition", "covariance", "power", "product", "flipped", "matrix_sum")
    return Steady(mean=(size,), vector_sum=(size,), **dict.fromkeys(squares, (size, size)))
