"""The choice of the filter's settings, and of any fitted parameters, on the earlier part of a recording."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.calibration.intervals import half_widths
from twin.calibration.parameters import FitParameter
from twin.calibration.tracking.choices import WIDEST, FilterChoices
from twin.calibration.tracking.descent import GAIN, ErrorLandscape, descend
from twin.calibration.tracking.trials import FilterTrial, RunTrials, TrialOutcome
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.forecasting.scoring.scores import columns

FEWEST = 20  # forecasts of one sensor at one horizon
WALK_PROBE = 0.5  # as a position
PARAMETER_PROBE = 0.05
SHORTER_WALKS = (1, 2, 4)  # divisors of all walks, which are tried on the plant file's own tick


@dataclass(frozen=True)
class ChosenSettings:
    """`tracking` is empty if the file's own settings did best. `widths` are half those of 95 % intervals."""

    tracking: dict[str, Any]
    positions: dict[str, float]  # of the fitted parameters
    widths: dict[str, float]  # of those that have an effect
    converged: bool


class SettingsSearch:
    """`own` is the trial of the file's own settings, which all others differ from in their settings alone."""

    def __init__(
        self, run: RunTrials, own: FilterTrial, choices: FilterChoices, parameters: Sequence[FitParameter]
    ) -> None:
        self._run = run
        self._own = own
        self._choices = choices
        self._parameters = parameters
        self._times: dict[tuple[str, float], Floats] = {}  # at which each sensor and horizon is scored

    def choose(self, sensors: Collection[str], own_tick: float) -> ChosenSettings:
        size = self._choices.size
        start = np.zeros(size + len(self._parameters))
        own, first = self._run([self._own, self._trial(start)])
        landscape = self._landscape(first, sensors)
        found = descend(landscape, start, self._errors(first), range(size, len(start)))
        left_out = self._dispensable(landscape, found.position, landscape.cost(found.errors))
        widths = self._widths(landscape, found.errors, found.slopes[:, size:])
        position = found.position
        gain = landscape.cost(self._errors(own)) - landscape.cost(found.errors)
        if self._own.tick != own_tick:
            position, gain = self._on_the_own_tick(position, left_out, sensors, own_tick)
        tracking = self._choices.block(position, left_out, digits=2)
        names = [parameter.name for parameter in self._parameters]
        return ChosenSettings(
            tracking if gain > GAIN or names else {},
            dict(zip(names, position[size:].tolist(), strict=True)),
            widths,
            found.converged,
        )

    def _on_the_own_tick(
        self, position: Floats, left_out: Collection[int], sensors: Collection[str], tick: float
    ) -> tuple[Floats, float]:
        """The best of the walks as found and shortened, and its gain over the file's own settings.

        On a shorter tick the filter meets more readings, and the same walks let it chase their noise.
        """
        is_walk = np.arange(len(position)) < self._choices.size - 1
        positions = [position - is_walk * np.log(divisor) for divisor in SHORTER_WALKS]
        trials = [self._own, *(self._trial(one, left_out) for one in positions)]
        own, *outcomes = self._run([replace(trial, tick=tick) for trial in trials])
        landscape = self._landscape(outcomes[0], sensors)
        costs = [landscape.cost(self._errors(outcome)) for outcome in outcomes]
        return positions[int(np.argmin(costs))], landscape.cost(self._errors(own)) - min(costs)

    def _trial(self, position: Floats, left_out: Collection[int] = ()) -> FilterTrial:
        fitted = zip(self._parameters, position[self._choices.size :], strict=True)
        values = {parameter.name: float(parameter.value(own)) for parameter, own in fitted}
        return replace(self._own, tracking=self._choices.block(position, left_out), values=values)

    def _landscape(self, first: TrialOutcome, sensors: Collection[str]) -> ErrorLandscape:
        self._times = {
            key: columns(rows)["time"]
            for key, rows in sorted(first.scored.items())
            if key[0] in sensors and len(rows) >= FEWEST
        }
        if not self._times:
            raise InputError(
                f"--tracking: the earlier part of the recording has fewer than {FEWEST} forecasts to score. "
                "Give a longer recording, or shorter tracking.horizons."
            )
        ends = np.cumsum([0, *map(len, self._times.values())]).tolist()
        size = self._choices.size
        low, high = np.array([*[(-WIDEST, WIDEST)] * size, *(own.stops for own in self._parameters)]).T
        return ErrorLandscape(
            lambda positions: [self._errors(one) for one in self._run(list(map(self._trial, positions)))],
            list(map(slice, ends, ends[1:])),
            low,
            high,
            np.array([WALK_PROBE] * size + [PARAMETER_PROBE] * len(self._parameters)),
        )

    def _errors(self, outcome: TrialOutcome) -> Floats:
        """Of the model before its learned correction, which would hide bad settings."""
        parts = []
        for key, times in self._times.items():
            errors = np.full(len(times), np.nan)
            if key in outcome.scored:
                known = columns(outcome.scored[key])
                _, places, rows = np.intersect1d(times, known["time"], return_indices=True)
                errors[places] = (known["model"] - known["reading"])[rows]
            parts.append(errors)
        return np.concatenate(parts)

    def _dispensable(self, landscape: ErrorLandscape, position: Floats, cost: float) -> list[int]:
        """The groups of parameters without which the forecasts are as good."""
        left_out: list[int] = []
        for place in (place for place, group in enumerate(self._choices.groups) if group.is_optional):
            (outcome,) = self._run([self._trial(position, [*left_out, place])])
            if (without := landscape.cost(self._errors(outcome))) < cost + GAIN:
                left_out.append(place)
                cost = min(cost, without)
        return left_out

    def _widths(self, landscape: ErrorLandscape, errors: Floats, slopes: Floats) -> dict[str, float]:
        """From each sensor's longest horizon alone, since the others tell of the same readings."""
        weights = landscape.weights(errors)
        longest = {sensor: rows for (sensor, _), rows in zip(self._times, landscape.series, strict=True)}
        series = [np.arange(len(errors))[rows][weights[rows] > 0] for rows in longest.values()]
        used = np.concatenate(series)
        weighted = (slopes * weights[:, None])[used]
        is_felt = np.linalg.norm(weighted, axis=0) > 1e-4
        if not is_felt.any():
            return {}
        places = np.split(np.arange(len(used)), np.cumsum(list(map(len, series)))[:-1])
        widths = half_widths(weighted[:, is_felt], (errors * weights)[used], np.ones(len(used)), places)
        names = [parameter.name for parameter, felt in zip(self._parameters, is_felt, strict=True) if felt]
        return dict(zip(names, widths.tolist(), strict=True))
