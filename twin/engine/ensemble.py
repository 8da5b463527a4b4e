"""The members' arrays, laid out for the kernel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.engine.system import Floats, System

FIRST_STEP = 1e-5  # days
LINE = 8  # doubles in a cache line, and in the widest vector
ALIGNMENT = 128  # bytes: CPUs fetch cache lines in pairs


@dataclass(frozen=True)
class MemberArrays:
    """The members' arrays: views, one column to a member, of buffers whose rows are `stride` long."""

    x: Floats
    p: Floats
    y: Floats
    step: Floats
    left: Floats  # time still to go
    failed: NDArray[np.bool_]
    stride: int


def allocate(system: System, members: int) -> MemberArrays:
    # An odd number of cache lines: with a power of two, a member's rows would all compete for one cache set.
    stride = 1 if members == 1 else (-(-members // LINE) | 1) * LINE

    def rows(count: int) -> Floats:
        return aligned(count * stride, np.float64).reshape(count, stride)

    step, left = rows(2)
    step[:] = FIRST_STEP
    failed = aligned(stride, np.bool_)
    failed[members:] = True  # so the kernel takes no steps for the padding
    x, p, y = (rows(symbols.numel())[:, :members] for symbols in (system.x, system.p, system.y))
    return MemberArrays(x, p, y, step[:members], left[:members], failed[:members], stride)


def aligned(size: int, dtype: type[np.generic]) -> np.ndarray:
    length = size * np.dtype(dtype).itemsize
    raw = np.zeros(length + ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % ALIGNMENT
    return raw[start : start + length].view(dtype)
