"""A running score of the twin's own forecasts, against "it stays as it is".

Forecasts from many past moments share the members axis, and advance with the plant's clock. None is told
anything after its start, and each meets the reading when its horizon comes due.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from twin.forecasting.forecast_run import ForecastRun
from twin.loop import Loop
from twin.plant.sensors import Quality
from twin.runs.snapshot import DailyMedians, take_snapshot
from twin.tracking.recent_values import RecentValues
from twin.world.model_state import Solver
from twin.world.observation import Observation

MEMORY = 14.0  # days of past errors that set a band, and that a running score covers
FEWEST = 20  # errors that a band needs
MAX_FORECASTS = 300  # under way at once
GAP = 12  # ticks; a longer silence ends the forecasts that are under way


@dataclass(frozen=True)
class ScoredForecast:
    """One forecast that has come due."""

    sensor: str
    horizon: float
    origin: float
    time: float
    reading: float
    forecast: float
    persistence: float
    band: float  # half the width of the 90 % band that it was issued with; NaN before there is one


@dataclass
class Score:
    """The recent forecasts of one sensor at one horizon, and the band that their errors give."""

    outcomes: deque[ScoredForecast] = field(default_factory=deque)
    band: float = math.nan
    _summary: dict[str, float | None] | None = None

    def summary(self, scale: float) -> dict[str, float | None]:
        self._summary = self._summary or summarise(list(self.outcomes), scale)
        return self._summary

    def add(self, outcome: ScoredForecast) -> None:
        self._summary = None
        self.outcomes.append(outcome)
        while self.outcomes[0].time < outcome.time - MEMORY:
            self.outcomes.popleft()

    def forget(self, since: float) -> None:
        self._summary = None
        self.outcomes = deque(outcome for outcome in self.outcomes if outcome.time < since)

    def calibrate(self) -> None:
        if len(self.outcomes) >= FEWEST:
            self.band = float(np.quantile([abs(o.forecast - o.reading) for o in self.outcomes], 0.9))


def summarise(outcomes: list[ScoredForecast], scale: float = 1.0) -> dict[str, float | None]:
    table = np.array([(o.reading, o.forecast, o.persistence, o.band) for o in outcomes]) / scale
    errors = np.abs(table[:, 1:3] - table[:, :1])
    banded = np.isfinite(table[:, 3])
    rmse, persistence = np.sqrt((errors**2).mean(axis=0)).tolist()
    coverage = float((errors[banded, 0] <= table[banded, 3]).mean()) if banded.any() else None
    return {"rmse": rmse, "persistence_rmse": persistence, "coverage90": coverage, "count": len(outcomes)}


def horizon_name(days: float) -> str:
    seconds = round(days * 86400)
    return next(
        f"{seconds // size}{unit}"
        for unit, size in (("h", 3600), ("min", 60), ("s", 1))
        if not seconds % size
    )


class Scorekeeper:
    """Keeps forecasts under way beside the plant, and scores each as it comes due.

    `every` is the time between the starts of two forecasts. `listener` hears of each outcome.
    """

    def __init__(
        self,
        loop: Loop,
        medians: DailyMedians,
        horizons: list[float],
        every: float,
        solver: Solver,
        listener: Callable[[ScoredForecast], None] | None = None,
    ) -> None:
        plant = loop.compiled.plant
        self._loop = loop
        self._listener = listener
        self._tick = plant.file.tick
        self._every = max(every, self._tick, max(horizons) / MAX_FORECASTS)
        members = math.ceil(max(horizons) / self._every - 1e-6) + 2
        self._forecast_run = ForecastRun(loop.compiled, members, solver)
        self._medians = medians
        delays = [sensor.block.dead_time + sensor.block.interval for sensor in plant.sensors.values()]
        self.scores = {
            (row, name, horizon): Score()
            for row, (name, sensor) in enumerate(plant.sensors.items())
            for horizon in horizons
            if not sensor.block.drives and horizon > delays[row]
        }
        self._past = RecentValues([min(delay, max(horizons)) for delay in delays], self._tick, members)
        self._origins = np.full(members, math.nan)
        self._next = 0
        self._starts = np.full((len(delays), members), math.nan)  # the readings at each forecast's start
        self._offsets = np.zeros_like(self._starts)
        self._bands = np.full((len(self.scores), members), math.nan)  # as issued
        self._pending = {horizon: np.zeros(members, bool) for horizon in horizons}
        self._time = self._started = self._calibrated = -math.inf
        self.misled: list[tuple[float, float]] = []  # from when to when the twin went by a lying sensor

    def take_back(self, sensor: str, since: float, now: float) -> None:
        """A sensor's readings have been suspect `since` then, so no forecast is scored against them."""
        self.misled = [*(span for span in self.misled if span[1] > now - MEMORY), (since, now)]
        for (row, name, _), score in self.scores.items():
            if name == sensor:
                score.forget(since)
                self._starts[row, self._origins >= since] = math.nan

    def was_misled(self, outcome: ScoredForecast) -> bool:
        """Whether suspect readings were believed at the forecast's start, or steered the plant after it."""
        return any(outcome.origin < until and outcome.time >= since for since, until in self.misled)

    def tick(self, seen: Observation) -> None:
        """Call after the loop's own tick."""
        span = seen.time - self._time
        self._time = seen.time
        if span > GAP * self._tick:
            self._restart(seen)
        elif span > 0:
            steps = max(round(span / self._tick), 1)
            for _ in range(steps):
                self._forecast_run.step(span / steps)
        self._past.add(seen.time, self._forecast_run.state.outputs["probes"])
        self._settle(seen)
        if seen.time - self._calibrated >= 0.25:
            self._calibrated = seen.time
            for score in self.scores.values():
                score.calibrate()
        if seen.time - self._started >= self._every - self._tick / 2:
            self._start(seen, self._next)
            self._next = (self._next + 1) % len(self._origins)

    def _branch(self, seen: Observation, into: slice) -> None:
        self._forecast_run.branch(take_snapshot(self._loop, seen, self._medians.now(), mean=True), into)

    def _restart(self, seen: Observation) -> None:
        self._branch(seen, slice(None))
        self._past.clear()
        for pending in self._pending.values():
            pending[:] = False

    def _readings(self) -> np.ndarray:
        screen = self._loop.screen
        return np.where(screen.quality[:, 0] < Quality.FUNCTION_CHECK, screen.used[:, 0], math.nan)

    def _start(self, seen: Observation, member: int) -> None:
        self._branch(seen, slice(member, member + 1))
        self._started = self._origins[member] = seen.time
        self._starts[:, member] = self._loop.screen.used[:, 0]
        self._bands[:, member] = [score.band for score in self.scores.values()]
        if self._loop.tracker:
            self._offsets[:, member] = self._loop.tracker.ensemble.offsets[: len(self._offsets)].mean(axis=1)
        for pending in self._pending.values():
            pending[member] = True

    def _settle(self, seen: Observation) -> None:
        ages = seen.time - self._origins
        readings = self._readings()
        due = {
            h: np.flatnonzero(pending & (ages >= h - self._tick / 2)) for h, pending in self._pending.items()
        }
        for index, ((row, name, horizon), score) in enumerate(self.scores.items()):
            forecasts = self._past.at(row, self._loop.screen.refers_to[row]) if due[horizon].size else None
            if forecasts is None:
                continue
            for member in due[horizon]:
                forecast = forecasts[member] + self._offsets[row, member]
                numbers = (readings[row], forecast, self._starts[row, member])
                if all(map(math.isfinite, numbers)) and ages[member] <= horizon + self._tick:
                    band = self._bands[index, member]
                    score.add(
                        outcome := ScoredForecast(
                            name, horizon, self._origins[member], seen.time, *numbers, band
                        )
                    )
                    if self._listener:
                        self._listener(outcome)
        for horizon, members in due.items():
            self._pending[horizon][members] = False
