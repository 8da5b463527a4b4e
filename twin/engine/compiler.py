"""A system's kernel: from memory, else from disk, else compiled."""

import gc
import hashlib
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import casadi as ca
import llvmlite

from twin.engine import cpu, disk_cache
from twin.engine.jit import Kernel, assemble
from twin.engine.kernel import kernel_texts
from twin.engine.system import System

MAX_LOADED = 32

log = logging.getLogger(__name__)
loaded: dict[str, Kernel] = {}  # least recently used first
lock = threading.Lock()


def kernel_for(system: System, lanes: int) -> Kernel:
    return kernels_for(system, [lanes])[0]


def kernels_for(system: System, widths: list[int]) -> list[Kernel]:
    with lock:
        keys = {lanes: fingerprint(system, lanes) for lanes in widths}
        codes = {lanes: disk_cache.read(key) for lanes, key in keys.items() if key not in loaded}
        compiled = compile_kernels(system, [lanes for lanes, code in codes.items() if code is None])
        for lanes, code in compiled.items():
            disk_cache.write(keys[lanes], code)
        for lanes, key in keys.items():
            loaded[key] = loaded.pop(key) if key in loaded else Kernel(codes[lanes] or compiled[lanes])
        kernels = [loaded[key] for key in keys.values()]
        while len(loaded) > MAX_LOADED:
            del loaded[next(iter(loaded))]
        return kernels


def compile_kernels(system: System, widths: list[int]) -> dict[int, bytes]:
    """The object code for each number of lanes."""
    if not widths:
        return {}
    if (states := system.x.numel()) > 1:
        log.info("Compiling the equations of %d states; later runs reuse the result", states)
    with collector_paused():
        texts = kernel_texts(system, widths)
    return {lanes: assemble(text) for lanes, text in texts.items()}


@contextmanager
def collector_paused() -> Iterator[None]:
    """A graph of operations holds no garbage while it grows, and searching it for some is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def fingerprint(system: System, lanes: int) -> str:
    """A digest of all that the object code depends on."""
    tolerances = [float(tolerance) for tolerance in (system.rtol, *system.atol)]
    toolchain = cpu.identity(), ca.__version__, llvmlite.__version__, source_digest()
    return hashlib.sha256(f"{tolerances} {lanes} {toolchain} {system.digest}".encode()).hexdigest()


@cache
def source_digest() -> str:
    files = sorted(path for path in Path(__file__).parent.iterdir() if path.suffix in (".py", ".ll"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
