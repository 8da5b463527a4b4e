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
from twin.engine.kernel import kernel_text
from twin.engine.system import System

MAX_LOADED = 32

log = logging.getLogger(__name__)
loaded: dict[str, Kernel] = {}  # least recently used first
lock = threading.Lock()


def kernel_for(system: System, lanes: int) -> Kernel:
    with lock:
        key = fingerprint(system, lanes)
        kernel = loaded.pop(key) if key in loaded else Kernel(object_code(system, lanes, key))
        loaded[key] = kernel
        if len(loaded) > MAX_LOADED:
            del loaded[next(iter(loaded))]
        return kernel


def object_code(system: System, lanes: int, key: str) -> bytes:
    if (code := disk_cache.read(key)) is None:
        if (states := system.x.numel()) > 1:
            log.info("Compiling the equations of %d states; later runs reuse the result", states)
        with collector_paused():
            text = kernel_text(system, lanes)
        code = assemble(text)
        disk_cache.write(key, code)
    return code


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
    equations = system.function(system.rhs, system.y).serialize()
    tolerances = [float(tolerance) for tolerance in (system.rtol, *system.atol)]
    toolchain = cpu.identity(), ca.__version__, llvmlite.__version__, source_digest()
    return hashlib.sha256(f"{tolerances} {lanes} {toolchain} {equations}".encode()).hexdigest()


@cache
def source_digest() -> str:
    files = sorted(path for path in Path(__file__).parent.iterdir() if path.suffix in (".py", ".ll"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
