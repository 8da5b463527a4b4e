"""Bringing a plant to where a run begins: its steady state, or the end of its warm-up."""

from collections.abc import Callable

from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import scale_to_measured
from twin.runs.steady_state.search import run_to_steady_state


def start_run(closed_loop: ClosedLoop) -> None:
    """Run up to time zero as the plant file says."""
    run_to_time_zero(closed_loop)
    closed_loop.set("started", 1)


def run_to_time_zero(closed_loop: ClosedLoop, to_rest: Callable[[ClosedLoop], object] | None = None) -> None:
    """Stops just short of time zero, so no event has happened. `to_rest` finds a steady state."""
    file = closed_loop.compiled.plant.file
    if file.start == "steady":
        (to_rest or run_to_steady_state)(closed_loop)
        closed_loop.set("clock.frozen", 0)
    if file.warm_up:
        with closed_loop.before_time_zero():
            closed_loop.move_clock(-file.warm_up)
            closed_loop.run(file.warm_up)
    if scale_to_measured(closed_loop):
        closed_loop.move_clock(0)  # or the KPIs would count the jump
