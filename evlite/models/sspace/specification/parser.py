"""The lines of an sspace, parsed. Nothing here looks at a workfile."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from evlite.errors import EvliteError, did_you_mean, shorten
from evlite.language import tree
from evlite.language.params import parameter_pairs
from evlite.language.parser import parse_expression, parse_with_warnings
from evlite.language.source import strip_comment
from evlite.language.tree import Node
from evlite.language.words import split_commas, split_equation, split_words
from evlite.models.sspace.specification.blocks import Block, parse_block
from evlite.workfile.page import check_name

KEYWORDS = ("@signal", "@state", "@ename", "@evar", "@param", "@mprior", "@vprior", "@block", "@bounds")

_KEYWORD = re.compile(r"(@\w+|param(?=\s+\w)|state(?=\s+\w+\s*\())\s*(.*)", re.IGNORECASE)
_UNSIGNED_ERROR = re.compile(r"(?<=[\w)\]])\s*(?=\[\s*(?:var|ename)\s*=)", re.IGNORECASE)


class SpecificationError(EvliteError):
    """A fault in one line of a specification."""

    source_line = ""


@contextmanager
def in_line(line: str) -> Iterator[None]:
    """Make errors quote the line of the specification that they are about."""
    try:
        yield
    except SpecificationError:
        raise
    except EvliteError as error:
        problem = f'{error.problem.removesuffix(".")} in "{shorten(line, 200)}".'
        located = SpecificationError(problem, error.hint)
        located.source_line = line
        raise located from None


@dataclass(frozen=True)
class Equation:
    """Each error term on the right has been replaced by its error's name."""

    left: Node
    right: Node
    line: str


