"""LLVM text to object code, and object code to functions that Python can call."""

import ctypes
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm

from twin.engine import cpu


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = cpu.identity()
    return llvm.Target.from_triple(triple).create_target_machine(cpu=name, features=features, opt=1, jit=True)


def assemble(text: str) -> bytes:
    # A context of its own frees the module's constants and types along with it.
    with llvm.create_context() as context, llvm.parse_assembly(text, context) as module:
        machine = target_machine()
        module.triple = machine.triple
        module.data_layout = str(machine.target_data)
        return bytes(machine.emit_object(module))


class Kernel:
    """The entry points of kernel.ll. They release the GIL, and are valid while this object lives."""

    def __init__(self, code: bytes) -> None:
        self._code = code  # LLVM reads it in place
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        pointer = ctypes.c_void_p
        self.advance: Callable[..., int] = self._entry("advance", ctypes.c_int32, pointer, pointer)
        self.observe: Callable[..., int] = self._entry("observe", ctypes.c_int32, pointer, pointer)
        self.share: Callable[..., int] = self._entry("share", ctypes.c_int32, pointer, pointer)
        self.forecast: Callable[..., float] = self._entry("forecast", ctypes.c_double, pointer)
        self.scratch_rows: int = self._entry("scratch_rows", ctypes.c_int64)()
        self.operations: int = self._entry("operations", ctypes.c_int64)()

    def _entry(self, name: str, *signature: Any) -> Any:
        return ctypes.CFUNCTYPE(*signature)(self._engine.get_function_address(name))
