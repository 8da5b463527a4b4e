"""How an uncertain parameter is spread. Each kind turns shares between 0 and 1 into values."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
EDGE = 1e-12  # of the shares, so that no value is infinite


@dataclass(frozen=True)
class Uniform:
    """A distribution in which all values of a range are equally likely."""

    low: float
    high: float

    @property
    def median(self) -> float:
        return (self.low + self.high) / 2

    def values(self, shares: Floats) -> Floats:
        return self.low + (self.high - self.low) * shares


@dataclass(frozen=True)
class Normal:
    """A normal distribution.

    Cut off at `low` and `high`. If `logarithmic`, `centre` and `spread` are those of the logarithm.
    """

    centre: float
    spread: float
    low: float
    high: float
    logarithmic: bool = False

    @property
    def median(self) -> float:
        """That of the whole bell, so that a far cut does not move it off a round number."""
        return float(f"{math.exp(self.centre):.14g}") if self.logarithmic else self.centre

    def values(self, shares: Floats) -> Floats:
        bell = NormalDist(self.centre, self.spread)
        first, last = (bell.cdf(self._inward(end)) for end in (self.low, self.high))
        inside = np.clip(first + (last - first) * shares, EDGE, 1 - EDGE)
        drawn = np.array([bell.inv_cdf(share) for share in inside.tolist()])
        values: Floats = np.clip(np.exp(drawn) if self.logarithmic else drawn, self.low, self.high)
        return values

    def _inward(self, value: float) -> float:
        return (math.log(value) if value > 0 else -math.inf) if self.logarithmic else value


@dataclass(frozen=True)
class Choice:
    """A distribution over a few equally likely values, in rising order."""

    options: tuple[float, ...]

    @property
    def low(self) -> float:
        return self.options[0]

    @property
    def median(self) -> float:
        """One of the options, since a value between two settings may mean nothing."""
        return self.options[(len(self.options) - 1) // 2]

    def values(self, shares: Floats) -> Floats:
        count = len(self.options)
        chosen: Floats = np.array(self.options)[np.minimum((shares * count).astype(int), count - 1)]
        return chosen


Distribution = Uniform | Normal | Choice