@dataclass(eq=False)
class Specification:
    signals: list[Equation] = field(default_factory=list)
    states: dict[str, Equation] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)  # each name, and the line that declares it
    covariances: dict[tuple[str, str], Equation] = field(default_factory=dict)  # by sorted pair of errors
    parameters: list[tuple[str, str, str, str]] = field(default_factory=list)  # vector, index, value, line
    bounds: list[tuple[Node, Node, Node, str]] = field(default_factory=list)  # coefficient, limits, line
    priors: dict[str, tuple[str, str]] = field(default_factory=dict)  # "@mprior" to an object's name and line
    blocks: list[Block] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def references(self) -> list[Node]:
        """Each distinct `name` and `name(...)`: whatever could turn out to be a coefficient."""
        equations = [*self.signals, *self.states.values(), *self.covariances.values()]
        roots = [part for e in equations for part in (e.left, e.right)]
        roots += [node for block in self.blocks for node in block.expressions]
        found: dict[Node, None] = {}
        for node in (node for root in roots for node in tree.walk(root)):
            name = node.name if isinstance(node, tree.Name) else tree.applied_name(node)
            if name[:1] not in ("", "@") and name not in self.states and name not in self.errors:
                found[node] = None
        return list(found)

    def add(self, line: str) -> None:
        text = strip_comment(line)
        match = _KEYWORD.fullmatch(text)
        keyword, rest = (match.group(1).lower(), match.group(2)) if match else ("@signal", text)
        keyword = {"param": "@param", "state": "@block"}.get(keyword, keyword)
        if keyword not in KEYWORDS and rest.startswith("("):  # a function on the left: @pc(y) = ...
            keyword, rest = "@signal", text
        if not text:
            return
        with in_line(line):
            self._add(keyword, rest, line)

    def _add(self, keyword: str, text: str, line: str) -> None:
        if keyword == "@signal":
            self.signals.append(self._equation(text, line))
        elif keyword == "@state":
            self._add_state(self._equation(text, line))
        elif keyword == "@ename":
            for name in text.lower().replace(",", " ").split() or [""]:
                self._add_error(name, line)
        elif keyword == "@evar":
            self._add_evar(self._equation(text, line))
        elif keyword == "@param":
            self.parameters += [(*pair, line) for pair in parameter_pairs(text)]
        elif keyword == "@bounds":
            self._add_bounds(text, line)
        elif keyword == "@block":
            self.blocks.append(parse_block(text, line))
        elif keyword in KEYWORDS:
            if len(text.split()) != 1:
                raise EvliteError(f"{keyword} needs the name of one object.")
            self.priors[keyword] = text.lower(), line
        else:
            hint = did_you_mean(keyword, KEYWORDS) or f"A line may start with {', '.join(KEYWORDS)}."
            raise EvliteError(f"Unknown keyword {keyword}.", hint)

    def _equation(self, text: str, line: str) -> Equation:
        sides = split_equation(text)
        if sides is None:
            raise EvliteError(
                "There is no = sign.", "Write an equation, such as: @signal y = level + [var = 1]"
            )
        right, warnings = parse_with_warnings(_UNSIGNED_ERROR.sub(" + ", sides[1]))
        self.warnings += warnings
        right = tree.rewrite(right, lambda node: self._error_term(node, line))
        return Equation(parse_expression(sides[0]), right, line)

    def _add_bounds(self, text: str, line: str) -> None:
        nodes = [parse_expression(word) for item in split_commas(text) for word in split_words(item)]
        triples = list(zip(nodes[::3], nodes[1::3], nodes[2::3], strict=False))
        if not nodes or len(nodes) % 3 or not all(tree.applied_name(node) for node, _, _ in triples):
            raise EvliteError(
                "@bounds needs a lower and an upper limit after each coefficient.",
                "Write NA for none: @bounds c(1) 0 na c(2) -1 1",
            )
        self.bounds += [(*triple, line) for triple in triples]

    def _add_state(self, equation: Equation) -> None:
        if not isinstance(equation.left, tree.Name):
            raise EvliteError(
                f"A state must be a plain name, not the expression {equation.left}.",
                "Define the transformed quantity as the state itself. "
                "If the left side is observed data, the line should be a @signal.",
            )
        name = equation.left.name
        check_name(name)
        if name in self.states:
            raise EvliteError(
                f"The state {name.upper()} is defined twice.",
                "Each state has one equation. Redeclaring an sspace keeps its text, so appended lines "
                "pile up: delete(noerr) the sspace before declaring it again.",
            )
        self.states[name] = equation

    def _add_error(self, name: str, line: str) -> None:
        check_name(name)
        self.errors.setdefault(name, line)

    def _add_evar(self, equation: Equation) -> None:
        kind = tree.applied_name(equation.left).lstrip("@")
        arguments = equation.left.arguments if isinstance(equation.left, tree.Apply) else ()
        names = [argument.name for argument in arguments if isinstance(argument, tree.Name)]
        if len(names) != len(arguments) or len(names) != {"var": 1, "cov": 2}.get(kind):
            raise EvliteError(
                "Syntax error after @evar.", "Write: @evar var(e1) = ... or @evar cov(e1, e2) = ..."
            )
        self._set_covariance(names[0], names[-1], equation.right, equation.line)

    def _set_covariance(self, first: str, second: str, value: Node, line: str) -> None:
        pair = (min(first, second), max(first, second))
        earlier = self.covariances.get(pair)
        if earlier is not None and earlier.right != value:
            what = (
                f"variance of {first.upper()}"
                if first == second
                else f"covariance of {' and '.join(pair).upper()}"
            )
            raise EvliteError(
                f"The {what} is given twice.", f'Remove this line or the other: "{earlier.line}"'
            )
        self.covariances[pair] = Equation(tree.ZERO, value, line)

    def _error_term(self, node: Node, line: str) -> Node | None:
        """Declare the error of `[ename = e, var = ...]`, and return its name."""
        if not (isinstance(node, tree.Special) and node.form == "error"):
            return None
        settings = dict(split_equation(str(part)) or ("", "") for part in node.parts)
        if len(settings) != len(node.parts) or not set(settings) <= {"var", "ename"}:
            raise EvliteError(
                f"Syntax error in the error term {node}.", "Write [var = ...], [ename = e], or both."
            )
        name = settings.get("ename", f"error${len(self.errors)}")
        self._add_error(name, line)
        if "var" in settings:
            self._set_covariance(name, name, parse_expression(settings["var"]), line)
        return tree.Name(name)


@lru_cache(maxsize=64)
def parse_specification(lines: tuple[str, ...]) -> Specification:
    """Cached, because multi-start programs build the same model again and again. Do not change the result."""
    specification = Specification()
    for line in lines:
        specification.add(line)
    return specification
