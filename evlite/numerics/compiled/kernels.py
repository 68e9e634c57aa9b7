"""What kernels are written with: their decorators, the fields of structs, and calls by address."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from evlite.numerics.compiled.structs import Field, fields

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate or raise, so their machine code needs nothing of numba's or Python's to run.
_OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
_OPTIONS["no_rewrites"] = True  # numba's passes for array expressions only cost time here
_WORD = ir.IntType(64)


def kernel(function: F, *, inline: bool = False) -> F:
    dispatcher: Any = numba.njit(**_OPTIONS, forceinline=inline)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles a kernel afresh for each constant that another kernel passes it.
    dispatcher.get_call_template = lambda given, named: template(tuple(map(types.unliteral, given)), named)
    return dispatcher


def inlined(function: F) -> F:
    """A kernel small and hot enough that the call would dominate."""
    return kernel(function, inline=True)


class _StructType(types.Type):
    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(name=f"{cls.__module__}.{cls.__name__}")


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


def compiled_type(kind: Any, dimensions: int = 0) -> Any:
    if dimensions:
        return types.Array(getattr(types, kind), dimensions, "C")
    return {int: types.int64, float: types.float64, bool: types.boolean}.get(kind) or _StructType(kind)


@infer_getattr
class _StructFields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:  # type: ignore[override]
        field = fields(struct.cls).get(name)
        return field and compiled_type(field.kind, field.dimensions)


def _place(builder: Any, struct: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(word)], inbounds=True), kind.as_pointer())


def _fixed(builder: Any, struct: Any, word: int, kind: Any) -> Any:
    """An address or a length. Knowing that it never changes, the compiler loads it once for a whole loop."""
    value = builder.load(_place(builder, struct, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _array(context: Any, builder: Any, struct: Any, field: Field) -> Any:
    kind = compiled_type(field.kind, field.dimensions)
    element = context.get_data_type(kind.dtype)
    shape = [_fixed(builder, struct, field.word + 1 + axis, _WORD) for axis in range(field.dimensions)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = _fixed(builder, struct, field.word, element.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, kind: Any, struct: Any, name: str) -> Any:
    field = fields(kind.cls)[name]
    if field.dimensions:
        return _array(context, builder, struct, field)
    if field.kind not in (int, float, bool):
        return _fixed(builder, struct, field.word, _WORD.as_pointer())
    value = builder.load(
        _place(builder, struct, field.word, ir.DoubleType() if field.kind is float else _WORD)
    )
    return builder.icmp_signed("!=", value, _WORD(0)) if field.kind is bool else value


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = fields(signature.args[0].cls)[name]
    stored = types.float64 if field.kind is float else types.int64
    value = context.cast(builder, arguments[1], signature.args[1], stored)
    builder.store(value, _place(builder, arguments[0], field.word, value.type))


@intrinsic
def _call_at(typing: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, arguments.types
        callee = builder.inttoptr(values[0], convention.get_function_type(types.float64, kinds).as_pointer())
        given = cgutils.unpack_tuple(builder, values[1])
        return convention.call_function(builder, callee, types.float64, kinds, given)[1]

    return types.float64(types.intp, arguments), generate


# call_at(address, arguments) calls the `Entry` at that address. A struct's own address may stand for it.
call_at: Any = _call_at
