"""Bringing a plant to where a run begins: its steady state, or the end of its warm-up."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.studies.rig import Rig

LONGEST = 5000.0  # days
TOLERANCE = 1e-5  # of what a state has still to move, relative to its size
SMALL = 0.1  # g/m³; below it, the tolerance is absolute
WINDOW_TICKS = 1000


@contextmanager
def before_time_zero(rig: Rig) -> Iterator[None]:
    """Sensors are ideal, no event happens, and `started` is false."""
    ideal, rig.world.ideal = rig.world.ideal, True
    yield
    rig.move_clock(0)
    rig.world.ideal = ideal


def prepare(rig: Rig) -> None:
    """Run up to time zero as the plant file says."""
    file = rig.blueprint.plant.file
    if file.start == "steady":
        settle(rig)
        rig.set("clock.frozen", 0)
    if file.warm_up:
        with before_time_zero(rig):
            rig.move_clock(-file.warm_up)
            rig.run(file.warm_up)
    rig.set("started", 1)


def period(rig: Rig) -> float:
    """The shortest span after which a steady plant repeats itself."""
    if not rig.blueprint.plant.sbr:
        return rig.blueprint.plant.file.tick
    return float(rig.world.process.outputs["period"].max())


def settle(rig: Rig) -> None:
    """Run with time frozen until nothing moves.

    A real run cannot land on a state that the plant would leave, such as wash-out where sludge can live,
    and a saturated actuator is nothing special to it.
    """
    one = period(rig)
    window = one * max(round(WINDOW_TICKS * rig.blueprint.plant.file.tick / one), 1)
    rig.set("clock.frozen", 1)
    with before_time_zero(rig):
        state, change, spent = _state(rig), np.inf, 0.0
        while spent < LONGEST:
            rig.run(window)
            spent += window
            before, state = state, _state(rig)
            moves = np.abs(state - before) / (np.abs(state) + SMALL)
            last_change, change = change, float(np.nanmax(moves, initial=0))
            # Changes that shrink by the same factor in each window add up to this.
            if change <= TOLERANCE * max(1 - change / max(last_change, 1e-300), 0.1):
                return
    worst = _names(rig)[int(np.nanargmax(np.nanmax(moves, axis=1)))]
    raise RunError(
        f"there is no steady state: after {LONGEST:.0f} d, {worst} still moves by {100 * change:.2g} % in "
        f"{window:.3g} d. The plant swings or drifts; `twin simulate` shows how."
    )


def _names(rig: Rig) -> list[str]:
    layout = rig.world.process.layout
    return [name for name, atol in zip(layout.states, layout.system.atol, strict=True) if np.isfinite(atol)]


def _state(rig: Rig) -> Floats:
    process = rig.world.process
    return np.compress(np.isfinite(process.layout.system.atol), process.x, axis=0)
