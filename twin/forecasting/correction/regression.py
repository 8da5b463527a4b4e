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
SHARE_MEMORY = 30.0  # and the shares
RIDGE = 0.3  # the penalty after one day, as a share of each input's own square
WORTH = 1 / 8  # days of evidence that one reading counts for at most
FIRST_FIT = 0.9  # days of evidence
FULL_SHARE = 3.0  # days of evidence, up to which the shares grow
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
    """Each row of weights, times the inputs, gives what to add to the model's forecast."""

    mended: Floats
    rival: Floats
    applied: Floats

    @classmethod
    def unlearned(cls, size: int) -> "CorrectionWeights":
        """The model stands, and its rival is the latest reading."""
        return cls(np.zeros(size), _latest_for_model(size), np.zeros(size))


class ErrorSums:
    """What has been learned of one sensor at one horizon.

    A case waits for a day before it enters the sums, so that it can be taken back if its reading is doubted.
    Its row has the time, its worth in days, the errors of the three forecasts, and the inputs.
    """

    def __init__(self, features: int, horizon: float) -> None:
        self._horizon = horizon
        self._size = features + 2
        self.days = 0.0
        self.squares = np.zeros((self._size + 1, self._size + 1))  # of the model's error and the inputs
        self.errors = np.zeros((3, 3))  # of the model, the mended forecast and the rival
        self.waiting: list[Floats] = []
        self.weights = CorrectionWeights.unlearned(self._size)

    def add(self, time: float, inputs: Floats, miss: float, issued: CorrectionWeights) -> None:
        """`miss` is the reading less the model's forecast, and `issued` the weights at its start."""
        worth = min(time - self.waiting[-1][0], WORTH) if self.waiting else WORTH
        errors = (miss - issued.mended @ inputs, miss - issued.rival @ inputs, miss)
        self.waiting.append(np.concatenate([(time, worth, *errors), inputs]))

    def take_back(self, since: float) -> None:
        self.waiting = [case for case in self.waiting if case[0] < since]

    def refit(self, now: float) -> None:
        if not (self.waiting or self.days):
            return
        cases = np.array(self.waiting).reshape(-1, self._size + 5)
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
        mended = _ridge(gram, moments, penalty)
        swap = _latest_for_model(self._size)
        own = np.delete(np.arange(self._size), MODEL)
        rival = swap.copy()
        rival[own] += _ridge(gram[np.ix_(own, own)], (moments - gram @ swap)[own], penalty)
        shares = best_mix(errors) * min(days / FULL_SHARE, 1)
        self.weights = CorrectionWeights(mended, rival, shares[0] * mended + shares[1] * rival)

    def _with(self, cases: Floats) -> tuple[float, Floats, Floats]:
        span = float(cases[:, 1].sum())
        kept = math.exp(-span / MEMORY)
        return (
            kept * self.days + span,
            kept * self.squares + cases[:, 4:].T @ cases[:, 4:],
            math.exp(-span / SHARE_MEMORY) * self.errors + cases[:, 2:5].T @ cases[:, 2:5],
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


def _latest_for_model(size: int) -> Floats:
    weights = np.zeros(size)
    weights[LATEST] = 1
    weights[MODEL] = -1
    return weights


def _ridge(gram: Floats, moments: Floats, penalty: float) -> Floats:
    """Inputs are scaled alike first, since their units differ. One that was always zero gets no weight."""
    sizes = np.sqrt(gram.diagonal())
    sizes = np.where(sizes > 1e-9 * sizes[-1], sizes, math.inf)
    scaled = gram / np.outer(sizes, sizes) + penalty * np.eye(len(gram))
    weights: Floats = np.linalg.solve(scaled, moments / sizes) / sizes
    return weights
