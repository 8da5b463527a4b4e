"""The correction as it stands at one tick, for a forecast that starts there."""

from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.forecasting.correction.reading_history import ReadingHistory
from twin.forecasting.correction.regression import inputs_of


@dataclass(frozen=True)
class LearnedCorrection:
    """It is safe to use from any thread."""

    history: ReadingHistory
    rows: dict[str, int]  # of the history, by sensor
    weights: dict[str, dict[float, Floats]]  # by sensor and horizon, the shortest first

    def shift(self, sensor: str, leads: list[float], model: Floats) -> Floats:
        """What to add to the model's forecast at these lead times.

        The weights run from nothing at the start through those of each horizon, and then stay.
        """
        row = self.rows[sensor]
        features, slow = self.history.features(tuple(leads))
        learned = self.weights[sensor]
        by_input = np.array(list(learned.values())).T
        weights = np.array([np.interp(leads, [0, *learned], [0, *own]) for own in by_input]).T
        shift: Floats = np.nan_to_num((inputs_of(features[row], model, slow[row]) * weights).sum(axis=1))
        return shift
