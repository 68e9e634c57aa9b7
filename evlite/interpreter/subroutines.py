"""Subroutine headers, and passing arguments by reference."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass
from functools import cached_property, partial

from evlite.errors import EvliteError, did_you_mean, plural, with_article
from evlite.interpreter.expressions import Code, Compiler, is_cell
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import split_commas
from evlite.objects.group import Group
from evlite.objects.matrix import MATRIX_KINDS, Matrix
from evlite.objects.page_building import default_objects
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Column
from evlite.objects.values import cell_number, describe, to_integer, to_number, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.scope import Scope, Slot
from evlite.workfile.page import WorkfileObject

_HEADER = re.compile(r"(local\s+)?([\w$]+)\s*(?:\((.*)\))?", re.IGNORECASE)
_CALL = re.compile(r"([\w$]+)\s*(?:\((.*)\))?")
_PARAMETER = re.compile(r"(\w+)\s+([!%]?[\w$]+)")


@dataclass(frozen=True)
class Header:
    name: str
    is_local: bool
    parameters: tuple[tuple[str, str], ...]  # (type, name)


def parse_header(text: str) -> Header:
    hint = "Write: subroutine [local] name(series x, scalar k)"
    match = _HEADER.fullmatch(text.strip())
    if match is None:
        raise EvliteError("Syntax error in the subroutine's first line.", hint)
    parameters = []
    for item in split_commas(match.group(3) or ""):
        parameter = _PARAMETER.fullmatch(item.lower())
        if parameter is None:
            raise EvliteError(f'The parameter "{item}" needs a type and a name.', hint)
        parameters.append((parameter.group(1), parameter.group(2)))
    return Header(match.group(2).lower(), bool(match.group(1)), tuple(parameters))


def parse_call(text: str) -> tuple[str, list[str]]:
    match = _CALL.fullmatch(text.strip())
    if match is None:
        raise EvliteError("Syntax error in call.", "Write: call name(argument, argument)")
    return match.group(1).lower(), split_commas(match.group(2) or "")


def undefined(name: str, defined: Iterable[str]) -> EvliteError:
    hint = did_you_mean(name, defined) or "Define it, or include the file that does."
    return EvliteError(f"There is no subroutine {name.upper()}.", hint)


def check_count(header: Header, arguments: Sized) -> None:
    if len(arguments) != len(header.parameters):
        listed = ", ".join(" ".join(parameter) for parameter in header.parameters)
        raise EvliteError(
            f"{header.name.upper()} takes {plural(len(header.parameters), 'argument')}, "
            f"but was given {len(arguments)}.",
            f"It is defined as {header.name}({listed}).",
        )


class Argument:
    """What a call has written for one parameter. It is parsed once, however often the call runs."""

    def __init__(self, compiler: Compiler, text: str) -> None:
        self.compiler = compiler
        self.text = text

    @cached_property
    def node(self) -> tree.Node:
        return parse_expression(self.text)

    @cached_property
    def value(self) -> Code:
        return self.compiler.code(self.node, False)


def _wrong_type(kind: str, node: tree.Node, value: Value) -> EvliteError:
    return EvliteError(f"{with_article(kind).capitalize()} is needed, but {node} is {describe(value)}.")


Writer = Callable[[float | str], None]


class Frame:
    """Binds the arguments of one call for the length of a `with` block.

    Objects are passed as slots. Numbers and strings are copied in and written back on return, which
    lets a `!x`, a scalar and a matrix element all stand for either spelling of a parameter.
    """

    def __init__(self, context: Context, header: Header, arguments: list[Argument]) -> None:
        check_count(header, arguments)
        self.context = context
        self.scope = Scope({})
        if header.is_local:
            self.scope.own_objects = default_objects(len(context.page)) if context.workfiles else {}
        self.variables: dict[str, float | str] = {}
        self.returns: list[tuple[str, float | str, Writer]] = []  # (parameter, the value passed, writer)
        for index, (kind, name) in enumerate(header.parameters):
            try:
                self._bind(kind, name, arguments[index])
            except EvliteError as error:
                problem = f"Argument {name} of {header.name.upper()}: {error.problem}"
                raise type(error)(problem, error.hint) from None

    def __enter__(self) -> None:
        context = self.context
        self.outer_scope, self.outer_variables = context.scope, context.variables.copy()
        context.variables.update(self.variables)
        context.scope = self.scope

    def __exit__(self, *_: object) -> None:
        results = [(self._current(name), passed, write) for name, passed, write in self.returns]
        self.context.scope = self.outer_scope
        self._restore_variables()
        for value, passed, write in results:
            if value is not None and value is not passed:
                write(value)
        if self.scope.saved_sample is not None:
            page, sample = self.scope.saved_sample
            page.sample = sample if len(sample.dates) == len(page) else page.sample

    def _restore_variables(self) -> None:
        """Those that parameters hid. After a local subroutine, all."""
        variables, outer = self.context.variables, self.outer_variables
        for name in self.variables if self.scope.own_objects is None else list(variables):
            if name in outer:
                variables[name] = outer[name]
            else:
                variables.pop(name, None)

    def _bind(self, kind: str, name: str, argument: Argument) -> None:
        node = argument.node
        found = self.context.find(node.name) if isinstance(node, tree.Name) else None
        if kind in ("scalar", "string") and (name[0] in "!%" or found is None or found.kind != kind):
            self._bind_value(kind, name, argument)
            return
        if found is None:
            found = self._temporary(kind, node)
            slot = Slot({name: found}, name)
        else:
            slot = self.context.slot(str(node))
        if found.kind != kind and not (kind in MATRIX_KINDS.split() and isinstance(found, Matrix)):
            raise _wrong_type(kind, node, found)
        self.scope.parameters[name] = slot
        if isinstance(found, Group) and self.scope.own_objects is not None:
            self._reveal_members(found)

    def _temporary(self, kind: str, node: tree.Node) -> WorkfileObject:
        if isinstance(node, tree.Name) and node.name[0] != "@" and node.name not in ("rnd", "nrnd"):
            hint = f"Declare it before the call, even if it is an output: {kind} {node}"
            raise EvliteError(f"{node.name.upper()} is not defined.", hint)
        value = self.context.evaluate(node, series=kind in ("series", "alpha"))
        if not isinstance(value, WorkfileObject):
            raise _wrong_type(kind, node, value)
        return value.copy()

    def _reveal_members(self, group: Group) -> None:
        for node in (node for text in group.members for node in tree.walk(parse_expression(text))):
            if isinstance(node, tree.Name) and self.context.find(node.name) is not None:
                self.scope.parameters.setdefault(node.name, self.context.slot(node.name))

    def _bind_value(self, kind: str, name: str, argument: Argument) -> None:
        value = argument.value()
        if kind == "string":
            value = to_string(value)
        elif type(value) is not float:
            value = to_number(cell_number(value) if is_cell(self.context, argument.node) else value)
        if name[0] in "!%":
            self.variables[name] = value
        else:
            held = String(value) if kind == "string" else Scalar(value)
            self.scope.parameters[name] = Slot({name: held}, name)
        if write := self._writer(argument.node):
            self.returns.append((name, value, write))

    def _writer(self, node: tree.Node) -> Writer | None:
        context = self.context
        if isinstance(node, tree.Variable):
            return partial(context.variables.__setitem__, node.name)
        name = node.name if isinstance(node, tree.Name) else tree.applied_name(node)
        found = context.find(name) if name and name[0] != "@" else None
        if isinstance(found, Scalar | String):
            return partial(setattr, found, "value")
        if found is not None and isinstance(node, tree.Apply) and not isinstance(found, Group | Column):
            indices = [to_integer(context.evaluate(index)) for index in node.arguments]
            return partial(found.set_element, indices)
        return None

    def _current(self, name: str) -> float | str | None:
        if name[0] in "!%":
            return self.context.variables.get(name)
        held = self.scope.parameters[name].get()
        return held.value if isinstance(held, Scalar | String) else None
