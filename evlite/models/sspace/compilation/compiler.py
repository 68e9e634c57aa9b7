"""A specification to a system of matrices. The result depends on names alone, so it is cached."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language import tree
from evlite.language.formula import dependent_name
from evlite.language.lags import lags_pushed_down
from evlite.language.tree import Name, Node
from evlite.models.likelihood.options import step_reach
from evlite.models.sspace.compilation import linear_terms
from evlite.models.sspace.compilation.blocks import Expansion, expand_block, with_components
from evlite.models.sspace.compilation.roles import Role, find_roles
from evlite.models.sspace.specification.blocks import Block
from evlite.models.sspace.specification.parser import Equation, Specification, in_line
from evlite.models.translation import Translator
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, PRIOR_COVARIANCE, Place, System
from evlite.numerics.tape.tape import Tape

MOST_ROWS = 2000  # states and signals together
# What each `name(...)` in a specification refers to, where it is a coefficient: (node, vector, index).
Coefficients = tuple[tuple[Node, str, int], ...]


@dataclass
class Shocks:
    """The errors, in the order of their declarations. The dicts hold registers."""

    names: list[str]  # one that has none goes by that of its equation
    loadings: dict[tuple[int, ...], int]  # by row and error
    covariances: dict[tuple[int, ...], int]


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
    # The same entries as the system's, as expressions. A covariance has only its lower triangle.
    formulas: dict[Place, Node]
    allocated: list[str]  # the coefficients that blocks made
    shocks: Shocks

    @cached_property
    def signal_names(self) -> list[str]:
        return [str(signal.left).upper() for signal in self.signals]

    @cached_property
    def dependents(self) -> list[str]:
        """The distinct series on the signals' left sides."""
        return list(dict.fromkeys(dependent_name(signal.left) for signal in self.signals))

    @cached_property
    def lags_signals(self) -> bool:
        return any(
            name in self.dependents for node, _ in self.inputs for name, _ in linear_terms.dated_names(node)
        )

    @property
    def row_names(self) -> list[str]:
        return [state.upper() for state in self.states] + self.signal_names

    def coefficients_in(self, node: Node) -> list[int]:
        parts = {self.indices.get(part) for part in tree.walk(node) if isinstance(part, tree.Apply)}
        return sorted(index for index in parts if index is not None)

    @cached_property
    def indices(self) -> dict[Node, int]:
        return {node: index for index, node in enumerate(self.coefficients)}

    def coefficients_of_row(self, row: int) -> set[int]:
        """Those in one equation, its variance included."""
        places = [Place(INTERCEPT, row), Place(NOISE, row, row)]
        places += [Place(LOADING, row, state) for state in range(len(self.states))]
        own = [self.formulas[place] for place in places if place in self.formulas]
        return {index for formula in own for index in self.coefficients_in(formula)}

    @cached_property
    def reach(self) -> Floats:
        return step_reach(self.system.tape)

    @cached_property
    def nonlinear(self) -> set[int]:
        """The coefficients that some entry is not linear in."""
        return self.system.tape.nonlinear_variables(self.system.entries.values())

    @cached_property
    def roles(self) -> list[Role]:
        return find_roles(self.formulas, self.coefficients, len(self.states))

    @cached_property
    def rows_by_variance(self) -> dict[tuple[int, ...], list[int]]:
        """The rows that have a variance, grouped by the coefficients in it."""
        rows: dict[tuple[int, ...], list[int]] = {}
        for (matrix, row, column), formula in self.formulas.items():
            if matrix == NOISE and row == column:
                rows.setdefault(tuple(self.coefficients_in(formula)), []).append(row)
        return rows

    @cached_property
    def transition_pattern(self) -> tuple[Mask, Mask]:
        """Each (m, m): the entries of T that are not structural zeros, and those that hold coefficients."""
        present, estimated = np.zeros((2, len(self.states), len(self.states)), dtype=bool)
        for (matrix, row, column), register in self.system.entries.items():
            if matrix == LOADING and row < len(self.states):
                present[row, column], estimated[row, column] = True, register in self.system.estimated
        return present, estimated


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
        self.system = System(len(self.states), len(self.spec.signals), Tape(len(self.coefficients)))
        self.translator = Translator(self.system.tape, {node: i for i, node in enumerate(self.coefficients)})
        self.formulas: dict[Place, Node] = {}
        self.error_loadings: list[dict[str, Node]] = []
        self.dependents: dict[str, int] = {}  # each signal's series, and the period at which it is read

    def compiled(self) -> Compiled:
        self._check_names()
        for equation in self.spec.signals:
            with in_line(equation.line):
                self._add_dependent(equation.left)
        for row, equation in enumerate([*self.spec.states.values(), *self.spec.signals]):
            with in_line(equation.line):
                self.translator.line = equation.line
                self._add_row(row, equation.right)
        self._add_noise()
        for expansion in self.expansions:
            with in_line(expansion.block.line):
                self.translator.line = expansion.block.line
                self._add_block_start(expansion)
        return Compiled(
            self.spec,
            self.expansions,
            self.coefficients,
            [_label(node) for node in self.coefficients],
            list(self.states),
            self.spec.signals,
            self.system,
            self.translator.inputs,
            self.formulas,
            self.allocated,
            self._shocks(),
        )

    def _shocks(self) -> Shocks:
        rows = [*self.states, *(str(signal.left) for signal in self.spec.signals)]
        used = {name: rows[row] for row, loadings in enumerate(self.error_loadings) for name in loadings}
        order = {name: index for index, name in enumerate(name for name in self.spec.errors if name in used)}
        shocks = Shocks([(used[name] if "$" in name else name).upper() for name in order], {}, {})
        for row, loadings in enumerate(self.error_loadings):
            shocks.loadings |= {
                (row, order[name]): self.translator.register(x) for name, x in loadings.items()
            }
        for (first, second), equation in self.spec.covariances.items():
            if first in order and second in order:
                register = self.translator.register(self._variance(equation))
                shocks.covariances |= dict.fromkeys(
                    [(order[first], order[second]), (order[second], order[first])], register
                )
        return shocks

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
        return node.name in self.unknowns if isinstance(node, Name) else node in self.translator.variables

    def _prepared(self, node: Node) -> Node:
        node = tree.rewrite(with_components(node, self.expansions), self._plain_coefficient)
        return lags_pushed_down(node, self._is_unknown)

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
                self.formulas[Place(INTERCEPT, row)] = value
                self.system.set_intercept(row, self.translator.register(value))
            elif key[0] in self.states:
                linear_terms.check_state_lag(*key, in_state=in_state)
                self.formulas[Place(LOADING, row, self.states[key[0]])] = value
                self.system.set_loading(row, self.states[key[0]], self.translator.register(value))
            else:
                self._check_error(*key)
                self.translator.register(value)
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
        value, self.translator.line = self._prepared(equation.right), equation.line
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
        earlier = self.formulas.get(Place(NOISE, row, column))
        total = self.formulas[Place(NOISE, row, column)] = (
            value if earlier is None else tree.Binary("+", earlier, value)
        )
        self.system.set_covariance(NOISE, row, column, self.translator.register(total))

    def _add_block_start(self, expansion: Expansion) -> None:
        for (first, second), node in expansion.initial.items():
            place, value = (self.states[first], self.states[second]), self._prepared(node)
            self.formulas[Place(PRIOR_COVARIANCE, max(place), min(place))] = value
            self.system.set_covariance(PRIOR_COVARIANCE, *place, self.translator.register(value))
        for condition in map(self._prepared, expansion.conditions):
            if any(map(self._is_unknown, tree.walk(condition))):
                self.system.require(self.translator.register(condition))
        for listed in expansion.semidefinite:
            matrix = [[self.translator.register(self._prepared(entry)) for entry in row] for row in listed]
            estimated = self.system.tape.reached_from(range(len(self.coefficients)))
            if any(estimated.intersection(row) for row in matrix):
                self.system.require_semidefinite(matrix)


def _label(coefficient: Node) -> str:
    """Blocks' coefficients carry a $, which keeps them apart from the workfile's objects."""
    return str(coefficient).upper().replace("$(", "(")


def _with_blocks(given: Specification, expansions: list[Expansion]) -> Specification:
    if not expansions:
        return given
    spec = Specification(list(given.signals), {}, dict(given.errors), dict(given.covariances))
    spec.bounds = given.bounds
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
