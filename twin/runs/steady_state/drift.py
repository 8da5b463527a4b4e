"""The slow drift of a running plant, apart from what its cycle or its switching does."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.convergence import SMALL, TOLERANCE
from twin.runs.steady_state.jacobian import ClosedLoopJacobian
from twin.runs.steady_state.parking import Parking
from twin.runs.steady_state.unknowns import SteadyUnknowns
from twin.world.model_state import Mask

CALMING_TICKS = 30  # after a move, in which the fast modes recover from it
SAMPLES = 12  # of the Jacobian, over a cycle or a window
CYCLE_TOLERANCE = 1e-4  # a cycle's drift carries the solver's error
SWITCHED_TOLERANCE = 2e-3
SWING_TOLERANCE = 0.05  # of the standard deviation of a state that a switch moves
LEAST_KEPT = 0.2  # of a concentration, after a move


@dataclass(frozen=True)
class Drift:
    """For each unknown: its mean level, its rate of change, and how far from rest it may end."""

    level: Floats
    rate: Floats
    tolerance: Floats

    def of(self, member: int) -> "Drift":
        return Drift(self.level[:, member], self.rate[:, member], self.tolerance[:, member])


class DriftMeter:
    """Runs a plant for so many `ticks` of this `length`, and measures its drift and its mean Jacobian.

    Unless the plant `is_switched`, the ticks make one whole period of it. If it is, they must hold many of
    its cycles, and are weighted by a bell, under which the cycles cancel wherever they begin and end.
    """

    def __init__(
        self, closed_loop: ClosedLoop, parking: Parking, ticks: int, length: float, *, is_switched: bool
    ) -> None:
        self._closed_loop = closed_loop
        self._parking = parking
        self._ticks = ticks
        self._length = length
        self._is_switched = is_switched
        self.unknowns = SteadyUnknowns(closed_loop, closed_loop.states)
        angles = np.linspace(0, np.pi, ticks + 1)
        self._weights = np.sin(angles) ** 4 if is_switched else np.minimum(np.arange(ticks + 1), 1.0)
        self._weights /= self._weights.sum()
        # The golden ratio spreads the samples over any cycle.
        shares = np.arange(SAMPLES) * (0.618034 if is_switched else 1 / SAMPLES) % 1
        self._sampled = set((shares * ticks).astype(int).tolist())

    @cached_property
    def jacobian(self) -> ClosedLoopJacobian:
        return ClosedLoopJacobian(self._closed_loop, self.unknowns)

    def measure(self, *, with_jacobian: bool = True) -> Drift:
        closed_loop = self._closed_loop
        closed_loop.repeat(math.ceil(CALMING_TICKS / self._ticks) * self._ticks, self._length)
        if with_jacobian:
            self.jacobian.forget()
        closed_loop.catch_up()
        before = start = self.unknowns.get()
        rate, mean, square = np.zeros((3, *start.shape))
        for tick, weight in enumerate(self._weights[1:].tolist()):
            if with_jacobian and tick in self._sampled:
                self.jacobian.sample(with_control=not self._is_switched)
            closed_loop.repeat(1, self._length)
            closed_loop.catch_up()
            now = self.unknowns.get()
            rate += weight / self._length * (now - before)
            mean += weight * now
            square += weight * np.square(now - start)
            before = now
        self._parking.check()
        tolerance = (np.abs(mean) + SMALL) * (TOLERANCE if self._ticks == 1 else CYCLE_TOLERANCE)
        if self._is_switched:
            rate[self.unknowns.amounts] = 0
            swing = np.sqrt(np.maximum(square - np.square(mean - start), 0))
            tolerance = SWITCHED_TOLERANCE * (np.abs(mean) + SMALL) + SWING_TOLERANCE * swing
        return Drift(mean, np.nan_to_num(rate), tolerance)

    def apply(self, moves: Floats, drift: Drift, is_substance: Mask) -> None:
        """Shift the means by `moves`. A concentration that is now below its mean moves in proportion."""
        now = self.unknowns.get()
        share = np.clip(np.abs(now) / (np.abs(drift.level) + 1e-300), 0, 1)
        concentrations = np.maximum(now + share * moves, np.minimum(LEAST_KEPT * now, now))
        others = now if self._is_switched else now + moves
        self.unknowns.put(np.where(is_substance[:, None], concentrations, others))
