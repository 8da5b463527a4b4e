"""The correction as it stands at one tick, for a forecast that starts there."""

from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.forecasting.correction.reading_history import ReadingHistory
from twin.forecasting.correction.regression import CorrectionWeights, inputs_of


@dataclass(frozen=True)
class LearnedCorrection:
    """It is safe to use from any thread."""

    history: ReadingHistory
    rows: dict[str, int]  # of the history, by sensor
    weights: dict[str, dict[float, CorrectionWeights]]  # by sensor and horizon, the shortest first

    def shift(self, sensor: str, leads: list[float], model: Floats) -> Floats:
        """What to add to the model's forecast at these lead times.

        The weights run from nothing at the start through those of each horizon. Nothing was learned beyond
        the longest, so there the shift dies away over as long again.
        """
        row = self.rows[sensor]
        features, slow = self.history.features(tuple(leads))
        inputs = inputs_of(features[row], model, slow[row])
        learned = self.weights[sensor]
        shift = np.zeros(len(leads))
        for horizon, weights in learned.items():
            nearness = np.interp(leads, [0, *learned], [0, *(one == horizon for one in learned)])
            shift += nearness * (weights.shifts(inputs) @ weights.shares)
        longest = max(learned)
        fading = np.interp(longest, leads, shift) * np.maximum(2 - np.array(leads) / longest, 0)
        return np.nan_to_num(np.where(np.array(leads) <= longest, shift, fading))
