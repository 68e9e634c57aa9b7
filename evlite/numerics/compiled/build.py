"""Compile one entry point, and write its machine code to standard output: python -m ...build MODULE NAME

Numba only translates. The whole call tree is then optimised once, which is much quicker than optimising
each kernel again inside every one of its callers.
"""

from __future__ import annotations

import gc
import importlib
import re
import sys
import typing

from llvmlite import binding as llvm
from numba.core import codegen

from evlite.numerics.compiled.kernels import compiled_type
from evlite.numerics.compiled.machine_code import MachineCode, host_machine

_KERNEL = re.compile("_ZN6evlite(?!.*lambda)")  # as numba mangles names


def build(module_name: str, name: str) -> MachineCode:
    dispatcher = getattr(importlib.import_module(module_name), name)
    hints = typing.get_type_hints(dispatcher.py_func)
    kinds = [kind for argument, kind in hints.items() if argument != "return"]
    dispatcher.compile(compiled_type(float)(*map(compiled_type, kinds)))
    result = dispatcher.overloads[dispatcher.signatures[-1]]
    module, symbol = llvm.parse_assembly(result.library.get_llvm_str()), result.fndesc.llvm_func_name
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    for function in module.functions:  # copying every kernel into its callers is slow, and gains nothing
        if _KERNEL.match(function.name) and b"alwaysinline" not in b" ".join(function.attributes):
            function.add_function_attribute("noinline")
    machine, tuning = host_machine(), llvm.create_pipeline_tuning_options(speed_level=2)
    # Loops are short, and those that matter are written in lanes already.
    tuning.loop_vectorization = tuning.loop_unrolling = tuning.slp_vectorization = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    externals = [
        value.name for value in (*module.functions, *module.global_variables) if value.is_declaration
    ]
    return MachineCode(
        symbol,
        [kind is float for kind in kinds],
        [name for name in externals if not name.startswith("llvm.")],
        machine.emit_object(module),
    )


if __name__ == "__main__":
    gc.disable()  # the process is short, and collecting would take a quarter of its time
    # Numba would optimise every kernel as it goes and make machine code of it, which is never run here.
    # A version of numba that lacks one of these methods is only slower.
    for method in ("_finalize_specific", "_optimize_functions", "_optimize_final_module"):
        setattr(codegen.JITCodeLibrary, method, lambda *_: None)
    setattr(codegen.JITCPUCodegen, "set_env", lambda *_: None)  # noqa: B010
    sys.stdout.buffer.write(build(*sys.argv[1:]).to_bytes())
