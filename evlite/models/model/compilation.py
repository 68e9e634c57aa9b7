"""A specification as a program on the tape, which reads columns of data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from evlite.errors import unsupported
from evlite.language.tree import Binary, Name, Node
from evlite.models.model.forms import Form, Lowering, leaves, now, substituted, with_arma
from evlite.models.model.specification import Specification
from evlite.models.model.statements import Equation, names_in, quoting
from evlite.models.translation import Translator, joined
from evlite.numerics.solver.program import Program
from evlite.numerics.tape.tape import Tape


class Variant(NamedTuple):
    """The settings that change the program."""

    dynamics: str = "d"
    structural: bool = False
    has_errors: bool = False
    redraws_coefficients: bool = False


class Term(NamedTuple):
    """A column that the interpreter evaluates."""

    node: Node
    equation: Equation  # the first that holds it
    names: set[str]  # of its variables


def error_name(variable: str) -> str:
    return f"{variable}$error"


@dataclass(eq=False)
class Compiled:
    """The first columns are the variables of `forms`."""

    specification: Specification
    forms: list[Form]
    columns: dict[Node, Equation]  # each with the first equation that reads it
    drawn: set[str]  # the names of the columns that are zero but for random draws
    program: Program
    registers: dict[Node, int]
    numbers: dict[Node, float]  # lags and lengths that were read from the workfile

    @cached_property
    def named(self) -> dict[str, int]:
        """The column of each series and each kind of draw."""
        names = {node.name: column for column, node in enumerate(self.columns) if isinstance(node, Name)}
        constants = self.specification.constants
        return {name: column for name, column in names.items() if name[0] != "@" and name not in constants}

    @cached_property
    def terms(self) -> dict[int, Term]:
        """The other columns."""
        plain, constants = set(self.named.values()), self.specification.constants
        return {
            column: Term(node, equation, set(names_in(node)) - constants)
            for column, (node, equation) in enumerate(self.columns.items())
            if column not in plain
        }

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The longest lag and the longest lead."""
        offsets = [0, *(offset for _, _, offset in self.program.reads)]
        return -min(offsets), max(offsets)


def compiled(specification: Specification, variant: Variant, number: Callable[[Node], float]) -> Compiled:
    kept: Compiled | None = specification.compiled.get(variant)
    if kept is None or any(number(node) != value for node, value in kept.numbers.items()):
        kept = specification.compiled[variant] = _compile(specification, variant, number)
    return kept


def _compile(specification: Specification, variant: Variant, number: Callable[[Node], float]) -> Compiled:
    lowering = Lowering(specification.equations, specification.constants, number)
    equations = list(specification.equations.values())
    drawn = {error_name(each.variable) for each in equations if variant.has_errors and not each.identity}
    if variant.redraws_coefficients:
        equations = _with_drawn_coefficients(specification, drawn)
    expanded = [[each] if variant.structural else with_arma(each) for each in equations]
    innovations = [each for group in expanded for each in group[1:]] if variant.dynamics == "d" else []
    forms = [lowering.form(each) for each in (*(group[0] for group in expanded), *innovations)]
    if lowering.simultaneous and variant.dynamics != "d":
        hint = "Solve dynamically, or write the function out."
        raise unsupported(f"{lowering.simultaneous[0]} in a static or fit solve", hint)
    # In a fit only an equation's own variable is unknown, so it needs a node apart from the data's.
    names = [form.equation.variable for form in forms]
    unknowns = [Name(name) if variant.dynamics == "f" else now(name) for name in names]
    columns: dict[Node, Equation] = {
        Name(name): form.equation for name, form in zip(names, forms, strict=True)
    }
    registers: dict[Node, None] = dict.fromkeys(unknowns)
    results, implicit = [], []
    for form, name in zip(forms, names, strict=True):
        errors = [now(error_name(name))] if error_name(name) in drawn else []
        value = form.solved(errors)
        result = value or form.gap(errors)
        results.append(substituted(result, now(name), Name(name)) if variant.dynamics == "f" else result)
        implicit.append(value is None)
        for leaf in leaves(results[-1]):
            registers[leaf] = None
            columns.setdefault(leaf.operand, form.equation)
    variables = {node: register for register, node in enumerate(registers)}
    translator, outputs = Translator(Tape(len(variables)), variables, "variable"), []
    for form, result in zip(forms, results, strict=True):
        with quoting(form.equation.title):
            outputs.append(translator.register(result))
    for (node, _), register in zip(translator.inputs, translator.tape.inputs, strict=True):
        translator.tape.constants[register] = number(node)  # numbers that a function's definition combines
    numbered = {node: column for column, node in enumerate(columns)}
    reads = [
        (register, numbered[leaf.operand], leaf.periods)
        for register, node in enumerate(registers)
        if register >= len(forms)
        for leaf in leaves(node)
    ]
    program = Program(translator.tape, outputs, implicit, reads)
    return Compiled(specification, forms, columns, drawn, program, translator.registers, lowering.numbers)


def _with_drawn_coefficients(specification: Specification, drawn: set[str]) -> list[Equation]:
    """Each linked coefficient's departure from its estimate is a variable, whose name joins `drawn`."""
    terms = {name: [equation.right] for name, equation in specification.equations.items()}
    for draws, _ in specification.coefficients:
        drawn.update(draws)
        for name, (variable, regressor) in draws.items():
            terms[variable].append(Binary("*", Name(name), regressor))
    return [replace(each, right=joined(terms[name])) for name, each in specification.equations.items()]
