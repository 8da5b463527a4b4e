"""The controllers' part in a leap along a slow mode. Left behind, they would pull the plant back."""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.world.model_state import RowGroup


def control_amounts(closed_loop: ClosedLoop) -> list[RowGroup]:
    """The amounts that controllers and the guard remember, and the requests that stand in the PLC."""
    control = closed_loop.loop.control
    remembered = control.layout.rows_where(lambda kind: kind.is_amount)
    requests = [
        row for row in closed_loop.compiled.names["writes"] if closed_loop.state.layout.kinds[row].is_amount
    ]
    return [RowGroup(control, remembered), RowGroup(closed_loop.state, requests)]


class ControllerLeap:
    """Moves the controllers' amounts ahead by as many windows as the plant's states leap."""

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
