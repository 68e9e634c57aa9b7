"""A specification to a system of matrices. The result depends on names alone, so it is cached."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language import tree
from evlite.language.formula import dependent_name
from evlite.language.tree import Name, Node
from evlite.models.sspace.compilation import linear_terms
from evlite.models.sspace.compilation.blocks import Expansion, expand_block, with_components
from evlite.models.sspace.specification.blocks import Block
from evlite.models.sspace.specification.parser import Equation, Specification, in_line
from evlite.models.translation import Registers
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.system import System
from evlite.numerics.tape import operations as op

MOST_ROWS = 2000  # states and signals together; the work grows with the cube of this
# What each `name(...)` in a specification refers to, where it is a coefficient: (node, vector, index).
Coefficients = tuple[tuple[Node, str, int], ...]


@dataclass(eq=False)
class Compiled:
    """Rows count the states, then the signals."""

    specification: Specification  # with the blocks written out
    expansions: list[Expansion]
    coefficients: list[Node]
    names: list[str]  # of the coefficients, like C(1)
    states: list[str]
    signals: list[Equation]
    system: System
    inputs: list[tuple[Node, str]]  # each with its line
    # The same entries as the system's, as expressions: (plane, row, column), for NOISE with row >= column.
    formulas: dict[tuple[int, int, int], Node]
    allocated: list[str]  # the coefficients that blocks made
    memo: dict[Any, Any] = field(default_factory=dict)  # for what others work out once per model

    @property
    def signal_names(self) -> list[str]:
        return [str(signal.left).upper() for signal in self.signals]

    @property
    def row_names(self) -> list[str]:
        return [state.upper() for state in self.states] + self.signal_names

    def coefficients_in(self, node: Node) -> list[int]:
        parts = {part for part in tree.walk(node) if isinstance(part, tree.Apply)}
        return [index for index, coefficient in enumerate(self.coefficients) if coefficient in parts]

    def coefficients_of_row(self, row: int) -> set[int]:
        """Those in one equation, its variance included."""
        places = [(at.INTERCEPT, 0, row), (at.NOISE, row, row)]
        places += [(at.LOADING, row, state) for state in range(len(self.states))]
        own = [self.formulas[place] for place in places if place in self.formulas]
        return {index for formula in own for index in self.coefficients_in(formula)}

    @property
    def reach(self) -> Any:
        """See `Search.reach`. Inside exp or a logistic, a step of a few units is already a long one."""
        if "reach" not in self.memo:
            system, squashing = self.system, (op.EXP, op.LOGISTIC, op.NORMAL_CDF)
            arguments = {left for code, _, left, _ in system.operations if code in squashing}
            inside = [bool(arguments & system.reached_from({index})) for index in range(len(self.names))]
            self.memo["reach"] = np.ascontiguousarray(np.where(inside, [[2.5], [0.1]], [[1.0], [1.0]]))
        return self.memo["reach"]


@lru_cache(maxsize=64)
def compile_model(specification: Specification, blocks: tuple[Block, ...], used: Coefficients) -> Compiled:
    return _Compiler(specification, blocks, used).compiled()


class _Compiler:
    def __init__(self, given: Specification, blocks: tuple[Block, ...], used: Coefficients) -> None:
        self.expansions = [expand_block(block) for block in blocks]
        self.spec = _with_blocks(given, self.expansions)
        vectors = list(dict.fromkeys(vector for _, vector, _ in used))
        elements = sorted({entry[1:] for entry in used}, key=lambda pair: (vectors.index(pair[0]), pair[1]))
        allocated = [node for expansion in self.expansions for node in expansion.coefficients]
        self.plain = {node: tree.call(vector, tree.Number(float(index))) for node, vector, index in used}
        self.coefficients: list[Node] = [tree.call(vector, tree.Number(float(i))) for vector, i in elements]
        self.coefficients += allocated
        self.allocated = [_label(node) for node in allocated]
        self.states = {name: index for index, name in enumerate(self.spec.states)}
        self.unknowns = {*self.states, *self.spec.errors}
        self.system = System(len(self.states), len(self.spec.signals), len(self.coefficients))
        self.registers = Registers(self.system, self.coefficients)
        self.formulas: dict[tuple[int, int, int], Node] = {}
        self.error_loadings: list[dict[str, Node]] = []
        self.dependents: dict[str, int] = {}  # each signal's series, and the period at which it is read

    def compiled(self) -> Compiled:
        self._check_names()
        for equation in self.spec.signals:
            with in_line(equation.line):
                self._add_dependent(equation.left)
        for row, equation in enumerate([*self.spec.states.values(), *self.spec.signals]):
            with in_line(equation.line):
                self.registers.line = equation.line
                self._add_row(row, equation.right)
        self._add_noise()
        for expansion in self.expansions:
            with in_line(expansion.block.line):
                self.registers.line = expansion.block.line
                self._add_block_start(expansion)
        return Compiled(
            self.spec,
            self.expansions,
            self.coefficients,
            [_label(node) for node in self.coefficients],
            list(self.states),
            self.spec.signals,
            self.system,
            self.registers.inputs,
            self.formulas,
            self.allocated,
        )

    def _check_names(self) -> None:
        if not self.spec.signals:
            raise EvliteError("The sspace has no signal equation.", "Append one: name.append @signal y = ...")
        if len(self.states) + len(self.spec.signals) > MOST_ROWS:
            raise EvliteError(f"The sspace has more than {MOST_ROWS} states and signals.")
        for name, line in self.spec.errors.items():
            with in_line(line):
                if name in self.states:
                    raise EvliteError(f"{name.upper()} is both a state and an error.", "Rename one of them.")
        for pair, equation in self.spec.covariances.items():
            with in_line(equation.line):
                for name in (name for name in pair if name not in self.spec.errors):
                    hint = did_you_mean(name, self.spec.errors) + f" Declare it with the line: @ename {name}"
                    raise EvliteError(f"{name.upper()} is not a named error.", hint.strip())

    def _is_unknown(self, node: Node) -> bool:
        return node.name in self.unknowns if isinstance(node, Name) else node in self.registers.coefficients

    def _prepared(self, node: Node) -> Node:
        node = tree.rewrite(with_components(node, self.expansions), self._plain_coefficient)
        return linear_terms.lags_pushed_down(node, self._is_unknown)

    def _plain_coefficient(self, node: Node) -> Node | None:
        return self.plain.get(node) if isinstance(node, Name | tree.Apply) else None

    def _add_dependent(self, left: Node) -> None:
        for part in tree.walk(tree.rewrite(left, self._plain_coefficient)):
            if self._is_unknown(part):
                raise EvliteError(
                    f"The left side of a signal must be observed data, but it holds {str(part).upper()}.",
                    "Move coefficients to the right. "
                    "Use @signal for observed series and @state for unobserved ones.",
                )
        name = dependent_name(left)
        latest = max((lag for each, lag in linear_terms.dated_names(left) if each == name), default=0)
        self.dependents[name] = min(latest, self.dependents.get(name, latest))

    def _check_signals_in(self, node: Node, place: str) -> None:
        for name, lag in linear_terms.dated_names(node):
            if name not in self.dependents:
                continue
            if place != "signal":
                raise EvliteError(
                    f"Signal variables are not allowed in {place}s, but {name.upper()} appears.",
                    f"To use its values as given data, copy it first: series {name}_data = {name}",
                )
            if lag >= self.dependents[name]:
                what = "a lead" if lag > self.dependents[name] else "the current value"
                raise EvliteError(
                    "The right side of a signal may hold only lags of signal variables, "
                    f"not {what} of {name.upper()}.",
                    f"Lag it, as in {name}(-1), or replace it by the right side of its own equation.",
                )

    def _add_row(self, row: int, right: Node) -> None:
        in_state = row < len(self.states)
        terms = linear_terms.split_linear(
            self._prepared(right), self.unknowns, "State" if in_state else "Signal"
        )
        errors = {}
        for key, value in terms.items():
            self._check_signals_in(value, "state equation" if in_state else "signal")
            if key is None:
                self.formulas[at.INTERCEPT, 0, row] = value
                self.system.set_intercept(row, self.registers.of(value))
            elif key[0] in self.states:
                linear_terms.check_state_lag(*key, in_state=in_state)
                self.formulas[at.LOADING, row, self.states[key[0]]] = value
                self.system.set_loading(row, self.states[key[0]], self.registers.of(value))
            else:
                self._check_error(*key)
                self.registers.of(value)
                errors[key[0]] = value
        self.error_loadings.append(errors)

    def _check_error(self, name: str, lag: int) -> None:
        if lag:
            raise EvliteError(
                f"The error {name.upper()} cannot be lagged or led.",
                f"Carry it as a state, and lag that: @state {name}_state = {name}",
            )
        if (name, name) not in self.spec.covariances:
            raise EvliteError(
                f"The error {name.upper()} has no variance.", f"Add a line: @evar var({name}) = ..."
            )

    def _add_noise(self) -> None:
        """Omega = R Sigma R', where R holds each row's loadings on the errors."""
        rows: dict[str, list[tuple[int, Node]]] = {name: [] for name in self.spec.errors}
        for row, loadings in enumerate(self.error_loadings):
            for name, loading in loadings.items():
                rows[name].append((row, loading))
        for (first, second), equation in self.spec.covariances.items():
            with in_line(equation.line):
                value = self._variance(equation)
                for left, right in dict.fromkeys([(first, second), (second, first)]):
                    for (row, a), (column, b) in product(rows[left], rows[right]):
                        if row >= column:
                            self._accumulate(row, column, (a, b), value)

    def _variance(self, equation: Equation) -> Node:
        value, self.registers.line = self._prepared(equation.right), equation.line
        for part in tree.walk(value):
            if isinstance(part, Name) and part.name in self.unknowns:
                hint = "A variance may depend on coefficients and on series that are not signals."
                raise EvliteError(
                    f"Variances cannot hold states or errors, but {part.name.upper()} appears.", hint
                )
        self._check_signals_in(value, "variance")
        return value

    def _accumulate(self, row: int, column: int, factors: tuple[Node, Node], value: Node) -> None:
        for factor in factors:
            value = value if factor == tree.ONE else tree.Binary("*", factor, value)
        earlier = self.formulas.get((at.NOISE, row, column))
        total = self.formulas[at.NOISE, row, column] = (
            value if earlier is None else tree.Binary("+", earlier, value)
        )
        self.system.set_covariance(at.NOISE, row, column, self.registers.of(total))

    def _add_block_start(self, expansion: Expansion) -> None:
        for (first, second), node in expansion.initial.items():
            place, value = (self.states[first], self.states[second]), self._prepared(node)
            self.formulas[at.PRIOR_COVARIANCE, max(place), min(place)] = value
            self.system.set_covariance(at.PRIOR_COVARIANCE, *place, self.registers.of(value))
        for condition in map(self._prepared, expansion.conditions):
            if any(map(self._is_unknown, tree.walk(condition))):
                self.system.require(self.registers.of(condition))
        for listed in expansion.semidefinite:
            matrix = [[self.registers.of(self._prepared(entry)) for entry in row] for row in listed]
            estimated = self.system.reached_from(set(range(len(self.coefficients))))
            if any(estimated.intersection(row) for row in matrix):
                self.system.require_semidefinite(matrix)


def _label(coefficient: Node) -> str:
    """Blocks' coefficients carry a $, which keeps them apart from the workfile's objects."""
    return str(coefficient).upper().replace("$(", "(")


def _with_blocks(given: Specification, expansions: list[Expansion]) -> Specification:
    if not expansions:
        return given
    spec = Specification(list(given.signals), {}, dict(given.errors), dict(given.covariances))
    spec.parameters, spec.priors, spec.warnings = given.parameters, given.priors, given.warnings
    names = [expansion.block.name for expansion in expansions]
    for expansion in expansions:
        line = expansion.block.line
        with in_line(line):
            taken = {*spec.states, *spec.errors, *given.states}
            if names.count(expansion.block.name) > 1:
                hint = "Give each block its own name. Redeclaring an sspace keeps its text: delete it first."
                raise EvliteError(f"The block {expansion.block.name.upper()} is defined twice.", hint)
            for name in taken & {expansion.block.name, *expansion.equations, *expansion.errors}:
                raise EvliteError(
                    f"The block needs the name {name.upper()}, which is taken.", "Rename one of them."
                )
        spec.states |= {
            name: Equation(Name(name), right, line) for name, right in expansion.equations.items()
        }
        spec.errors |= dict.fromkeys(expansion.errors, line)
        for (first, second), value in expansion.covariances.items():
            spec.covariances[min(first, second), max(first, second)] = Equation(tree.ZERO, value, line)
    spec.states |= given.states
    return spec
