"""Subroutine headers, and passing arguments by reference."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from evlite.errors import EvliteError, did_you_mean, plural, with_article
from evlite.interpreter.expressions import Code, Compiler, is_cell
from evlite.interpreter.fast_arithmetic import place_of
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
_VALUES = ("scalar", "string")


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


class _Parameter:
    """A parameter with its argument. `held` takes a number or string that is passed by value."""

    def __init__(self, kind: str, name: str, argument: Argument) -> None:
        self.kind, self.name, self.argument = kind, name, argument
        self.held: Any = String() if kind == "string" else Scalar()
        self.objects: dict[str, WorkfileObject] = {name: self.held}
        self.slot = Slot(self.objects, name)
        self.passed = self.held.value
        self.write: Writer | None = None
        self.hidden: float | str | None = None  # the variable that has the parameter's name
        self.store: Any = {}  # with `key`, the argument's place, once it is known to have one
        self.key = ""
        self.shared: tuple[Slot, type] | None = None  # the page's object that was last passed, and its type

    def write_back(self) -> None:
        """The subroutine may have replaced or deleted the object that it was given."""
        now, self.objects[self.name] = self.objects.get(self.name), self.held
        if self.write and isinstance(now, (Scalar, String)) and now.value is not self.passed:
            self.write(now.value)
        self.held.value = self.passed


class Frame:
    """Binds the arguments of a call, while it runs. A loop uses the same frame on each pass.

    Objects are passed as slots. Numbers and strings are copied in and written back on return, which
    lets a `!x`, a scalar and a matrix element all stand for either spelling of a parameter.
    """

    def __init__(self, context: Context, header: Header, arguments: list[Argument]) -> None:
        check_count(header, arguments)
        self.context, self.header, self.is_local, self.scope = context, header, header.is_local, Scope({})
        pairs = zip(header.parameters, arguments, strict=True)
        self.parameters = [_Parameter(kind, name, argument) for (kind, name), argument in pairs]
        self.to_bind = self.parameters  # a literal drops out, once it is bound
        self.variables = [each for each in self.parameters if each.name[0] in "!%" and each.kind in _VALUES]
        self.hides_variables = bool(self.variables) or header.is_local
        self.outer_variables: dict[str, float | str] = {}

    def call(self, run: Callable[[Any], None], body: object) -> None:
        """Bind the arguments, `run(body)`, and write the results back."""
        context, outer, scope = self.context, self.context.scope, self.scope
        if self.is_local:
            self._start_afresh()
        for each in self.to_bind:
            if (value := each.store.get(each.key)) is None:
                self._bind(each)
            else:
                each.passed = each.held.value = value
        if self.hides_variables:
            for each in self.variables:
                each.hidden, context.variables[each.name] = context.variables.get(each.name), each.passed
        context.scope, changes = scope, context.changes
        try:
            run(body)
        finally:
            context.scope = outer
            if self.hides_variables:
                self._restore_variables()
            for each in self.parameters:
                if each.held.value is not each.passed or context.changes != changes:
                    each.write_back()
            if scope.saved_sample is not None:
                (page, sample), scope.saved_sample = scope.saved_sample, None
                page.sample = sample if len(sample.dates) == len(page) else page.sample

    def _start_afresh(self) -> None:
        context, scope = self.context, self.scope
        scope.own_objects = default_objects(len(context.page)) if context.workfiles else {}
        scope.parameters = {each.name: each.slot for each in self.parameters if each.name[0] not in "!%"}
        self.outer_variables = context.variables.copy()

    def _restore_variables(self) -> None:
        """Those that parameters hid. After a local subroutine, all."""
        variables = self.context.variables
        for each in self.variables:
            each.held.value = variables.pop(each.name, each.passed)
            if each.hidden is not None:
                variables[each.name] = each.hidden
        if self.is_local:
            variables.clear()
            variables.update(self.outer_variables)
            self.scope.own_objects = {}

    def _bind(self, parameter: _Parameter) -> None:
        context, kind, name = self.context, parameter.kind, parameter.name
        if parameter.shared and context.scope is None and context.workfiles:
            slot, known = parameter.shared
            if slot.objects is context.workfiles[-1].active.objects and type(slot.get()) is known:
                self.scope.parameters[name] = slot
                return
        parameter.shared = parameter.write = None
        try:
            node = parameter.argument.node
            found = context.find(node.name) if type(node) is tree.Name else None
            if kind in _VALUES and (name[0] in "!%" or found is None or found.kind != kind):
                self._bind_value(parameter)
            else:
                self._bind_object(parameter, node, found)
        except EvliteError as error:
            problem = f"Argument {name} of {self.header.name.upper()}: {error.problem}"
            raise type(error)(problem, error.hint) from None

    def _bind_object(self, parameter: _Parameter, node: Any, found: WorkfileObject | None) -> None:
        kind, name = parameter.kind, parameter.name
        if found is None:
            found = self._temporary(kind, node)
            slot = Slot({name: found}, name)
        else:
            slot = self.context.slot(node.name)
        if found.kind != kind and not (kind in MATRIX_KINDS.split() and isinstance(found, Matrix)):
            raise _wrong_type(kind, node, found)
        self.scope.parameters[name] = slot
        if type(found) is Group and self.is_local:
            self._reveal_members(found)
        elif type(node) is tree.Name and slot.key == node.name:
            parameter.shared = slot, type(found)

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

    def _bind_value(self, parameter: _Parameter) -> None:
        node, value = parameter.argument.node, parameter.argument.value()
        if parameter.kind == "string":
            value = to_string(value)
        elif type(value) is not float:
            value = to_number(cell_number(value) if is_cell(self.context, node) else value)
        elif place := place_of(node, self.context.variables):
            parameter.store, parameter.key = place
            if type(node) is tree.Number:
                self.to_bind = [each for each in self.to_bind if each is not parameter]
        parameter.passed = parameter.held.value = value
        parameter.write = None if type(node) is tree.Binary else self._writer(node)
        if parameter.name[0] not in "!%":
            self.scope.parameters[parameter.name] = parameter.slot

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
