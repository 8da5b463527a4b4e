"""Runs a compiled kernel on an ensemble, on several threads when that pays."""

import ctypes
import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from twin.engine import cpu
from twin.engine.compiler import kernel_for
from twin.engine.ensemble import MemberArrays, aligned
from twin.engine.system import System

# Vector operations that justify one more thread: about 0.2 ms, a few times the cost of waking it.
THREAD_WORK = 300_000
CLAIMS_PER_THREAD = 8  # enough to even out blocks of unequal cost


class KernelArguments(ctypes.Structure):
    """All that the kernel needs to know of an ensemble, so that a call has two arguments."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("x", "p", "y", "step", "left", "failed")),
        *((name, ctypes.c_int64) for name in ("stride", "members", "claim", "cursor")),
    )


@cache
def pool(process: int) -> ThreadPoolExecutor:
    """One for each process, because threads do not survive a fork. They start as they are needed."""
    return ThreadPoolExecutor(max_workers=os.cpu_count(), thread_name_prefix=f"twin-engine-{process}")


class NativeSolver:
    """A compiled kernel, bound to the arrays of its members."""

    def __init__(self, system: System, ensemble: MemberArrays, threads: int) -> None:
        members = len(ensemble.failed)
        lanes = cpu.lanes(members)
        blocks = -(-members // lanes)
        self._kernel = kernel_for(system, lanes)
        self._threads = min(threads, blocks)
        self._ensemble = ensemble  # the kernel holds bare pointers into it
        arrays = ensemble.x, ensemble.p, ensemble.y, ensemble.step, ensemble.left, ensemble.failed
        claim = lanes * max(1, blocks // (self._threads * CLAIMS_PER_THREAD))
        self._frame = KernelArguments(
            *(array.ctypes.data for array in arrays), ensemble.stride, members, claim, 0
        )
        self._frame_at = ctypes.c_void_p(ctypes.addressof(self._frame))
        self._scratch = [aligned(self._kernel.scratch_rows * lanes, np.float64) for _ in range(self._threads)]
        self._scratch_at = [ctypes.c_void_p(scratch.ctypes.data) for scratch in self._scratch]

    def advance(self) -> int:
        """Use up each member's time left and compute the outputs. Nonzero if any time is still left."""
        if self._threads > 1:
            worthwhile = self._kernel.forecast(self._frame_at) * self._kernel.operations / THREAD_WORK
            if worthwhile >= 2:
                return self._advance_on(int(min(worthwhile, self._threads)))
        return self._kernel.advance(self._frame_at, self._scratch_at[0])

    def observe(self) -> None:
        self._kernel.observe(self._frame_at, self._scratch_at[0])

    def _advance_on(self, threads: int) -> int:
        self._frame.cursor = 0
        others = [pool(os.getpid()).submit(self._share, thread) for thread in range(1, threads)]
        try:
            unfinished = self._share(0)
        finally:
            # A thread that has not started by now would find nothing to do.
            results = [other.result() for other in others if not other.cancel()]
        return unfinished or any(results)

    def _share(self, thread: int) -> int:
        return self._kernel.share(self._frame_at, self._scratch_at[thread])
