"""A block as ordinary state equations, error covariances and a start. The forms are SAS's."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import ONE, ZERO, Binary, Name, Node, Number, call
from evlite.models.sspace.specification.blocks import Block, Form

Square = list[list[Node]]

# The time from each observation to the next, which the binder supplies.
GAP = Name("@gap")
# The kinds of coefficient that blocks allocate. Each has its own starting value.
ROOT_DIAGONAL, OFF_DIAGONAL, PERSISTENCE, DAMPING, PERIOD = "root", "off", "persistence", "damping", "period"


@dataclass(eq=False)
class Expansion:
    block: Block
    equations: dict[str, Node] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    covariances: dict[tuple[str, str], Node] = field(default_factory=dict)
    initial: dict[tuple[str, str], Node] = field(default_factory=dict)  # the first state's covariance
    diffuse: list[str] = field(default_factory=list)
    components: list[list[str]] = field(default_factory=list)  # the states that add up to name[i]
    coefficients: dict[Node, str] = field(default_factory=dict)  # each with its kind
    reported: dict[str, Node] = field(default_factory=dict)  # variances, correlations, damping, period
    conditions: list[Node] = field(default_factory=list)  # what listed values must keep to
    semidefinite: list[Square] = field(default_factory=list)  # listed covariances, which must stay valid
    matrices: dict[str, Square] = field(default_factory=dict)  # by option: t, cov, cov1, slopecov
    cycle: dict[str, Node] = field(default_factory=dict)  # rho and period

    def allocate(self, kind: str) -> Node:
        node = call(f"{self.block.name}$", Number(len(self.coefficients) + 1.0))
        self.coefficients[node] = kind
        return node

    def names(self, part: str = "") -> list[str]:
        return [f"{self.block.name}_{part}{index + 1}" for index in range(self.block.dim)]

    def add_states(
        self, names: list[str], rights: list[list[tuple[Node, str]]], covariance: Square | None
    ) -> None:
        """`rights` holds each state's (factor, lagged state) terms."""
        for row, (name, right) in enumerate(zip(names, rights, strict=True)):
            terms = [_product(factor, call(state, Number(-1.0))) for factor, state in right if factor != ZERO]
            if covariance is not None and covariance[row][row] != ZERO:
                self.errors.append(f"{name}_e")
                terms.append(Name(f"{name}_e"))
            self.equations[name] = _sum(terms)
        for (first, second), value in _lower_triangle(names, covariance).items():
            if f"{first}_e" in self.errors and f"{second}_e" in self.errors:
                self.covariances[f"{first}_e", f"{second}_e"] = value


def expand_block(block: Block) -> Expansion:
    expansion = Expansion(block)
    expansion.components = [[name] for name in expansion.names()]
    covariance = _covariance(expansion, block.cov, block.dim, "cov")
    writers = {"wn": _white_noise, "rw": _trend, "ll": _trend, "season": _season, "cycle": _cycle}
    writers.get(block.type, _free_form)(expansion, covariance)
    return expansion


def with_components(node: Node, expansions: list[Expansion]) -> Node:
    """Replace each `name[i]`, and the bare name of a block of dimension 1, by its states."""
    blocks = {expansion.block.name: expansion for expansion in expansions}

    def replaced(part: Node) -> Node | None:
        indexed = isinstance(part, tree.Special) and part.form == "component"
        name, index = part.parts if isinstance(part, tree.Special) and indexed else (part, ONE)
        expansion = blocks.get(name.name) if isinstance(name, Name) else None
        if expansion is None:
            if indexed:
                raise EvliteError(
                    f"{str(name).upper()} is not a block.", f"Declare it: @block {name}(1) type=..."
                )
            return None
        dim = expansion.block.dim
        if not (isinstance(index, Number) and index.value in range(1, dim + 1) and (indexed or dim == 1)):
            raise EvliteError(
                f"{str(part).upper()} is not a component of the block, whose dimension is {dim}.",
                f"Write {name}[i], with a number i from 1 to {dim}.",
            )
        return _sum([Name(state) for state in expansion.components[int(index.value) - 1]])

    return tree.rewrite(node, replaced)


