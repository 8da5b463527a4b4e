"""The time of one plan, over the tracked ensemble of the SBR and of the kidney."""

from collections.abc import Iterator
from functools import partial

import twin
from benchmarks.measuring import Figure, cost_of, threads
from twin.runs.closed_loop import Rig
from twin.runs.snapshot import Present, take_present
from twin.runs.warm_up import prepare
from twin.scheduling.propose import propose
from twin.world.compiled_plant import draw_up

HOUR = 1 / 24


def figures() -> Iterator[Figure]:
    sbr, kidney = _present("sludge-liquor-sbr"), _present("whitewater-kidney")
    for name, present, begins in (("SBR", sbr, None), ("kidney", kidney, kidney.time + HOUR)):
        last = propose(present, begins).values
        with threads(1):
            first, later = (cost_of(partial(propose, present, begins, start)) for start in (None, last))
        yield Figure(f"{name}: the first plan, one core", first.cpu, "s", most=10)
        yield Figure(f"{name}: a later plan, one core", later.cpu, "s", most=10)
        yield Figure(f"{name}: a later plan, by the clock", later.wall, "s", most=10)


def _present(plant: str) -> Present:
    """With a truth, the filter runs. Seven hours in, the SBR settles."""
    rig = Rig(draw_up(twin.load_plant(plant, ["scheduled"], {"truth.load_factor": 1.1})))
    prepare(rig)
    rig.run(7 * HOUR)
    rig.tick()
    return take_present(rig.loop, rig.world.read(), {})
