"""Workfile objects to JSON and back, by their dataclass fields.

Reading is led by the fields' type hints. So a file can only ever build the classes that those name,
and a value of the wrong type is refused here, before any command meets it.

A file names an object by its `kind` and a part of one by its `stored_as`, never by its class or module.
"""

from __future__ import annotations

import dataclasses
import math
import re
import struct
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.formats import limits
from evlite.formats.damage import Damaged, Unreadable, entry, printable, require
from evlite.runtime import registry
from evlite.workfile.page import WorkfileObject

ARRAY_TYPES = frozenset("|b1 |i1 |u1 <i2 <u2 <i4 <u4 <i8 <u8 <f4 <f8 <c16".split())  # noqa: SIM905
_WRONG_TYPE = "a field is of the wrong type"


class Encoder:
    """Gives JSON values. Numeric arrays are set aside in `arrays`, to be stored one after another."""

    def __init__(self) -> None:
        self.arrays: dict[int, NDArray[Any]] = {}  # by offset
        self.size = 0

    def encode(self, value: Any, depth: int = 0) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": struct.pack(">d", value).hex()}
        if value is None or isinstance(value, str | float | int):
            return value
        if depth > limits.DEEPEST_NESTING:
            raise limits.too_deep()
        if isinstance(value, list | tuple):
            items = [self.encode(item, depth + 1) for item in value]
            return items if isinstance(value, list) else {"tuple": items}
        if isinstance(value, dict):
            return {"dict": [[self.encode(part, depth + 1) for part in pair] for pair in value.items()]}
        if isinstance(value, np.ndarray):
            return self._array(value)
        require(dataclasses.is_dataclass(value), f"a {type(value).__name__} is not plain data")
        cls: Any = type(value)
        fields = {name: self.encode(getattr(value, name), depth + 1) for name in field_hints(cls)}
        if isinstance(value, WorkfileObject):
            return {"object": value.kind, "fields": fields}
        return {"record": cls.stored_as, "fields": fields}

    def verbatim(self, value: Any) -> Any:
        """The JSON that `Decoder.verbatim` was given, with its arrays at their new places."""
        if isinstance(value, np.ndarray):
            return self._array(value)["offset"]
        if isinstance(value, dict):
            return {key: self.verbatim(item) for key, item in value.items()}
        return list(map(self.verbatim, value)) if isinstance(value, list) else value

    def _array(self, array: NDArray[Any]) -> dict[str, Any]:
        if array.dtype.kind in "OU":
            return {"strings": array.ravel().tolist(), "shape": list(array.shape)}
        array = array.astype(array.dtype.newbyteorder("<"), copy=False)
        record = {"array": array.dtype.str, "shape": list(array.shape), "offset": self.size}
        if array.size:
            self.arrays[self.size] = array
            self.size += array.nbytes
        return record


@cache
def field_hints(cls: Any) -> dict[str, Any]:
    """The fields that are saved: those that the constructor takes."""
    hints = typing.get_type_hints(cls)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls) if field.init}


