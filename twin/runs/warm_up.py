"""Bringing a plant to where a run begins: its steady state, or the end of its warm-up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import absent_biomass, scale_to_measured, seed, warn_of_wash_out
from twin.runs.steady_state import converge

WINDOW_TICKS = 1000
SEED = 500.0  # g/m³
HEAVY_SEED = 5000.0  # a culture that its substrate inhibits lives only if it starts large


@contextmanager
def before_time_zero(closed_loop: ClosedLoop) -> Iterator[None]:
    """Sensors are ideal, no event happens, and `started` is false."""
    ideal = closed_loop.simulated.ideal
    closed_loop.simulated.ideal = True
    yield
    closed_loop.move_clock(0)
    closed_loop.simulated.ideal = ideal


def start_run(closed_loop: ClosedLoop) -> None:
    """Run up to time zero as the plant file says."""
    run_to_time_zero(closed_loop)
    closed_loop.set("started", 1)


def run_to_time_zero(closed_loop: ClosedLoop, to_rest: Callable[[ClosedLoop], None] | None = None) -> None:
    """Stops just short of time zero, so no event has happened. `to_rest` finds a steady state."""
    file = closed_loop.compiled.plant.file
    if file.start == "steady":
        (to_rest or run_to_steady_state)(closed_loop)
        closed_loop.set("clock.frozen", 0)
    if file.warm_up:
        with before_time_zero(closed_loop):
            closed_loop.move_clock(-file.warm_up)
            closed_loop.run(file.warm_up)
    if scale_to_measured(closed_loop):
        closed_loop.move_clock(0)  # or the KPIs would count the jump


def period(closed_loop: ClosedLoop) -> float:
    """The shortest span after which a steady plant repeats itself."""
    if not closed_loop.compiled.names["period"]:
        return closed_loop.compiled.plant.file.tick
    return float(max(closed_loop.simulated.state.outputs["period"][:, ~closed_loop.failed].flat, default=1))


def run_to_steady_state(closed_loop: ClosedLoop) -> None:
    """Run with time frozen until nothing moves. Biomass that is absent, or gets lost, is seeded."""
    one = period(closed_loop)
    window = one * max(round(WINDOW_TICKS * closed_loop.compiled.plant.file.tick / one), 1)
    closed_loop.set("clock.frozen", 1)
    with before_time_zero(closed_loop):
        seed(closed_loop, absent_biomass(closed_loop), SEED)
        converge(closed_loop, window)
        lost = absent_biomass(closed_loop)
        if any(members.any() for members in lost.values()):
            seed(closed_loop, lost, HEAVY_SEED)
            closed_loop.park(~np.logical_or.reduce(list(lost.values())))
            converge(closed_loop, window)
    warn_of_wash_out(closed_loop)
