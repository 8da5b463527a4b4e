"""First runs of the largest plants, with nothing compiled, beside the release."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import THIS_TREE, Cost, Figure, cost_of_command
from benchmarks.release import in_turns

DEMO = ("--for=10min", "--set=http.port=0")
RUNS = [
    ("demo", "pressure-sewer", *DEMO),
    ("simulate", "pressure-sewer", "--for=3d"),
    ("steady", "pressure-sewer"),
    ("demo", "anammox-mbbr", *DEMO),
    ("simulate", "anammox-mbbr", "--for=1d"),
    ("steady", "anammox-mbbr"),
    # One tick: it runs in near real time, and a longer run would mostly time its forecast in the background.
    ("demo", "trickling-filter", "--for=10s", "--set=http.port=0"),
    ("simulate", "trickling-filter", "--for=1h"),
    ("demo", "bsm1", *DEMO),
    ("simulate", "bsm1", "--for=1d"),
]
NOT_IN_THE_RELEASE = [("demo", "a2o", *DEMO), ("steady", "a2o")]


def figures() -> Iterator[Figure]:
    own = []
    released = []
    for run in RUNS:
        now, before = in_turns(partial(_cold, run))
        own.append(now)
        released.append(before)
        yield Figure(f"{run[0]} {run[1]}: CPU time", now.cpu, "s", most=30)
        yield Figure(f"{run[0]} {run[1]}: the release's", before.cpu, "s")
    for run in NOT_IN_THE_RELEASE:
        own.append(_cold(run, THIS_TREE))
        yield Figure(f"{run[0]} {run[1]}: CPU time", own[-1].cpu, "s", most=30)
    gain = max(cost.cpu for cost in released) / max(cost.cpu for cost in own)
    yield Figure("the slowest: faster than the release's slowest, in CPU time", gain, "×", least=2)
    gain = max(cost.wall for cost in released) / max(cost.wall for cost in own)
    yield Figure("the same by the clock", gain, "×", least=2)


def _cold(run: tuple[str, ...], tree: Path) -> Cost:
    with TemporaryDirectory() as empty:
        return cost_of_command(*run, "--json", tree=tree, environment={"TWIN_CACHE_DIR": empty})
