"""Members that wait, untouched, while the others go on.

A search that ends when all members are done would otherwise give each a result that depends on its
neighbours.
"""

from collections.abc import Sequence

import numpy as np

from twin.engine.system import Floats
from twin.world.model_state import Mask, ModelState


class Parking:
    """The engine skips a parked member as it does a failed one. `others` are more arrays to put back."""

    def __init__(self, states: Sequence[ModelState], others: Sequence[Floats]) -> None:
        self._states = states
        own = [array for state in states for array in (state.x, state.p, state.stepper.step)]
        self._arrays = [(array, array.copy()) for array in (*own, *others)]
        self.parked = np.zeros(states[0].members, bool)

    def park(self, members: Mask) -> None:
        for array, kept in self._arrays:
            kept[..., members] = array[..., members]
        for state in self._states:
            state.stepper.failed |= members
        self.parked |= members

    def release(self) -> None:
        for array, kept in self._arrays:
            array[..., self.parked] = kept[..., self.parked]
        for state in self._states:
            state.stepper.failed &= ~self.parked
            state.stepper.observe()
