"""Clocks and meters for the benchmarks."""

import compileall
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest.mock import patch

THIS_TREE = Path(__file__).resolve().parent.parent
PACKAGES = ("twin", "connectors", "controllers")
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
    return least_of(costs)


def cost_of_command(
    *arguments: object,
    repeats: int = 1,
    tree: Path = THIS_TREE,
    program: str | None = None,
    environment: Mapping[str, str] | None = None,
) -> Cost:
    """Of the whole process `twin ARGUMENTS`, on one core, with the code of `tree`.

    A `program` is Python source, which runs in place of `twin` and finds the arguments in `sys.argv`.
    """
    _prepare(tree)
    start = ["-m", "twin"] if program is None else ["-c", program]
    command = [sys.executable, "-S", "-c", _METER, sys.executable, *start, *map(str, arguments)]
    variables = environment_for(tree) | dict(environment or {})
    printed = (subprocess.check_output(command, env=variables) for _ in range(repeats))
    return least_of([Cost(*json.loads(line)) for line in printed])


def environment_for(tree: Path) -> dict[str, str]:
    """In it, Python imports the code of `tree`, whatever is installed or lies in the working folder."""
    return os.environ | ONE_CORE | {"PYTHONPATH": str(tree), "PYTHONSAFEPATH": "1"}


@cache
def _prepare(tree: Path) -> None:
    """Compiles the tree's bytecode, as an installation does, and proves that it is this code that runs."""
    for package in PACKAGES:
        compileall.compile_dir(tree / package, quiet=1)
    where = f"import importlib.util as u\nfor name in {PACKAGES}: print(u.find_spec(name).origin)"
    found = subprocess.check_output([sys.executable, "-c", where], env=environment_for(tree), text=True)
    for origin in found.splitlines():
        if not Path(origin).is_relative_to(tree):
            raise RuntimeError(f"Python imports {origin}, and not the code of {tree}.")


def least_of(costs: list[Cost]) -> Cost:
    return Cost(min(c.wall for c in costs), min(c.cpu for c in costs), min(c.memory for c in costs))
