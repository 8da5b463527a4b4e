"""When a run to rest gives way to Newton steps, and which kind a plant needs."""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.drift import DriftMeter
from twin.runs.steady_state.free_cycles import run_until_means_stand
from twin.runs.steady_state.newton import solve
from twin.runs.steady_state.parking import Parking
from twin.runs.steady_state.switching import switches_freely

WATCHED_TICKS = 1000  # which hold many cycles of a plant that switches
TRIES = (4, 60)  # after so many windows
LATE_TRIES = (15, 60)  # where a window is cheap, which spares a large ensemble the matrices


class NewtonShortcut:
    """Tries Newton steps for the members that are still moving. `period` is a tick, or a fixed cycle.

    A plant with neither control nor a cycle needs none, since its solver already takes steps of any length.
    """

    def __init__(self, closed_loop: ClosedLoop, parking: Parking, period: float) -> None:
        self._closed_loop = closed_loop
        self._parking = parking
        plant = closed_loop.compiled.plant
        self._ticks = max(round(period / plant.file.tick), 1)
        self._length = period / self._ticks
        is_dear = plant.has_cycle or (closed_loop.acts and plant.file.controllers)
        self.tries = TRIES if is_dear else LATE_TRIES if closed_loop.acts else ()
        # A few samples miss an SBR's short phases, and no tick's Jacobian has the next cycle's dose.
        if plant.sbrs and closed_loop.compiled.names["period"] and not plant.has_switch:
            self.tries = ()
        self.is_switched = np.zeros(closed_loop.members, bool)

    def __call__(self) -> bool:
        """Whether all members are parked now."""
        closed_loop = self._closed_loop
        if closed_loop.compiled.plant.sbrs and not closed_loop.compiled.names["period"]:
            self.is_switched[:] = True
            return run_until_means_stand(closed_loop, self._parking, WATCHED_TICKS)
        repeats = max(WATCHED_TICKS // self._ticks, 2)
        self.is_switched |= switches_freely(closed_loop, self._ticks, repeats, self._length)
        if not closed_loop.compiled.plant.sbrs and self._solve(self._ticks, is_switched=False):
            return True
        return self._solve(repeats * self._ticks, is_switched=True)

    def _solve(self, ticks: int, *, is_switched: bool) -> bool:
        wanted = (self.is_switched == is_switched) & ~self._closed_loop.failed
        if not wanted.any():
            return False
        meter = DriftMeter(self._closed_loop, self._parking, ticks, self._length, is_switched=is_switched)
        return solve(self._closed_loop, meter, wanted, self._parking)
