"""The search for the settings whose forecasts miss least: Gauss-Newton steps on the forecasts' errors.

All trials draw the same random numbers, so the errors change smoothly with the settings. Each sensor and
horizon counts by the logarithm of its RMSE, so that units and sizes do not matter.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats

ROUNDS = 5
LONGEST_STEP = math.log(4)
DAMPINGS = (0.03, 0.3)  # of the mean curvature; a step is tried with each
GAIN = 0.003  # of the RMSE, that a round must bring for another to follow

Errors = Callable[[Sequence[Floats]], list[Floats]]  # at each position; NaN where there is no forecast


@dataclass(frozen=True)
class ErrorLandscape:
    """`series` has the rows of each sensor and horizon, and `probes` each coordinate's step for a slope."""

    errors: Errors
    series: list[slice]
    low: Floats
    high: Floats
    probes: Floats

    def cost(self, errors: Floats) -> float:
        """Settings under which forecasts fail are the worst."""
        if np.isfinite(errors).mean() < 0.8 or not all(
            np.isfinite(errors[rows]).any() for rows in self.series
        ):
            return math.inf
        return float(np.mean([np.log(np.nanmean(errors[rows] ** 2) + 1e-300) / 2 for rows in self.series]))

    def slopes(self, position: Floats, errors: Floats, free: Sequence[int]) -> Floats:
        """A column for each coordinate, which is zero unless it is `free`."""
        steps = np.diag(np.where(position + self.probes <= self.high, self.probes, -self.probes))
        slopes = np.zeros((len(errors), len(position)))
        for place, moved in zip(free, self.errors([position + steps[place] for place in free]), strict=True):
            slopes[:, place] = np.nan_to_num(moved - errors) / steps[place, place]
        return slopes

    def weights(self, errors: Floats) -> Floats:
        weights = np.zeros(len(errors))
        for rows in self.series:
            weights[rows] = 1 / math.sqrt(np.nansum(errors[rows] ** 2) + 1e-300)
        return weights * np.isfinite(errors)


@dataclass(frozen=True)
class Descended:
    """Where the search ended. `slopes` are those of its last round."""

    position: Floats
    errors: Floats
    slopes: Floats
    converged: bool


def descend(landscape: ErrorLandscape, position: Floats, errors: Floats, exact: Collection[int]) -> Descended:
    """The `exact` coordinates are fitted parameters, which are wanted for themselves and are not damped."""
    free = list(range(len(position)))
    is_damped = np.array([place not in exact for place in free])
    for _ in range(ROUNDS + 2 * bool(exact)):
        slopes = landscape.slopes(position, errors, free)
        weights = landscape.weights(errors)
        weighted = slopes * weights[:, None]
        curvature = weighted.T @ weighted
        gradient = weighted.T @ (np.nan_to_num(errors) * weights)
        # What hardly moves the forecasts is not worth another replay.
        free = [
            place
            for place in free
            if place in exact or curvature[place, place] > 1e-5 * len(landscape.series)
        ]
        trials = []
        for damping in DAMPINGS:
            usual = curvature.diagonal()[is_damped].mean()
            ridge = np.diag(damping * np.where(is_damped, usual, curvature.diagonal()) + 1e-12)
            step = -np.linalg.solve(curvature + ridge, gradient).clip(-LONGEST_STEP, LONGEST_STEP)
            trials.append((position + step).clip(landscape.low, landscape.high))
        trials.append((position + trials[0]) / 2)
        trials.append((2 * trials[1] - position).clip(landscape.low, landscape.high))
        outcomes = landscape.errors(trials)
        best = min(range(len(trials)), key=lambda place: landscape.cost(outcomes[place]))
        gain = landscape.cost(errors) - landscape.cost(outcomes[best])
        moved = np.abs(trials[best] - position)[~is_damped].max(initial=0)
        if gain > 0:
            position = trials[best]
            errors = outcomes[best]
        if gain <= 0 or (gain < GAIN and moved < 0.02):
            return Descended(position, errors, slopes, converged=True)
    return Descended(position, errors, slopes, converged=moved < 0.05)
