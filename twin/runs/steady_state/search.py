"""The steady state of a plant, with the biomass that can live in it."""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import absent_biomass, seed, warn_of_wash_out
from twin.runs.steady_state.convergence import converge
from twin.runs.steady_state.parking import Parking
from twin.runs.steady_state.shortcut import NewtonShortcut

WINDOW_TICKS = 1000
SEED = 500.0  # g/m³
HEAVY_SEED = 5000.0  # a culture that its substrate inhibits lives only if it starts large


def period(closed_loop: ClosedLoop) -> float:
    """The shortest span after which a steady plant repeats itself."""
    if not closed_loop.compiled.names["period"]:
        return closed_loop.compiled.plant.file.tick
    return float(max(closed_loop.state.outputs["period"][:, ~closed_loop.failed].flat, default=1))


def whole_periods(closed_loop: ClosedLoop, ticks: int) -> float:
    """The span of about so many ticks that is a whole number of the plant's periods."""
    one = period(closed_loop)
    return one * max(round(ticks * closed_loop.compiled.plant.file.tick / one), 1)


def run_to_steady_state(closed_loop: ClosedLoop) -> float:
    """Run with time frozen until nothing moves. Biomass that is absent, or gets lost, is seeded.

    Returns the span that shows the result: one period, or whole days of a plant that switches freely.
    """
    window = whole_periods(closed_loop, WINDOW_TICKS)
    closed_loop.set("clock.frozen", 1)
    parking = Parking(closed_loop)
    shortcut = NewtonShortcut(closed_loop, parking, period(closed_loop))
    with closed_loop.before_time_zero():
        seed(closed_loop, absent_biomass(closed_loop), SEED)
        converge(closed_loop, window, parking, shortcut, shortcut.tries)
        lost = absent_biomass(closed_loop)
        if any(members.any() for members in lost.values()):
            seed(closed_loop, lost, HEAVY_SEED)
            parking.park(~np.logical_or.reduce(list(lost.values())))
            converge(closed_loop, window, parking, shortcut, shortcut.tries)
    warn_of_wash_out(closed_loop)
    return float(np.ceil(window)) if shortcut.is_switched.any() else period(closed_loop)
