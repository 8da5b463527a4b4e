"""The 90 % band of a scored forecast, from the errors of earlier ones at a like level.

Errors come in spells, so a band also widens while too many readings fall outside it, and narrows while too
few do. That is the adaptive conformal method of Gibbs and Candès (2021), kept for each level.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats

COVERS = 0.9
FEWEST = 20  # errors that a band needs, and that each level needs to have a width of its own
LEVELS = 3
SHAPE_HALF_LIFE = 7.0  # days, of the errors that tell how the width goes with the level
SIZE_HALF_LIFE = 1.5  # and of those that tell how wide it is now
ADAPTS = 1.0  # in a day, times the share of the readings by which the band misses its aim
WORTH = 1 / 24  # days that one reading counts for at most


@dataclass(frozen=True)
class LevelBand:
    """Half the band's width at some levels of the forecast. Between them it is interpolated.

    `widening` is the logarithm of the factor that each width has gained by its record, up to `time`.
    """

    levels: Floats
    widths: Floats
    widening: Floats
    time: float = -math.inf

    def half_width(self, forecast: float) -> float:
        return float(np.interp(forecast, self.levels, self.widths))

    def refitted(self, known: Mapping[str, Floats]) -> "LevelBand":
        """`known` has the columns of the scored forecasts, the oldest first."""
        times = known["time"]
        forecasts = known["forecast"]
        if len(times) < FEWEST:
            return NO_BAND
        misses = np.abs(known["reading"] - forecasts)
        # Sparse readings need a longer memory, or a few would decide.
        ages = np.minimum(times[-1] - times, WORTH * np.arange(len(times))[::-1])
        order = np.argsort(forecasts)
        groups = np.array_split(order, LEVELS) if len(order) >= LEVELS * FEWEST else [order] * LEVELS
        levels = np.array([forecasts[group[len(group) // 2]] for group in groups])
        widths = np.array([_covering(misses[group], ages[group] / SHAPE_HALF_LIFE) for group in groups])
        widths = np.maximum(widths, 1e-12)
        widths *= _covering(misses / np.interp(forecasts, levels, widths), ages / SIZE_HALF_LIFE)
        is_new = (times > self.time) & np.isfinite(known["band"])
        worth = np.minimum(np.diff(times, prepend=times[0]), WORTH)[is_new]
        excess = worth * ((misses > known["band"])[is_new] - (1 - COVERS))
        nearness = np.array([np.interp(forecasts[is_new], levels, one) for one in np.eye(LEVELS)])
        widening = (self.widening + ADAPTS * LEVELS * nearness @ excess).clip(-1, 1)
        return LevelBand(levels, widths * np.exp(widening), widening, float(times[-1]))


def _covering(misses: Floats, half_lives: Floats) -> float:
    order = np.argsort(misses)
    weight = np.cumsum(0.5 ** half_lives[order])
    return float(misses[order[np.searchsorted(weight, COVERS * weight[-1])]])


NO_BAND = LevelBand(np.zeros(1), np.full(1, math.nan), np.zeros(LEVELS))
