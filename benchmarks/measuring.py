"""Clocks and meters for the benchmarks."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from unittest.mock import patch

ONE_CORE = {"TWIN_THREADS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# A child's peak memory starts from its parent's, so a small process stands between.
_METER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
memory = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(json.dumps([time.perf_counter() - start, used.ru_utime + used.ru_stime, memory]))
"""


class Skipped(Exception):
    """Something that a benchmark needs is not there."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )


@dataclass(frozen=True)
class Cost:
    wall: float  # s
    cpu: float  # s
    memory: float = 0.0  # MB at the peak; of a command only


@contextmanager
def threads(count: int) -> Iterator[None]:
    with patch.dict(os.environ, TWIN_THREADS=str(count)):
        yield


def cost_of(work: Callable[[], object], repeats: int = 1) -> Cost:
    """The least of several tries, since other work on the machine can only add to a time."""
    costs = []
    for _ in range(repeats):
        wall = time.perf_counter()
        cpu = time.process_time()
        work()
        costs.append(Cost(time.perf_counter() - wall, time.process_time() - cpu))
    return _least(costs)


def cost_of_command(*arguments: object, repeats: int = 1) -> Cost:
    """Of the whole process `twin ARGUMENTS`, on one core."""
    command = [sys.executable, "-S", "-c", _METER, sys.executable, "-m", "twin", *map(str, arguments)]
    printed = (subprocess.check_output(command, env=os.environ | ONE_CORE) for _ in range(repeats))
    return _least([Cost(*json.loads(line)) for line in printed])


def _least(costs: list[Cost]) -> Cost:
    return Cost(min(c.wall for c in costs), min(c.cpu for c in costs), min(c.memory for c in costs))
