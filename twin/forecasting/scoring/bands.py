"""The 90 % band of a scored forecast, from the errors of earlier ones at a like level."""

import math
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats

COVERS = 0.9
FEWEST = 20  # errors that a band needs
LEVELS = 5  # at most, each with its own width
SMALLEST_GROUP = 60  # errors


@dataclass(frozen=True)
class LevelBand:
    """Half the band's width at some levels of the forecast. Between them it is interpolated."""

    levels: Floats
    widths: Floats

    @classmethod
    def fitted(cls, forecasts: Floats, readings: Floats) -> "LevelBand":
        if len(forecasts) < FEWEST:
            return NO_BAND
        order = np.argsort(forecasts)
        groups = np.array_split(order, min(max(len(order) // SMALLEST_GROUP, 1), LEVELS))
        misses = np.abs(readings - forecasts)
        return cls(
            np.array([np.median(forecasts[group]) for group in groups]),
            np.array([np.quantile(misses[group], COVERS, method="weibull") for group in groups]),
        )

    def half_width(self, forecast: float) -> float:
        return float(np.interp(forecast, self.levels, self.widths))


NO_BAND = LevelBand(np.zeros(1), np.full(1, math.nan))
