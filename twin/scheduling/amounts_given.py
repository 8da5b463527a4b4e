"""What the actuators that a plan steers give in a run of candidates."""

import numpy as np

from twin.control.planning import steered
from twin.engine.system import Floats
from twin.forecasting.forecast_run import ForecastRun
from twin.plant.schema.control import Dose, OnOff
from twin.world.model_state import Mask


class AmountsGiven:
    """Adds up each dose and averages each set point, in g, m³ and d. A switch has no amount."""

    def __init__(self, forecast_run: ForecastRun) -> None:
        plant = forecast_run.compiled.plant
        blocks = plant.file.actuators
        self._state = forecast_run.state
        self._names = [name for name in steered(plant) if not isinstance(blocks[name], OnOff)]
        self._rows = [forecast_run.compiled.names["signals"].index(name) for name in self._names]
        self._is_dose = np.array([isinstance(blocks[name], Dose) for name in self._names], bool)[:, None]
        self._before = self._values()
        self._sums = np.zeros_like(self._before)
        self._ticks = np.zeros(forecast_run.members)

    def see(self, counted: Mask | bool = True) -> None:
        """Call after each tick. A dose's count falls back to zero with each new cycle."""
        now = self._values()
        self._sums += np.where(self._is_dose, np.maximum(now - self._before, 0), now) * counted
        self._ticks += counted
        self._before = now

    def of_a_period(self, periods: int) -> dict[str, Floats]:
        """By actuator, for each member."""
        means = self._sums / np.where(self._is_dose, periods, np.maximum(self._ticks, 1))
        return dict(zip(self._names, np.where(self._state.stepper.failed, np.nan, means), strict=True))

    def _values(self) -> Floats:
        return np.array(self._state.outputs["signals"][self._rows])
