"""Inputs whose recorded future is given to the scored forecasts, which is how a what-if is scored."""

import math
from collections.abc import Collection

from twin.plant.schema.control import Dose, OnOff
from twin.plant.schema.file import PlantFile
from twin.runs.snapshot import drivers_of
from twin.world.model_state import ModelState


def input_names(file: PlantFile) -> list[str]:
    """The sensors that drive the model, and the actuators."""
    return [*(name for name, sensor in file.sensors.items() if sensor.drives), *file.actuators]


class KnownInputs:
    """Hands the forecasts each input at the moment at which the twin's own `model` takes it."""

    def __init__(
        self, file: PlantFile, names: Collection[str], model: ModelState, forecasts: ModelState
    ) -> None:
        self._model = model
        self._forecasts = forecasts
        self._actuators = [name for name in names if name in file.actuators]
        self._sensors = [name for name in names if name in file.sensors]
        self._moves = [
            f"{name}.told_at" for name in self._actuators if isinstance(file.actuators[name], OnOff)
        ]
        self._fixed: dict[str, float] = {}
        for name in self._actuators:
            self._fixed[f"{name}.local"] = 1
            if isinstance(file.actuators[name], Dose):
                self._fixed |= {f"{name}.pumping": 0, f"{name}.done": 1}
            # As in a what-if, a signal that is worked out from this actuator must answer it.
            self._fixed |= {f"{one}.driving": math.nan for one in drivers_of(file, name) if one not in names}

    def give_actuators(self) -> None:
        """Call before a step, since an actuator's value is that of the time up to its report."""
        if self._actuators:
            for row, value in self._fixed.items():
                self._forecasts[row] = value
            self._copy([*(f"{name}.followed" for name in self._actuators), *self._moves])

    def give_readings(self) -> None:
        """Call after a step or a start, since a reading holds from its own time on."""
        if self._sensors:
            self._copy([f"{name}.driving" for name in self._sensors])

    def _copy(self, rows: list[str]) -> None:
        for row in rows:
            self._forecasts[row] = self._model[row].item(0)
        self._forecasts.settle()