def _sum(terms: list[Node]) -> Node:
    return reduce(lambda total, term: Binary("+", total, term), terms) if terms else ZERO


def _product(factor: Node, node: Node) -> Node:
    return node if factor == ONE or node == ZERO else Binary("*", factor, node)


def _formula(text: str, **parts: Node) -> Node:
    return tree.rewrite(
        parse_expression(text), lambda node: parts.get(node.name) if isinstance(node, Name) else None
    )


def _lower_triangle(names: list[str], matrix: Square | None) -> dict[tuple[str, str], Node]:
    pairs = ((i, j) for i in range(len(matrix or [])) for j in range(i + 1))
    return {(names[i], names[j]): matrix[i][j] for i, j in pairs if matrix and matrix[i][j] != ZERO}


def _scaled(factor: Node, matrix: Square | None) -> Square | None:
    return matrix and [[_product(factor, entry) for entry in row] for row in matrix]


def _next_period(matrix: Square | None) -> Square | None:
    """SAS dates a shock by the state that it moves. An @state line is dated a period before that."""
    return matrix and [[e if isinstance(e, Number) else tree.Shift(e, 1) for e in row] for row in matrix]


def _covariance(expansion: Expansion, form: Form | None, size: int, option: str) -> Square | None:
    """Free entries are R R' with R lower triangular, so any coefficients give a valid covariance."""
    if form is None or size == 0:
        return None
    if form.listed is not None:
        matrix = expansion.matrices[option] = form.matrix(size)
        expansion.semidefinite += [matrix] if form.shape == "g" else [[[entry]] for entry in form.listed]
        return matrix
    if form.shape == "g":
        root = [
            [
                expansion.allocate(ROOT_DIAGONAL if i == j else OFF_DIAGONAL)
                for j in range(min(i + 1, form.rank or size))
            ]
            for i in range(size)
        ]
        matrix = [[_sum([_times(a, b) for a, b in zip(x, y, strict=False)]) for y in root] for x in root]
    else:
        roots = [expansion.allocate(ROOT_DIAGONAL) for _ in range(size if form.shape == "d" else 1)]
        matrix = Form(form.shape, listed=tuple(_times(root, root) for root in roots)).matrix(size)
    expansion.matrices[option] = matrix
    _report_covariance(expansion, matrix, form.shape, option)
    return matrix


def _report_covariance(expansion: Expansion, matrix: Square, shape: str, option: str) -> None:
    prefix = expansion.block.name.upper() + {"cov": " ", "slopecov": " slope ", "cov1": " initial "}[option]
    size = 1 if shape == "i" else len(matrix)
    for i in range(size):
        number = f" {i + 1}" if size > 1 else ""
        expansion.reported[f"{prefix}variance{number}"] = matrix[i][i]
    for j, i in combinations(range(size if shape == "g" else 0), 2):
        correlation = _formula("v/@sqrt(a*b)", v=matrix[i][j], a=matrix[i][i], b=matrix[j][j])
        expansion.reported[f"{prefix}correlation {j + 1},{i + 1}"] = correlation


def _times(a: Node, b: Node) -> Node:
    return Binary("^", a, Number(2.0)) if a == b else Binary("*", a, b)


def _white_noise(expansion: Expansion, covariance: Square | None) -> None:
    names = expansion.names()
    expansion.add_states(names, [[] for _ in names], _next_period(covariance))
    expansion.initial = _lower_triangle(names, covariance)


def _trend(expansion: Expansion, covariance: Square | None) -> None:
    block, levels = expansion.block, expansion.names()
    slopes = expansion.names("slope") if block.type == "ll" else []
    rights = [[(ONE, state) for state in (level, *slopes[i : i + 1])] for i, level in enumerate(levels)]
    expansion.add_states(levels, [list(right) for right in rights], _next_period(covariance))
    of_slopes = _covariance(expansion, block.slopecov, block.dim, "slopecov")
    expansion.add_states(slopes, [[(ONE, slope)] for slope in slopes], _next_period(of_slopes))
    expansion.diffuse = levels + slopes


