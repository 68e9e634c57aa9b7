"""Calling kernels from Python.

    EVALUATE = Entry("evlite.numerics.kalman.likelihood", "evaluate", "state space")
    EVALUATE(work, point, wanted)

The kernel's arguments are annotated as structs, int or float, and it returns a float. A call releases the
GIL. The first one loads the machine code from the cache, which takes milliseconds and needs no numba, or
else has it compiled by `build`.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from evlite.errors import EvliteError
from evlite.numerics.compiled import cache
from evlite.numerics.compiled.structs import Struct

_BUILDER = "evlite.numerics.compiled.build"
_announce: ContextVar[Callable[[str], None] | None] = ContextVar("announce", default=None)
_loading = threading.Lock()


class Entry:
    def __init__(self, module: str, name: str, subject: str) -> None:
        """`subject` completes "Compiling the ... kernels"."""
        self.module, self.name, self.subject = module, name, subject
        self._address, self._function = 0, None

    @property
    def address(self) -> int:
        """For `kernels.call_at`."""
        prepare(self)
        return self._address

    def __call__(self, *arguments: Struct | float) -> float:
        if self._function is None:
            prepare(self)
        function: Any = self._function
        result, exception = ctypes.c_double(), ctypes.c_void_p()
        if function(result, exception, *[a.address if isinstance(a, Struct) else a for a in arguments]) > 0:
            raise IndexError(f"the kernel {self.name} failed")  # as under NUMBA_BOUNDSCHECK=1
        return result.value

    def _key(self) -> str:
        from evlite.numerics.compiled.machine_code import host_description

        parts = cache.source_digest(self.module, _BUILDER), host_description(), os.getenv("NUMBA_BOUNDSCHECK")
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]

    @property
    def _file_name(self) -> str:
        return f"{self.module.removeprefix('evlite.numerics.')}.{self.name}"

    def _load(self, data: bytes) -> bool:
        from evlite.numerics.compiled.machine_code import MachineCode

        if (code := MachineCode.from_bytes(data)) is None:
            return False
        # Numba's convention: a status comes back, and the result and any exception go through pointers.
        outputs = ctypes.POINTER(ctypes.c_double), ctypes.POINTER(ctypes.c_void_p)
        inputs = [ctypes.c_double if is_float else ctypes.c_int64 for is_float in code.takes_float]
        self._address = code.load()
        self._function = ctypes.CFUNCTYPE(ctypes.c_int32, *outputs, *inputs)(self._address)  # type: ignore[assignment]
        return True


@contextmanager
def announcing_compilation(announce: Callable[[str], None]) -> Iterator[None]:
    """Pass `announce` a line for the user if anything has to be compiled."""
    token = _announce.set(announce)
    try:
        yield
    finally:
        _announce.reset(token)


def prepare(*entries: Entry) -> None:
    """Load these entry points. Those that are not in the cache are compiled side by side."""
    if all(entry._function for entry in entries):
        return
    with _loading:
        keys = {entry: entry._key() for entry in entries if entry._function is None}
        lacking = [e for e, key in keys.items() if not any(map(e._load, cache.stored(e._file_name, key)))]
        if not lacking:
            return
        folder = cache.writable_folder()
        if announce := _announce.get():
            announce(f"Compiling the {lacking[0].subject} kernels. {_how_often(folder is not None)}")
        for entry, data in zip(lacking, _compiled(lacking), strict=True):
            if not entry._load(data):
                raise EvliteError("Compiling failed: something else wrote to Python's standard output.")
            if folder is not None:
                cache.store(folder, entry._file_name, keys[entry], data)


def _how_often(kept: bool) -> str:
    if kept:
        return "This happens once, on first use."
    return "They cannot be kept, so every run will wait for this: set EVLITE_CACHE_DIR to a writable folder."


def _compiled(entries: Sequence[Entry]) -> list[bytes]:
    import subprocess

    path = os.pathsep.join(filter(None, [str(cache.ROOT), *sys.path]))
    environment = os.environ | {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "PYTHONPATH": path}
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    }
    with ExitStack() as stack:
        builders = []
        for entry in entries:  # -P keeps the user's own folder, and any numpy.py in it, off the path
            command = [sys.executable, "-P", "-m", _BUILDER, entry.module, entry.name]
            builders.append(stack.enter_context(subprocess.Popen(command, env=environment, **pipes)))
            stack.callback(builders[-1].kill)
        results = [builder.communicate() for builder in builders]
    for builder, (_, complaint) in zip(builders, results, strict=True):
        if builder.returncode:
            detail = complaint.decode(errors="replace").strip()
            detail = detail if os.environ.get("EVLITE_TRACEBACK") else detail.rpartition("\n")[2]
            raise EvliteError(f"Compiling failed: {detail}", "Check numba: python -m pip install -U numba")
    return [code for code, _ in results]
