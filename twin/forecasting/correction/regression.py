"""Ridge regressions on the errors that have come due, and the shares by which they are applied.

For one sensor and horizon there are two: one mends the model's forecast, and its rival starts from the
latest reading and knows no model. The forecast is the mix of the model and these two that would lately have
done best.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from twin.engine.system import Floats
from twin.tracking.undo import REACH

MEMORY = 60.0  # days over which the regressions forget
SHARE_MEMORY = 0.5  # of the days in their sums, so that a young regression's errors are soon forgotten
RIDGE = 0.3  # the penalty after one day, as a share of each input's own square
WORTH = 1 / 8  # days of evidence that one reading counts for at most
FIRST_FIT = 0.9  # days of evidence
FULL_SHARE = 3.0  # days of evidence, up to which the shares grow
FARTHEST = 5.0  # times its root mean square, at which an input is cut off
LATEST = 0  # the input that is the latest reading
MODEL = -2  # and the model's forecast; the last is a constant


def inputs_of(features: Floats, model: float | Floats, slow: float) -> Floats:
    """Features along the last axis, then the model's departure from the slow mean, then a constant."""
    inputs = np.ones((*features.shape[:-1], features.shape[-1] + 2))
    inputs[..., :MODEL] = features
    inputs[..., MODEL] = model - slow
    return inputs


@dataclass(frozen=True)
class CorrectionWeights:
    """The two regressions as they were last fitted, and their shares."""

    weights: Floats  # by input, then the mended forecast and the rival
    reach: Floats  # of each input; beyond it the past tells nothing, and a weight could do any harm
    shares: Floats

    @classmethod
    def unlearned(cls, size: int) -> "CorrectionWeights":
        """The model stands, and its rival is the latest reading."""
        return cls(np.zeros((size, 2)), np.zeros(size), np.zeros(2))

    def shifts(self, inputs: Floats) -> Floats:
        """Along the last axis: what to add to the model's forecast to have the mended one, and the rival."""
        shifts: Floats = np.minimum(np.maximum(inputs, -self.reach), self.reach) @ self.weights
        shifts[..., 1] += inputs[..., LATEST] - inputs[..., MODEL]
        return shifts


class ErrorSums:
    """What has been learned of one sensor at one horizon.

    A case waits for a day before it enters the sums, so that it can be taken back if its reading is doubted.
    Its row has the time, its worth in days, the errors of the three forecasts, the miss and the inputs.
    """

    def __init__(self, features: int, horizon: float) -> None:
        self._horizon = horizon
        self._size = features + 2
        self.width = self._size + 6  # of a case
        self.days = 0.0
        self.squares = np.zeros((self._size + 1, self._size + 1))  # of the model's error and the inputs
        self.errors = np.zeros((3, 3))  # of the mended forecast, the rival and the model
        self.waiting: list[Floats] = []
        self.weights = CorrectionWeights.unlearned(self._size)

    def add(self, time: float, inputs: Floats, miss: float, shifts: Floats) -> None:
        """`miss` is the reading less the model's forecast, and `shifts` are as they were issued."""
        worth = min(time - self.waiting[-1][0], WORTH) if self.waiting else WORTH
        # Before there are weights, nothing tells how good they are.
        errors = (miss - shifts[0], miss - shifts[1], miss) if shifts[0] else (0, 0, 0)
        self.waiting.append(np.concatenate([(time, worth, *errors, miss), inputs]))

    def take_back(self, since: float) -> None:
        self.waiting = [case for case in self.waiting if case[0] < since]

    def refit(self, now: float) -> None:
        if not (self.waiting or self.days):
            return
        cases = np.array(self.waiting).reshape(-1, self.width)
        is_settled = cases[:, 0] < now - REACH
        # Memory fades with the evidence that comes, so that a long outage forgets nothing.
        self.days, self.squares, self.errors = self._with(cases[is_settled])
        self.waiting = list(cases[~is_settled])
        days, squares, errors = self._with(cases[~is_settled])
        if days < FIRST_FIT:
            self.weights = CorrectionWeights.unlearned(self._size)
            return
        penalty = RIDGE * (1 + 10 * min(self._horizon, 1)) / days
        gram = squares[1:, 1:]
        moments = squares[1:, 0]
        weights = np.zeros((self._size, 2))
        weights[:, 0] = _ridge(gram, moments, penalty)
        own = np.delete(np.arange(self._size), MODEL)
        from_latest = moments + gram[MODEL] - gram[LATEST]
        weights[own, 1] = _ridge(gram[np.ix_(own, own)], from_latest[own], penalty)
        reach = FARTHEST * np.sqrt(gram.diagonal() / gram[-1, -1])
        self.weights = CorrectionWeights(weights, reach, best_mix(errors)[:2] * min(days / FULL_SHARE, 1))

    def _with(self, cases: Floats) -> tuple[float, Floats, Floats]:
        span = float(cases[:, 1].sum())
        kept = math.exp(-span / MEMORY)
        days = kept * self.days + span
        errors_kept = math.exp(-span / (SHARE_MEMORY * days)) if days else 1.0
        return (
            days,
            kept * self.squares + cases[:, 5:].T @ cases[:, 5:],
            errors_kept * self.errors + cases[:, 2:5].T @ cases[:, 2:5],
        )


def best_mix(errors: Floats) -> Floats:
    """The shares, none negative and 1 in all, with the least squared error. A tie goes to the last."""
    count = len(errors)
    scaled = errors / max(errors.diagonal().max(), 1e-300) + 1e-9 * np.eye(count)
    best: Floats = np.eye(count)[-1]
    for size in range(1, count + 1):
        for chosen in map(list, combinations(range(count), size)):
            shares = np.zeros(count)
            shares[chosen] = np.linalg.solve(scaled[np.ix_(chosen, chosen)], np.ones(size))
            shares /= shares.sum()
            if shares.min() >= 0 and shares @ scaled @ shares < 0.999 * (best @ scaled @ best):
                best = shares
    return best


def _ridge(gram: Floats, moments: Floats, penalty: float) -> Floats:
    """Inputs are scaled alike first, since their units differ. One that was always zero gets no weight."""
    sizes = np.sqrt(gram.diagonal())
    sizes = np.where(sizes > 1e-9 * sizes[-1], sizes, math.inf)
    scaled = gram / np.outer(sizes, sizes) + penalty * np.eye(len(gram))
    weights: Floats = np.linalg.solve(scaled, moments / sizes) / sizes
    return weights
