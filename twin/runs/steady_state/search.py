"""The steady state of a plant, with the biomass that can live in it."""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import absent_biomass, seed, warn_of_wash_out
from twin.runs.steady_state.convergence import converge
from twin.runs.steady_state.drift import DriftMeter
from twin.runs.steady_state.newton import solve
from twin.runs.steady_state.switching import switches_freely
from twin.runs.steady_state.parking import Parking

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


def run_to_steady_state(closed_loop: ClosedLoop) -> None:
    """Run with time frozen until nothing moves. Biomass that is absent, or gets lost, is seeded."""
    window = whole_periods(closed_loop, WINDOW_TICKS)
    closed_loop.set("clock.frozen", 1)
    parking = Parking(closed_loop)
    is_switched = np.zeros(closed_loop.members, bool)

    def by_newton() -> bool:
        one = period(closed_loop)
        ticks = max(round(one / closed_loop.compiled.plant.file.tick), 1)
        repeats = 2 if closed_loop.compiled.names["period"] else round(window / one)
        is_switched[:] |= switches_freely(closed_loop, ticks, repeats, one / ticks)
        plant = closed_loop.compiled.plant
        if not (plant.sbr and plant.file.controllers) and (~is_switched & ~closed_loop.failed).any():
            meter = DriftMeter(closed_loop, parking, ticks, one / ticks, is_switched=False)
            if solve(closed_loop, meter, ~is_switched, parking):
                return True
        if (is_switched & ~closed_loop.failed).any():
            meter = DriftMeter(closed_loop, parking, WINDOW_TICKS, one / ticks, is_switched=True)
            return solve(closed_loop, meter, is_switched, parking)
        return False

    has_cycle = bool(closed_loop.compiled.names["period"])
    shortcuts = {3: by_newton, 60: by_newton} if has_cycle else {15: by_newton, 60: by_newton} if closed_loop.acts else {}
    with closed_loop.before_time_zero():
        seed(closed_loop, absent_biomass(closed_loop), SEED)
        converge(closed_loop, window, parking, shortcuts)
        lost = absent_biomass(closed_loop)
        if any(members.any() for members in lost.values()):
            seed(closed_loop, lost, HEAVY_SEED)
            parking.park(~np.logical_or.reduce(list(lost.values())))
            converge(closed_loop, window, parking, shortcuts)
    warn_of_wash_out(closed_loop)