class Decoder:
    """`fetch(offset, dtype, count)` gives the elements of a stored array."""

    def __init__(self, fetch: Callable[[int, np.dtype[Any], int], NDArray[Any]]) -> None:
        self.fetch = fetch

    def decode(self, value: Any, hint: Any, depth: int = 0) -> Any:
        if type(value) is hint and hint in (str, float, int, bool):
            return value
        if depth > limits.DEEPEST_NESTING + 1:
            raise limits.too_deep()
        choices = _choices(hint)
        if isinstance(value, list):
            return self._sequence(value, list, choices, depth + 1)
        if not isinstance(value, dict):
            return _plain(value, choices)
        if "tuple" in value:
            return self._sequence(entry(value, "tuple", list), tuple, choices, depth + 1)
        if "fields" in value:
            return self._dataclass(value, choices, depth + 1)
        if "float" in value:
            return _plain(_float_from_bits(entry(value, "float", str)), choices)
        if "dict" in value:
            return self._dict(entry(value, "dict", list), choices, depth + 1)
        return self._array(value, choices)

    def verbatim(self, value: Any, depth: int = 0) -> Any:
        """JSON that is not understood, with the bytes of each array in the place of their offset."""
        if depth > 3 * limits.DEEPEST_NESTING:  # a level of an object takes up to three of JSON
            raise limits.too_deep()
        if isinstance(value, list):
            return [self.verbatim(item, depth + 1) for item in value]
        if not isinstance(value, dict):
            require(not isinstance(value, float) or math.isfinite(value), "a number is not valid")
            return value
        kept = {key: self.verbatim(item, depth + 1) for key, item in value.items()}
        if isinstance(value.get("array"), str) and "offset" in value:
            width = re.fullmatch(r"[<|][biufc]([0-9]{1,2})", value["array"])
            if width is None:
                raise Damaged("an array is of an unknown type")
            size = int(width[1]) * math.prod(_shape(value))
            kept["offset"] = self.fetch(entry(value, "offset", int), np.dtype("u1"), size)
        return kept

    def _sequence(self, items: list[Any], stored: type, choices: _Choices, depth: int) -> Any:
        kind, hints = _pick(choices, stored, Sequence, list, tuple)
        if kind is tuple and hints and hints[-1] is not Ellipsis:
            require(len(items) == len(hints), _WRONG_TYPE)
        else:
            hints = (hints or (Any,))[:1] * len(items)
        return stored([self.decode(item, hint, depth) for item, hint in zip(items, hints, strict=True)])

    def _dict(self, pairs: list[Any], choices: _Choices, depth: int) -> dict[Any, Any]:
        key_hint, value_hint = _pick(choices, dict, Mapping)[1] or (Any, Any)
        require(all(isinstance(pair, list) and len(pair) == 2 for pair in pairs), _WRONG_TYPE)
        decoded = [(self.decode(k, key_hint, depth), self.decode(v, value_hint, depth)) for k, v in pairs]
        try:
            return dict(decoded)
        except TypeError:
            raise Damaged(_WRONG_TYPE) from None

    def _array(self, record: dict[str, Any], choices: _Choices) -> NDArray[Any]:
        element = _numeric_element(_pick(choices, np.ndarray)[1])
        shape = _shape(record)
        if "strings" in record:
            strings = entry(record, "strings", list)
            require(len(strings) == math.prod(shape), "an array's size does not match its values")
            require(all(isinstance(text, str) for text in strings) and element is None, _WRONG_TYPE)
            return np.array(strings, dtype=object).reshape(shape)
        require(entry(record, "array", str) in ARRAY_TYPES, "an array is of an unknown type")
        stored = np.dtype(record["array"])
        array = self.fetch(entry(record, "offset", int), stored, math.prod(shape)).reshape(shape)
        if element is None:
            return array
        # Compiled code is given these arrays, and is compiled for one type of element.
        require(np.can_cast(stored, element), _WRONG_TYPE)
        return array.astype(element, copy=False)

    def _dataclass(self, record: dict[str, Any], choices: _Choices, depth: int) -> Any:
        cls = _object_class(record, choices) if "object" in record else _record_class(record, choices)
        hints, stored = field_hints(cls), entry(record, "fields", dict)
        if unknown := sorted(stored.keys() - hints.keys()):
            raise Unreadable(f"it needs a newer evlite, for its field {printable(unknown[0])}")
        fields = {name: self.decode(value, hints[name], depth) for name, value in stored.items()}
        try:
            return cls(**fields)
        except (TypeError, ValueError):
            raise Damaged("a field is missing or not valid") from None


_Choices = dict[Any, tuple[Any, ...]]  # the types that a hint allows, each with its parameters


@cache
def _choices(hint: Any) -> _Choices:
    origin, parameters = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return {kind: rest for part in parameters for kind, rest in _choices(part).items()}
    if hasattr(origin, "__value__"):  # an alias made by `type`, as NDArray is in newer numpy
        return _choices(origin.__value__[parameters] if parameters else origin.__value__)
    return {Any if origin is object else origin: parameters}


def _pick(choices: _Choices, *kinds: Any) -> tuple[Any, tuple[Any, ...]]:
    for kind in (*kinds, Any):
        if kind in choices:
            return kind, choices[kind]
    raise Damaged(_WRONG_TYPE)


def _plain(value: Any, choices: _Choices) -> Any:
    if type(value) in choices or Any in choices or value in choices.get(typing.Literal, ()):
        return value
    if isinstance(value, int) and abs(value) < 2**63 and (int in choices or float in choices):
        return int(value) if int in choices else float(value)
    if isinstance(value, float) and value.is_integer() and int in choices:
        return int(value)
    raise Damaged(_WRONG_TYPE)


def _shape(record: dict[str, Any]) -> list[int]:
    shape: list[int] = entry(record, "shape", list)
    sizes_fit = len(shape) <= 8 and all(type(size) is int and size >= 0 for size in shape)
    require(sizes_fit and math.prod(size or 1 for size in shape) < 2**40, "an array's shape is not valid")
    return shape


def _float_from_bits(digits: str) -> float:
    try:
        return struct.unpack(">d", bytes.fromhex(digits))[0]
    except (ValueError, struct.error):
        raise Damaged("a number is not valid") from None


def _numeric_element(array_hints: tuple[Any, ...]) -> Any:
    """The type of number that a hint such as NDArray[np.float64] names, or None."""
    element = next(iter(typing.get_args(array_hints[1])), None) if array_hints else None
    return element if isinstance(element, type) and issubclass(element, np.number | np.bool_) else None


def _object_class(record: dict[str, Any], choices: _Choices) -> Any:
    cls = registry.object_types().get(entry(record, "object", str))
    if cls is None:
        raise Unreadable("it needs a newer evlite")
    require(Any in choices or any(base in choices for base in cls.__mro__), _WRONG_TYPE)
    return cls


def _record_class(record: dict[str, Any], choices: _Choices) -> Any:
    """The stored name only tells apart several classes that a field allows, so a lone one needs none."""
    classes: list[Any] = [cls for cls in choices if dataclasses.is_dataclass(cls)]
    for cls in classes:  # grows as it goes, to take in subclasses at any depth
        classes += cls.__subclasses__()
    if len(classes) > 1:
        classes = [cls for cls in classes if getattr(cls, "stored_as", "") == record.get("record")]
    require(classes and not issubclass(classes[0], WorkfileObject), _WRONG_TYPE)
    return classes[0]
