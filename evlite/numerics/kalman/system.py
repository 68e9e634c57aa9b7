"""Describing a model's matrices as expressions, and binding them to data."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.layout import Indices, Model
from evlite.numerics.tape import operations as op

# A prior variance this many times the data's, or than 1, is kept apart as the diffuse ones are.
LARGE_PRIOR = 1e3


class Start(NamedTuple):
    """How the first state is found, where the system's own prior entries do not say."""

    diffuse: tuple[int, ...] = ()
    steady: tuple[int, ...] = ()
    exact: bool = False
    mean: Floats | None = None  # (m,)
    covariance: Floats | None = None  # (m, m)
    whole: bool = False  # the system's own prior entries are left out


@dataclass
class System:
    """Matrices whose entries are registers. Rows count the states, then the signals, from 0.

    Registers 0 to k-1 are the coefficients. An input is a number or a series, given when binding.
    """

    states: int
    signals: int
    coefficients: int
    constants: list[float] = field(default_factory=list)
    operations: list[tuple[int, int, int, int]] = field(default_factory=list)
    inputs: list[int] = field(default_factory=list)  # the register of each input
    entries: dict[tuple[int, int, int], int] = field(default_factory=dict)  # (plane, row, column)
    _known: dict[Any, int] = field(default_factory=dict)
    _layouts: dict[tuple[tuple[bool, ...], bool], Layout] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.constants += [0.0] * self.coefficients

    def _register(self, value: float = 0.0) -> int:
        self.constants.append(value)
        return len(self.constants) - 1

    def constant(self, value: float) -> int:
        if value not in self._known:
            self._known[value] = self._register(value)
        return self._known[value]

    def new_input(self) -> int:
        self.inputs.append(self._register())
        return self.inputs[-1]

    def apply(self, code: int, left: int, right: int | None = None) -> int:
        key = (code, left, left if right is None else right)
        if key not in self._known:
            self._known[key] = self._register()
            self.operations.append((code, self._known[key], *key[1:]))
        return self._known[key]

    def set_loading(self, row: int, state: int, register: int) -> None:
        self.entries[at.LOADING, row, state] = register

    def set_intercept(self, row: int, register: int) -> None:
        self.entries[at.INTERCEPT, 0, row] = register

    def set_covariance(self, plane: int, row: int, column: int, register: int) -> None:
        """An entry of NOISE or PRIOR_COVARIANCE, and its mirror image."""
        self.entries[plane, row, column] = self.entries[plane, column, row] = register

    def require(self, condition: int) -> None:
        """Make the likelihood undefined wherever this register is zero."""
        failed = self.apply(
            op.WHEN, self.apply(op.EQUAL, condition, self.constant(0.0)), self.constant(np.inf)
        )
        for key in ((at.INTERCEPT, 0, self.states + signal) for signal in range(self.signals)):
            self.entries[key] = self.apply(op.ADD, self.entries.get(key, self.constant(0.0)), failed)

    def require_semidefinite(self, matrix: list[list[int]]) -> None:
        """Make the likelihood undefined wherever these registers have a negative Gaussian pivot."""
        apply, rest = self.apply, [list(row) for row in matrix]
        for i, row in enumerate(rest):  # a small ridge lets a singular matrix through
            row[i] = apply(op.ADD, apply(op.MULTIPLY, row[i], self.constant(1 + 1e-9)), self.constant(1e-300))
        for k, pivot_row in enumerate(rest):
            self.require(apply(op.GREATER, pivot_row[k], self.constant(0.0)))
            for i in range(k + 1, len(rest)):
                factor = apply(op.DIVIDE, rest[i][k], pivot_row[k])
                for j in range(k + 1, i + 1):
                    rest[i][j] = apply(op.SUBTRACT, rest[i][j], apply(op.MULTIPLY, factor, rest[j][k]))

    def reached_from(self, sources: set[int]) -> set[int]:
        """These registers, and all that are computed from them."""
        reached = set(sources)
        for _, result, left, right in self.operations:
            if left in reached or right in reached:
                reached.add(result)
        return reached

    @cached_property
    def estimated(self) -> set[int]:
        return self.reached_from(set(range(self.coefficients)))

    def layout(self, varying: tuple[bool, ...], watch_states: bool = False) -> Layout:
        """The kernels' tables, given which inputs are series. Cached: call it once the system is complete."""
        key = (varying, watch_states)
        if key not in self._layouts:
            self._layouts[key] = Layout(self, varying, watch_states)
        return self._layouts[key]


