"""Members that wait, untouched, while the others go on.

A search that ends when all members are done would otherwise give each a result that depends on its
neighbours.
"""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.world.model_state import Mask
from twin.world.simulated_plant import check_flows


class Parking:
    """The members of a closed loop that have come to rest. The engine skips them as it does failed ones."""

    def __init__(self, closed_loop: ClosedLoop) -> None:
        self._closed_loop = closed_loop
        self._states = [*closed_loop.states, closed_loop.loop.control]
        self._kept = [(array, array.copy()) for array in closed_loop.arrays]
        self._parked = np.zeros(closed_loop.members, bool)
        self._in_use = False

    def run(self, span: float) -> None:
        """Run the others."""
        self._closed_loop.run(span, check=False)
        self.check()

    def check(self) -> None:
        """A parked member must not be taken for one that has failed."""
        if self._in_use:
            check_flows(self._closed_loop.compiled, self._closed_loop.state)
        else:
            self._closed_loop.simulated.check()

    def park(self, members: Mask) -> bool:
        """Keep these members as they are now until all are parked or have failed, and say if that is so."""
        self._closed_loop.catch_up()
        running = ~self._closed_loop.failed
        self._in_use = bool((running & ~members).any())
        if not self._in_use and not self._parked.any():
            return True
        self._put_aside(members & running)
        if not self._in_use:
            self._release()
        return not self._in_use

    def give_up(self, error: Exception) -> None:
        """Fail the members that are not parked."""
        self._closed_loop.fail(~self._closed_loop.failed, error)
        self.park(self._closed_loop.failed)

    def _put_aside(self, members: Mask) -> None:
        for array, kept in self._kept:
            kept[..., members] = array[..., members]
        for state in self._states:
            state.stepper.failed |= members
        self._parked |= members

    def _release(self) -> None:
        for array, kept in self._kept:
            array[..., self._parked] = kept[..., self._parked]
        for state in self._states:
            state.stepper.failed &= ~self._parked
            state.stepper.observe()
        self._parked[:] = False
        for model in self._closed_loop.states[1:]:
            model["clock.t"] = self._closed_loop.simulated.time
