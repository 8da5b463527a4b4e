"""Bounded least squares, with a point and its finite differences as the members of one run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import log_ndtr

from twin.calibration.parameters import INSIDE, FitParameter
from twin.engine.system import Floats

# Each member's parameters → a row for each reading and a column for each member, NaN if it failed.
Predict = Callable[[dict[str, Floats]], Floats]
Mask = NDArray[np.bool_]

STEP = 0.01  # of a central difference; a smaller one would show the solver's error
MAX_RUNS = 60  # of one descent
SCATTERED = 24  # other starts
SCATTER = 3.0  # their greatest distance: a factor of 20
ALONG = np.array([1.2, 2.1, 3.0])  # distances along an axis
RESTARTS = 3  # at most
RIVAL = 2.0  # a restart begins at a point within this factor in cost
APART = 1.0  # and at least this far from the points already tried
ROUNDS = 5  # of weighing the series anew
FEW = 5  # readings, which do not tell a series' own noise
EXACT = 1e-4  # of a series' size; a closer match is the solver's luck
HAIR = 1e-6  # by which a descent may pass a bound


@dataclass(frozen=True)
class FitReadings:
    """All readings of a fit. `low` and `high` bound each, and differ only below detection or over range."""

    values: Floats
    low: Floats
    high: Floats
    series: list[slice]  # each in the order of time
    noise: Floats | float = 0.0  # each reading's deviation, where it is known

    def misfit(self, model: Floats) -> Floats:
        """A noisy reading beyond a limit counts by its likelihood (Tobit's).

        With a sharp bound, noise that crosses the limit would pull the model one way and nothing pull back.
        """
        misfit = model.T - np.clip(model.T, self.low, self.high)
        noise = np.broadcast_to(self.noise, self.values.shape)
        rows = (self.low < self.high) & (noise > 0)
        side = np.where(np.isinf(self.low[rows]), 1, -1)
        margin = side * (self.values[rows] - model.T[..., rows]) / noise[rows]
        misfit[..., rows] = side * noise[rows] * np.sqrt(-2 * log_ndtr(margin))
        return misfit.T


@dataclass(frozen=True)
class FitPoint:
    """One set of parameter values, with the model's answer there and its slopes."""

    position: Floats
    model: Floats
    misfit: Floats
    slopes: Floats  # of the misfit: a row for each reading, and a column for each knob


@dataclass(frozen=True)
class Fit:
    """Where a descent ended."""

    point: FitPoint
    noise: Floats  # the deviation by which each reading's misfit is divided
    converged: bool


class _LeftRangeError(Exception):
    """A descent has stepped out of a parameter's range."""

    def __init__(self, position: Floats) -> None:
        super().__init__()
        self.position = position


class LeastSquares:
    """The search for the parameters that best match the readings.

    `glance` may be a rougher `predict`. It serves to pick far points that are worth a descent.
    """

    def __init__(
        self,
        predict: Predict,
        parameters: Sequence[FitParameter],
        readings: FitReadings,
        glance: Predict | None = None,
    ) -> None:
        self._glance = glance or predict
        self._predict = predict
        self._parameters = parameters
        self._readings = readings
        self._low, self._high = np.array([parameter.ends for parameter in parameters]).T
        self._least, self._most = np.array([parameter.stops for parameter in parameters]).T
        self._points: dict[bytes, FitPoint] = {}
        self._size = np.ones_like(readings.values)
        for own in readings.series:
            values = readings.values[own]
            self._size[own] = max(values.std(), 0.1 * np.abs(values).mean()) or 1.0

    def at(self, position: Floats) -> FitPoint:
        if (key := position.tobytes()) not in self._points:
            steps = STEP * np.eye(len(position))
            up, down = (np.clip(position + sign * steps, self._low, self._high) for sign in (1, -1))
            model = self._predict(self._values(np.vstack([position, up, down])))
            misfit = self._readings.misfit(model)
            rises, falls = np.split(misfit[:, 1:] - misfit[:, :1], 2, axis=1)
            # Beside values that make no plant, one side must do.
            width = np.isfinite(rises) * (up.diagonal() - position) + np.isfinite(falls) * (
                position - down.diagonal()
            )
            slopes = (np.nan_to_num(rises) - np.nan_to_num(falls)) / np.maximum(width, 1e-12)
            self._points[key] = FitPoint(position.copy(), model[:, 0].copy(), misfit[:, 0].copy(), slopes)
        return self._points[key]

    def fit(self, used: Mask, *, thorough: bool = True) -> Fit:
        """Descend from the start, and again from far points that beat where that ended.

        If `thorough`, it is enough that they come near.
        """

        def cost(fit: Fit) -> float:
            return float(self._cost(fit.point.misfit[:, None], used)[0])

        best = self._descend(np.zeros(len(self._parameters)), self._size, used)
        others = self._others(best.point.position)
        costs = self._cost(self._readings.misfit(self._glance(self._values(others))), used)
        seen = [best.point.position]
        for place in np.argsort(costs):
            if costs[place] > (RIVAL if thorough else 0.99) * cost(best) or len(seen) > 2 * RESTARTS:
                break
            if np.abs(others[place] - seen).max(axis=1).min() > APART:
                rival = self._descend(others[place], self._size, used)
                seen += [others[place], rival.point.position]
                best = rival if cost(rival) < 0.99 * cost(best) else best
        return self.refit(best, used, settled=True)

    def refit(self, fit: Fit, used: Mask, *, settled: bool = False) -> Fit:
        """Weigh each series by its own misfit, until the weights stand still."""
        for _ in range(ROUNDS):
            noise = self._noise(fit.point.misfit, used)
            change = np.log(noise / fit.noise)[used]
            if settled and np.ptp(change) < 0.1:
                return replace(fit, noise=noise)
            fit = self._descend(fit.point.position, noise, used)
            settled = True
        return fit

    def _others(self, found: Floats) -> Floats:
        """Points scattered about the start, and along each axis through the fit.

        A false minimum often has all parameters but one about right.
        """
        count = len(found)
        levels = np.tile(np.linspace(-SCATTER, SCATTER, SCATTERED), (count, 1))
        scattered = np.random.default_rng(0).permuted(levels, axis=1).T
        axes = found + np.kron(np.eye(count), np.r_[-ALONG, ALONG][:, None])
        points: Floats = np.clip(np.vstack([scattered, axes]), self._least, self._most)
        return points

    def _values(self, positions: Floats) -> dict[str, Floats]:
        return {k.name: k.value(own) for k, own in zip(self._parameters, positions.T, strict=True)}

    def _cost(self, misfits: Floats, used: Mask) -> Floats:
        costs: Floats = np.square(misfits[used] / self._size[used, None]).sum(axis=0)
        return np.where(np.isfinite(costs), costs, np.inf)

    def _descend(self, start: Floats, noise: Floats, used: Mask) -> Fit:
        """The solver's path depends on its bounds, and a range that is never reached must not move a fit."""
        try:
            return self._descend_between(self._low, self._high, start, noise, used)
        except _LeftRangeError as left:
            margin = INSIDE * np.minimum(self._most - self._least, 1)
            inside = np.clip(left.position, self._least + margin, self._most - margin)
            return self._descend_between(self._least, self._most, inside, noise, used)

    def _descend_between(self, low: Floats, high: Floats, start: Floats, noise: Floats, used: Mask) -> Fit:
        def misfit(move: Floats) -> Floats:
            return self.at(start + move).misfit[used] / noise[used]

        def slopes(move: Floats) -> Floats:
            """These are asked for at each step that is taken, and not at one that is merely tried."""
            position = start + move
            if ((position < self._least - HAIR) | (position > self._most + HAIR)).any():
                raise _LeftRangeError(position)
            return self.at(position).slopes[used] / noise[used, None]

        # As a move from the start, so that the first step is at most a factor of e.
        found = least_squares(
            misfit,
            np.zeros_like(start),
            slopes,
            bounds=(np.minimum(low - start, -1e-8), np.maximum(high - start, 1e-8)),
            ftol=1e-3 / used.sum(),  # a small share of what one reading adds
            xtol=3e-3,
            gtol=1e-12,
            max_nfev=MAX_RUNS,
        )
        return Fit(self.at(start + found.x), noise, bool(found.status))

    def _noise(self, misfit: Floats, used: Mask) -> Floats:
        relative = misfit / self._size
        series = self._readings.series
        pooled = np.sqrt(np.mean(relative[used] ** 2))
        noise = np.empty_like(misfit)
        for own in series:
            kept = relative[own][used[own]]
            deviation = np.sqrt(np.mean(kept**2)) if len(kept) >= FEW else pooled
            noise[own] = max(deviation, EXACT) * self._size[own]
        return noise
