"""The readings on which the simulated PLC ends phases."""

import numpy as np

from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.plant.probes import plc_reading_row
from twin.plant.units.endings import look_row
from twin.world.model_state import ModelState, RowGroup


class PlcInputs:
    """Hands the instruments' readings to the PLC's logic in the equations."""

    def __init__(self, plant: Plant, state: ModelState) -> None:
        self._state = state
        self._places = [list(plant.sensors).index(name) for name in plant.phase_sensors]
        self._readings = RowGroup(state, [plc_reading_row(name) for name in plant.phase_sensors])
        self._looks = [state[look_row(name)] for name in plant.sbrs if look_row(name) in state]
        limits = [plant.sensors[name].fault_limits for name in plant.phase_sensors]
        self._least, self._most = np.array(limits).reshape(-1, 2, 1).transpose(1, 0, 2)

    @property
    def are_read(self) -> bool:
        return bool(self._looks)

    def take(self, readings: Floats, states: Floats, *, ideal: bool) -> None:
        """A phase may end at once. A signal well outside its range is a fault of the wire or the device."""
        own = readings[self._places]
        is_good = states[self._places] == 0
        if not ideal:
            is_good &= (own > self._least) & (own < self._most)
        self._readings.put(np.where(is_good, own, np.nan))
        for row in self._looks:
            row.fill(1)
        self._state.settle()
