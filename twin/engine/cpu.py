"""What this machine offers: SIMD lanes and cores."""

import os
from functools import cache

import llvmlite.binding as llvm


@cache
def identity() -> tuple[str, str, str]:
    """The target triple, the CPU's name and its features, as LLVM spells them."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform; the name then implies them
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def lanes(members: int) -> int:
    """How many members one instruction serves."""
    if members == 1:
        return 1
    features = identity()[2].split(",")
    return 8 if "+avx512f" in features else 4 if "+avx" in features else 2


def cores() -> int:
    """The cores that this process may use, and no more than TWIN_THREADS."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("TWIN_THREADS", "").strip()
    if not limit:
        return available
    if not limit.isdecimal() or int(limit) < 1:
        raise ValueError(f'TWIN_THREADS is "{limit}"; set it to a whole number, 1 or more')
    return min(available, int(limit))
