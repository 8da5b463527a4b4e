"""Bringing a plant to where a run begins: its steady state, or the end of its warm-up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from twin.runs.closed_loop import Rig
from twin.runs.sludge import absent_biomass, scale_to_measured, seed, warn_of_wash_out
from twin.runs.steady_state import converge

WINDOW_TICKS = 1000
SEED = 500.0  # g/m³
HEAVY_SEED = 5000.0  # a culture that its substrate inhibits lives only if it starts large


@contextmanager
def before_time_zero(rig: Rig) -> Iterator[None]:
    """Sensors are ideal, no event happens, and `started` is false."""
    ideal, rig.world.ideal = rig.world.ideal, True
    yield
    rig.move_clock(0)
    rig.world.ideal = ideal


def prepare(rig: Rig) -> None:
    """Run up to time zero as the plant file says."""
    run_up(rig)
    rig.set("started", 1)


def run_up(rig: Rig, to_rest: Callable[[Rig], None] | None = None) -> None:
    """Stops just short of time zero, so no event has happened. `to_rest` stands in for `settle`."""
    file = rig.blueprint.plant.file
    if file.start == "steady":
        (to_rest or settle)(rig)
        rig.set("clock.frozen", 0)
    if file.warm_up:
        with before_time_zero(rig):
            rig.move_clock(-file.warm_up)
            rig.run(file.warm_up)
    if scale_to_measured(rig):
        rig.move_clock(0)  # or the KPIs would count the jump


def period(rig: Rig) -> float:
    """The shortest span after which a steady plant repeats itself."""
    if not rig.blueprint.names["period"]:
        return rig.blueprint.plant.file.tick
    return float(max(rig.world.process.outputs["period"][:, ~rig.failed].flat, default=1))


def settle(rig: Rig) -> None:
    """Run with time frozen until nothing moves. Biomass that is absent, or gets lost, is seeded."""
    one = period(rig)
    window = one * max(round(WINDOW_TICKS * rig.blueprint.plant.file.tick / one), 1)
    rig.set("clock.frozen", 1)
    with before_time_zero(rig):
        seed(rig, absent_biomass(rig), SEED)
        converge(rig, window)
        lost = absent_biomass(rig)
        if any(members.any() for members in lost.values()):
            seed(rig, lost, HEAVY_SEED)
            rig.park(~np.logical_or.reduce(list(lost.values())))
            converge(rig, window)
    warn_of_wash_out(rig)
