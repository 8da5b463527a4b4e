"""The controllers' part in a leap along a slow mode. Left behind, they would pull the plant back."""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.world.model_state import RowGroup

# What controllers and the guard remember as amounts. The rest of their memory is flags and counts.
AMOUNTS = (".output", ".integral", ".level", ".value", ".before")


def control_amounts(closed_loop: ClosedLoop) -> list[RowGroup]:
    names = closed_loop.compiled.names
    return [
        RowGroup(closed_loop.loop.control, [name for name in names["memory"] if name.endswith(AMOUNTS)]),
        RowGroup(
            closed_loop.simulated.state, [name for name in names["writes"] if name.endswith(".request")]
        ),
    ]


class Controls:
    def __init__(self, closed_loop: ClosedLoop) -> None:
        plant = closed_loop.compiled.plant
        # Neither a second model that follows the plant nor a dose in the middle of its handshake can leap.
        self.can_leap = not closed_loop.loop.follower and not (plant.sbr and plant.file.controllers)
        self._rows = control_amounts(closed_loop)
        self.note()

    def note(self) -> None:
        self._noted = [rows.get() for rows in self._rows]

    def leap(self, times: Floats) -> None:
        """Repeat the move since the last note, so many times for each member."""
        for rows, before in zip(self._rows, self._noted, strict=True):
            now = rows.get()
            rows.put(now + times * np.nan_to_num(now - before))
