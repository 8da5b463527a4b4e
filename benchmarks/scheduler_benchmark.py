"""The time of one plan, over the tracked ensemble of the SBR and of the kidney."""

from collections.abc import Iterator
from functools import partial

import twin
from benchmarks.measuring import Figure, cost_of, threads
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import Snapshot, take_snapshot
from twin.runs.warm_up import start_run
from twin.scheduling.propose import propose
from twin.world.compiled_plant import compile_plant

HOUR = 1 / 24


def figures() -> Iterator[Figure]:
    sbr = _snapshot("sludge-liquor-sbr")
    kidney = _snapshot("whitewater-kidney")
    for name, snapshot, begins in (("SBR", sbr, None), ("kidney", kidney, kidney.time + HOUR)):
        last = propose(snapshot, begins).values
        with threads(1):
            first, later = (cost_of(partial(propose, snapshot, begins, start)) for start in (None, last))
        yield Figure(f"{name}: the first plan, one core", first.cpu, "s", most=10)
        yield Figure(f"{name}: a later plan, one core", later.cpu, "s", most=10)
        yield Figure(f"{name}: a later plan, by the clock", later.wall, "s", most=10)


def _snapshot(plant: str) -> Snapshot:
    """With a truth, the filter runs. Seven hours in, the SBR settles."""
    closed_loop = ClosedLoop(compile_plant(twin.load_plant(plant, ["scheduled"], {"truth.load_factor": 1.1})))
    start_run(closed_loop)
    closed_loop.run(7 * HOUR)
    closed_loop.step()
    return take_snapshot(closed_loop.loop, closed_loop.simulated.read(), {})
