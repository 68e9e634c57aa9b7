"""An entry point's machine code: as bytes with a checksum, and loaded into this process."""

from __future__ import annotations

import hashlib
import json
import sys
from functools import cache
from typing import Any, NamedTuple

import llvmlite
from llvmlite import binding as llvm

_engines: list[Any] = []  # each owns the memory of the code that it loaded


@cache
def processor() -> tuple[str, str]:
    """Its name and its features. Code is compiled for exactly these."""
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""


def host_description() -> str:
    return " ".join([llvmlite.__version__, llvm.get_process_triple(), *processor()])


def host_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # The relocation models are those that numba itself uses.
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        *processor(), opt=2, reloc=relocation, codemodel="jitdefault", jit=True
    )


class MachineCode(NamedTuple):
    symbol: str
    takes_float: list[bool]  # for each argument; the others are whole numbers and structs
    externals: list[str]  # the functions that it calls, such as the C library's exp
    code: bytes

    def to_bytes(self) -> bytes:
        content = json.dumps(self[:3]).encode() + b"\n" + self.code
        return hashlib.sha256(content).digest() + content

    @classmethod
    def from_bytes(cls, data: bytes) -> MachineCode | None:
        """None if the bytes are cut off or changed."""
        if hashlib.sha256(data[32:]).digest() != data[:32]:
            return None
        description, _, code = data[32:].partition(b"\n")
        return cls._make([*json.loads(description), code])

    def load(self) -> int:
        """The address of the entry point."""
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
        if sys.platform == "win32" or not all(map(llvm.address_of_symbol, self.externals)):
            from numba.core.registry import cpu_target

            cpu_target.target_context  # noqa: B018 - making it tells LLVM where the missing functions are
        engine.add_object_file(llvm.ObjectFileRef.from_data(self.code))
        engine.finalize_object()
        _engines.append(engine)
        return engine.get_function_address(self.symbol)