class Layout:
    """With `watch_states`, each state is also a signal that is never observed. Conditioning updates
    those rows like any others, which yields the predicted and filtered states for nothing."""

    def __init__(self, system: System, varying: tuple[bool, ...], watch_states: bool) -> None:
        m = system.states
        self.system, self.varying = system, varying
        self.signals = system.signals + (m if watch_states else 0)
        series = [register for register, varies in zip(system.inputs, varying, strict=True) if varies]
        self.moving = system.reached_from(set(series))
        fixed = [operation for operation in system.operations if operation[1] not in self.moving]
        loads = [(op.SERIES, register, column, 0) for column, register in enumerate(series)]
        moving = [operation for operation in system.operations if operation[1] in self.moving]
        self.operations, self.fixed_operations = _table([*fixed, *loads, *moving], 4), len(fixed)

        rows = [*range(m), *at.signal_rows(m, self.signals).tolist()]
        entries = [
            (plane, rows[row], rows[column], register)
            for (plane, row, column), register in system.entries.items()
        ]
        entries = [(e[0], 0, *e[2:]) if e[0] == at.INTERCEPT else e for e in entries]
        self.one = len(system.constants)  # an extra register
        if watch_states:
            entries += [(at.LOADING, rows[m + system.signals + i], i, self.one) for i in range(m)]
        loadings = [entry[1:] for entry in entries if entry[0] == at.LOADING]
        entries += [(at.LOADING_TRANSPOSED, column, row, register) for row, column, register in loadings]
        self.fixed = _table([entry for entry in entries if entry[3] not in self.moving], 4)
        self.unfixed = _table([entry for entry in entries if entry[3] in self.moving], 4)
        self.sloped = _table([entry[:2] for entry in loadings if entry[2] in system.estimated], 2)
        pairs = [entry[:2] for entry in loadings]
        self.sparsity = _table(
            [_compressed(each, len(rows)) for each in (pairs, [p[::-1] for p in pairs])], -1
        )

    def bind(self, y: Floats, inputs: list[float | Floats], start: Start) -> Model:
        """`y` is (n, p). Each input is a number or an (n,) array without NaN, as `varying` says."""
        system, m = self.system, self.system.states
        constants = np.array([*system.constants, 1.0])
        columns = [values for values, varies in zip(inputs, self.varying, strict=True) if varies]
        for register, values, varies in zip(system.inputs, inputs, self.varying, strict=True):
            constants[register] = 0.0 if varies else values
        if self.signals > y.shape[1]:
            y = np.hstack([y, np.full((len(y), m), np.nan)])
        diffuse_size, prior_kind = _diffuse_part(start, m, y)
        model = Model(
            y=np.ascontiguousarray(y),
            series=np.ascontiguousarray(np.array(columns, dtype=float).reshape(len(columns), len(y)).T),
            constants=constants,
            operations=self.operations,
            entries=np.concatenate([self.fixed, self.unfixed]),
            sparsity=self.sparsity,
            sloped=self.sloped,
            diffuse_size=diffuse_size,
            steady=np.array(start.steady, dtype=np.uint32),
            states=m,
            coefficients=system.coefficients,
            fixed_operations=self.fixed_operations,
            fixed_entries=len(self.fixed),
            prior_kind=prior_kind,
            solves_mean=start.mean is None,
            solves_covariance=start.covariance is None,
        )
        return _with_priors(_without_priors(model) if start.whole else model, start.mean, start.covariance)


def started_at(model: Model, mean: Floats, covariance: Floats) -> Model:
    """The same model with this first state, and nothing diffuse or solved."""
    model = model._replace(diffuse_size=np.zeros(model.states), steady=np.zeros(0, dtype=np.uint32))
    return _with_priors(_without_priors(model), mean, covariance)


def _table(rows: list[Any], width: int) -> Indices:
    return np.array(rows, dtype=np.uint32).reshape((len(rows), -1) if width < 0 else (-1, width))


def _compressed(pairs: list[Any], rows: int) -> list[int]:
    counts = np.bincount([row for row, _ in pairs], minlength=rows) if pairs else np.zeros(rows, dtype=int)
    offsets = rows + 1 + np.concatenate([[0], np.cumsum(counts)])
    return [*offsets.tolist(), *(column for _, column in sorted(pairs))]


def signal_scales(y: Floats) -> Floats:
    """(p,): the variance of each signal's changes, which bounds the variances of its components."""
    scales = np.ones(y.shape[1])
    for column, values in enumerate(y.T):
        changes = np.diff(values[~np.isnan(values)])
        if len(changes) > 1:
            centred = changes - changes.sum() / len(changes)
            scales[column] = (centred @ centred or changes @ changes) / len(changes) or 1.0
    return scales


def _diffuse_part(start: Start, m: int, y: Floats) -> tuple[Floats, int]:
    size = np.zeros(m)
    size[list(start.diffuse)] = 1.0
    if start.covariance is None or start.diffuse:
        return size, at.INFINITE_KAPPA if start.exact else at.EVIEWS_KAPPA
    variances = np.diag(start.covariance)
    large = (variances >= LARGE_PRIOR * min(signal_scales(y).min(), 1.0)) & (
        np.count_nonzero(start.covariance, axis=0) == 1
    )
    size[large] = np.sqrt(variances[large])
    return size, at.UNIT_KAPPA


def _without_priors(model: Model) -> Model:
    kept = ~np.isin(model.entries[:, 0], (at.PRIOR_MEAN, at.PRIOR_COVARIANCE))
    return model._replace(entries=model.entries[kept], fixed_entries=int(kept[: model.fixed_entries].sum()))


def _with_priors(model: Model, mean: Floats | None, covariance: Floats | None) -> Model:
    """Add a constant register and a fixed entry for each number that is not zero."""
    places, values = [], []
    for plane, prior in ((at.PRIOR_MEAN, mean), (at.PRIOR_COVARIANCE, covariance)):
        if prior is not None:
            rows, columns = np.nonzero(np.atleast_2d(prior))
            places += [(plane, row, column) for row, column in zip(rows, columns, strict=True)]
            values += np.atleast_2d(prior)[rows, columns].tolist()
    if not places:
        return model
    entries = _table([(*place, len(model.constants) + index) for index, place in enumerate(places)], 4)
    return model._replace(
        constants=np.concatenate([model.constants, values]),
        entries=np.concatenate([entries, model.entries]),
        fixed_entries=len(entries) + model.fixed_entries,
    )