def _rotation(
    expansion: Expansion, part: str, cosine: Node, sine: Node, covariance: Square | None
) -> tuple[list[str], list[str]]:
    """Two sets of states that turn by [cos, sin; -sin, cos], each with shocks of the same covariance."""
    first, second = expansion.names(part), expansion.names(f"{part}aux")
    minus = Number(-sine.value) if isinstance(sine, Number) else tree.Unary("-", sine)
    pairs = list(zip(first, second, strict=True))
    expansion.add_states(first, [[(cosine, a), (sine, b)] for a, b in pairs], covariance)
    expansion.add_states(second, [[(minus, a), (cosine, b)] for a, b in pairs], covariance)
    return first, second


def _season(expansion: Expansion, covariance: Square | None) -> None:
    length, harmonics, covariance = expansion.block.length, [], _next_period(covariance)
    for j in expansion.block.harmonics:
        angle, part = 2 * math.pi * j / length, f"h{j}_"
        if 2 * j == length:
            names = expansion.names(part)
            expansion.add_states(names, [[(Number(-1.0), name)] for name in names], covariance)
        else:
            cosine = ZERO if 4 * j == length else Number(math.cos(angle))
            names = _rotation(expansion, part, cosine, Number(math.sin(angle)), covariance)[0]
        harmonics.append(names)
    expansion.components = [list(states) for states in zip(*harmonics, strict=True)]
    expansion.diffuse = list(expansion.equations)


def _cycle(expansion: Expansion, covariance: Square | None) -> None:
    block, shortest = expansion.block, Number(0.0 if expansion.block.continuous else 2.0)
    rho = block.rho or call("@logit", expansion.allocate(DAMPING))
    period = block.period or Binary("+", shortest, call("exp", expansion.allocate(PERIOD)))
    expansion.cycle = {"rho": rho, "period": period}
    for label, given, node in (("damping", block.rho, rho), ("period", block.period, period)):
        if given is None:
            expansion.reported[f"{block.name.upper()} {label}"] = node
    if block.period is not None:
        expansion.conditions.append(Binary(">", period, shortest))
    if rho != ONE:
        expansion.conditions.append(_formula("(rho > 0)*(rho < 1)", rho=rho))

    step: Node = GAP if block.continuous else ONE
    angle = Binary("/", _product(step, Number(2 * math.pi)), period)
    decay = Binary("^", rho, step) if block.continuous and rho != ONE else rho
    # The stationary variance, and the variance that one step adds, each as a multiple of COV.
    stationary, added = _formula("1/(1 - rho^2)", rho=rho), step
    if block.continuous and rho != ONE:
        stationary = _formula("-1/(2*log(rho))", rho=rho)
        added = _formula("(1 - rho^(2*h))*s", rho=rho, h=step, s=stationary)
    turn = _product(decay, call("@cos", angle)), _product(decay, call("@sin", angle))
    for names in _rotation(expansion, "", *turn, _scaled(added, _next_period(covariance))):
        if rho == ONE:
            expansion.diffuse += names
        else:
            expansion.initial |= _lower_triangle(names, _scaled(stationary, covariance))


def _free_form(expansion: Expansion, covariance: Square | None) -> None:
    block, names, form = expansion.block, expansion.names(), expansion.block.transition
    if form is not None and form.listed is None:
        places = [(i, j) for i in range(block.dim) for j in range(block.dim) if i == j or form.shape == "g"]
        listed = [ONE] if form.shape == "i" else [_free_transition(expansion, *place) for place in places]
        form = Form(form.shape, listed=tuple(listed))
    rows = expansion.matrices["t"] = form.matrix(block.dim) if form else [[] for _ in names]
    expansion.add_states(
        names, [list(zip(row, names, strict=False)) for row in rows], _next_period(covariance)
    )
    known = block.dim - block.diffuse
    expansion.initial = _lower_triangle(names, _covariance(expansion, block.cov1, known, "cov1"))
    expansion.diffuse = names[known:]


def _free_transition(expansion: Expansion, row: int, column: int) -> Node:
    node = expansion.allocate(PERSISTENCE if row == column else OFF_DIAGONAL)
    expansion.reported[f"{expansion.block.name.upper()} T({row + 1},{column + 1})"] = node
    return node
