"""A model's lines and links as one equation for each endogenous variable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from evlite.errors import EvliteError, did_you_mean
from evlite.language.tree import Name, Node
from evlite.models.model.statements import Equation, LinkTo, Tag, names_in, parse_line, quoting
from evlite.numerics.arrays import Floats


@dataclass(eq=False)
class Link:
    """What a linked object said when it was last read."""

    equations: list[Equation]
    deviations: dict[str, str] = field(default_factory=dict)  # as @innov gives them
    # Sets of k uncertain coefficients: each one's equation and regressor, and their (k, k) covariance.
    coefficients: list[tuple[list[tuple[int, Node]], Floats]] = field(default_factory=list)
    error_correlation: Floats | None = None  # (equations, equations), where residuals cannot tell it
    history: dict[str, Floats] = field(default_factory=dict)  # for variables that may have no series

    def __deepcopy__(self, memo: Any) -> Link:
        return self  # it never changes


Links = tuple[tuple[str, Link], ...]


@dataclass(eq=False)
class Specification:
    """Names are lower case."""

    links: dict[str, Link]
    constants: frozenset[str]  # the names that are not series
    equations: dict[str, Equation] = field(default_factory=dict)  # by variable, in the order of the text
    deviations: dict[str, str] = field(default_factory=dict)  # the expressions that @innov gave
    traced: list[str] = field(default_factory=list)
    compiled: dict[Any, Any] = field(default_factory=dict)  # kept for `compilation`

    @cached_property
    def add_factors(self) -> list[str]:
        return sorted({equation.add_factor for equation in self.equations.values()} - {""})

    @cached_property
    def exogenous(self) -> list[str]:
        used = {name for equation in self.equations.values() for name in equation.names}
        return sorted(used - self.constants - set(self.equations) - set(self.add_factors))

    @cached_property
    def variables(self) -> list[str]:
        return sorted({*self.equations, *self.exogenous, *self.add_factors})

    @cached_property
    def coefficients(self) -> list[tuple[dict[str, tuple[str, Node]], Floats]]:
        """As in `Link`, but with a name for each coefficient's draw, and equations by their variables."""
        sets: list[tuple[dict[str, tuple[str, Node]], Floats]] = []
        for name, link in self.links.items():
            variables = [variable for variable, each in self.equations.items() if each.link == name]
            for terms, covariance in link.coefficients:
                draws = {f"${len(sets)}${j}": (variables[i], term) for j, (i, term) in enumerate(terms)}
                sets.append((draws, covariance))
        return sets

    def equation(self, name: str) -> Equation:
        if name.lower() not in self.equations:
            hint = (
                "It is exogenous." if name.lower() in self.variables else did_you_mean(name, self.equations)
            )
            raise EvliteError(f"The model has no equation for {name.upper()}.", hint)
        return self.equations[name.lower()]

    def uses(self, name: str) -> list[str]:
        """The other variables in a variable's equation, at any lag."""
        equation = self.equations.get(name)
        return (
            sorted({*equation.names, equation.add_factor} - self.constants - {name, ""}) if equation else []
        )

    def select(self, words: list[str]) -> list[Equation]:
        """The equations for some variables, @all, @stochastic or @identity."""
        kinds = {"@all": (True, False), "@stochastic": (False,), "@identity": (True,)}
        chosen: list[Equation] = []
        for word in words:
            if word.lower() in kinds:
                chosen += [each for each in self.equations.values() if each.identity in kinds[word.lower()]]
            else:
                chosen.append(self.equation(word))
        return list(dict.fromkeys(chosen))


@lru_cache(maxsize=16)
def link_names(lines: tuple[str, ...]) -> list[str]:
    return [statement.name for statement in map(parse_line, lines) if isinstance(statement, LinkTo)]


@lru_cache(maxsize=16)
def all_names(lines: tuple[str, ...], links: Links) -> set[str]:
    return {name for equation, _ in _equations(lines, dict(links)) for name in equation.names}


@lru_cache(maxsize=16)
def specify(lines: tuple[str, ...], links: Links, constants: frozenset[str]) -> Specification:
    specification = Specification(dict(links), constants)
    equations = specification.equations
    for equation in placed(lines, links, constants):
        if (variable := equation.variable) in equations:
            raise EvliteError(
                f"{variable.upper()} has two equations: {equations[variable].title} and {equation.title}.",
                "An equation determines the first series that it names: rearrange one, or drop it. "
                "Declaring a model again keeps its text.",
            )
        equations[variable] = equation
    for _, link in links:
        specification.deviations |= link.deviations
    for line in lines:
        if isinstance(tag := parse_line(line), Tag):
            with quoting(f'"{line}"'):
                _apply(specification, tag)
    return specification


def placed(lines: tuple[str, ...], links: Links, constants: frozenset[str]) -> list[Equation]:
    """The equations with their variables and lines, even if two have the same variable."""
    return [
        replace(equation, variable=equation.variable or variable_of(equation, constants), **details)
        for equation, details in _equations(lines, dict(links))
    ]


def variable_of(equation: Equation, constants: frozenset[str]) -> str:
    if isinstance(equation.left, Name) and equation.left.name in constants:
        problem = f"{equation.left.name.upper()} is not a series, so {equation.title} cannot determine it."
        raise EvliteError(problem, "Its name is reserved, or belongs to another object. Choose a new one.")
    names = (*names_in(equation.left), *equation.names)
    variable = next((name for name in names if name not in constants), None)
    if variable is None:
        raise EvliteError(f"{equation.title} names no series.", "Is its variable a scalar or a coefficient?")
    return variable


def _equations(lines: tuple[str, ...], links: dict[str, Link]) -> Iterator[tuple[Equation, dict[str, Any]]]:
    """Each equation, with the fields that its place in the text gives it."""
    for index, statement in enumerate(map(parse_line, lines)):
        if isinstance(statement, Equation):
            yield statement, {"line": index}
        elif isinstance(statement, LinkTo):
            for equation in links[statement.name].equations:
                identity = equation.identity or statement.identity
                yield equation, {"line": index, "link": statement.name, "identity": identity}


def _apply(specification: Specification, tag: Tag) -> None:
    if tag.keyword == "@trace":
        specification.traced += tag.words
    elif tag.keyword == "@innov":
        specification.deviations[tag.words[0]] = tag.words[1]
    elif tag.words[0] in specification.equations:
        variable, series = tag.words
        equation = specification.equations[variable]
        specification.equations[variable] = replace(
            equation, add_factor=series, shifts_variable=tag.option == "v"
        )
    else:
        raise EvliteError(f"{tag.words[0].upper()} has no equation to take the add factor")
