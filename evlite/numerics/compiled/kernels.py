"""How the kernels are compiled, kept on disk and called."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import cgutils, event, types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so reference counting is switched off: it would cost more than a period does.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_addresses: dict[Any, int] = {}
_PACKAGE = Path(__file__).parents[1]


def _compiler(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles a kernel afresh for each constant that another kernel passes it.
    dispatcher.get_call_template = lambda given, named: template(tuple(map(types.unliteral, given)), named)
    return dispatcher


def kernel(function: F) -> F:
    """A function that only other kernels call."""
    return _compiler(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A kernel small and hot enough that the call would dominate."""
    return _compiler(function, no_cpython_wrapper=True, forceinline=True)


def entry_point(function: F) -> F:
    """A kernel that Python calls. Its machine code is kept on disk."""
    try:
        compiled = _compiler(function, cache=True)
    except RuntimeError:  # nowhere to write: compile in each process
        return _compiler(function)
    _forget_if_stale(compiled)
    return compiled


def _forget_if_stale(compiled: Any) -> None:
    """Numba watches only an entry point's own file, but its code includes kernels from other files."""
    sources = list(_PACKAGE.rglob("*.py"))
    newest = max(path.stat().st_mtime for path in sources)
    for index in Path(compiled.stats.cache_path).glob(f"*.{compiled.__name__}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < newest <= time.time():
                os.remove(index)


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce, self.once = announce, threading.Lock()

    def on_start(self, happening: Any) -> None:
        if self.once.acquire(blocking=False):
            self.announce()

    def on_end(self, happening: Any) -> None:
        pass


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled, and not if it is loaded from disk."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield


def address_of(entry: Any, *arguments: Any) -> int:
    """Where the machine code of an entry point starts, for `call_at`. Compiles or loads it if need be."""
    if entry not in _addresses:
        kinds = tuple(map(numba.typeof, arguments))
        entry.compile(kinds)
        result = entry.overloads[kinds]
        _addresses[entry] = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    return _addresses[entry]


@intrinsic
def _call_at(typing: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, arguments.types
        callee = builder.inttoptr(values[0], convention.get_function_type(types.float64, kinds).as_pointer())
        given = cgutils.unpack_tuple(builder, values[1])
        return convention.call_function(builder, callee, types.float64, kinds, given)[1]

    return types.float64(types.intp, arguments), generate


# call_at(address, arguments) calls an entry point that returns a float. Called by name, it would be
# copied into each caller and each caller's callers, and optimised again in every one.
call_at: Any = _call_at
