"""Meets each forecast with the reading when its horizon comes due, and learns from the error."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from twin.engine.system import Floats
from twin.forecasting.correction.learned import LearnedCorrection
from twin.forecasting.correction.reading_history import ReadingHistory
from twin.forecasting.correction.regression import CorrectionWeights, ErrorSums, inputs_of
from twin.forecasting.scoring.bands import LevelBand
from twin.forecasting.scoring.real_readings import RealReadings
from twin.forecasting.scoring.scores import MEMORY, Score, ScoredForecast
from twin.forecasting.scoring.under_way import ForecastsUnderWay
from twin.loop import Loop
from twin.plant.loading import Plant
from twin.runs.snapshot import DailyMedians
from twin.world.model_state import Mask, Solver
from twin.world.observation import Observation

REFIT_EVERY = 0.25  # days
LEADS = 8  # up to the longest horizon, at which a correction is learned
MOST_LEARNED = 24  # sensors, which bounds the checkpoint and the work of a tick
MOST_INPUTS = 4  # of those, that drive the model

Listener = Callable[[str, float, ScoredForecast], None]  # of a sensor, a horizon and an outcome


@dataclass
class ScoredSeries:
    """One sensor at one horizon."""

    sensor: str
    horizon: float
    row: int  # among the plant's sensors
    place: int | None  # in the history; None for a sensor that has no correction
    sums: ErrorSums | None
    is_scored: bool  # or else there only to correct a forecast between two horizons
    score: Score = field(default_factory=Score)
    scored: int = 0  # the number of the last sample that met a forecast
    held: list[ScoredForecast] = field(default_factory=list)  # until their readings are borne out


@dataclass(frozen=True)
class _Start:
    """All that was known at a forecast's start, besides the model's state."""

    latest: Floats  # each sensor's reading
    in_doubt: Mask  # that reading is believed, but the regressions may not read it
    features: Floats
    slow: Floats
    issued: list[tuple[CorrectionWeights | None, LevelBand]]  # for each series


class Scorekeeper:
    """Keeps forecasts under way beside the plant, corrects them, and scores each on a real reading.

    `every` is the time between the starts of two forecasts. `listener` hears of each that comes due, with no
    reading where there is none to score it on. It hears again of one whose reading was held back at first.
    With `all_leads`, corrections are learned between the horizons too, as a whole forecast needs them.
    The inputs that are `known` reach the forecasts as they come.
    """

    def __init__(
        self,
        loop: Loop,
        medians: DailyMedians,
        horizons: list[float],
        every: float,
        solver: Solver,
        listener: Listener | None = None,
        *,
        all_leads: bool = False,
        known: Collection[str] = (),
    ) -> None:
        plant = loop.compiled.plant
        self._plant = plant
        self._listener = listener
        between = (
            _leads_between(horizons, plant.file.tick) if all_leads and plant.file.forecast.correction else []
        )
        self._horizons = tuple(sorted({*horizons, *between}))
        self.under_way = ForecastsUnderWay(loop, medians, list(self._horizons), every, solver, known)
        self._readings = RealReadings(loop)
        self._latest = np.full(len(plant.sensors), math.nan)
        self._learned_rows = _learned_rows(plant)
        self.history = ReadingHistory.empty(len(self._learned_rows), plant.file.tick)
        self.series = [
            self._series(name, row, horizon, is_scored=horizon in horizons)
            for row, (name, sensor) in enumerate(plant.sensors.items())
            for horizon in self._horizons
            if not sensor.block.drives and horizon > sensor.delay
            if horizon in horizons or row in self._learned_rows
        ]
        self._starts: dict[int, _Start] = {}  # by member
        self._issued: list[tuple[CorrectionWeights | None, LevelBand]] = []
        self._refitted = -math.inf
        self.changes = 0  # rises whenever there is something new to save
        self.misled: list[tuple[float, float]] = []  # from when to when the twin went by a lying sensor

    def _series(self, name: str, row: int, horizon: float, *, is_scored: bool) -> ScoredSeries:
        if row not in self._learned_rows:
            return ScoredSeries(name, horizon, row, None, None, is_scored)
        sums = ErrorSums(self.history.feature_count, horizon)
        return ScoredSeries(name, horizon, row, self._learned_rows.index(row), sums, is_scored)

    def tick(self, seen: Observation, refers_to: Floats) -> None:
        """Call after the loop's own tick, with the times to which its readings refer."""
        readings = self._readings
        readings.see(seen)
        due = self.under_way.advance(seen)
        for index, series in enumerate(self.series):
            if series.held and not readings.is_held[series.row]:
                self._settle_held(series)
            for member in due[series.horizon]:
                self._meet(index, member, seen.time, refers_to[series.row])
        self._latest = np.where(np.isfinite(readings.sound), readings.sound, self._latest)
        rows = self._learned_rows
        self.history = self.history.extended(seen.time, readings.sound[rows], readings.is_out[rows])
        if seen.time - self._refitted >= REFIT_EVERY:
            self._refit(seen.time)
        if (started := self.under_way.start_if_due(seen)) is not None:
            self.changes += 1
            latest = self._latest.copy()
            latest[rows] = self.history.last
            in_doubt = readings.is_out & np.isfinite(readings.values)
            latest = np.where(in_doubt, readings.values, latest)
            features, slow = self.history.features(self._horizons)
            self._starts[started] = _Start(latest, in_doubt, features, slow, self._issued)

    def correction(self) -> LearnedCorrection | None:
        """For a forecast that starts now. None while nothing has helped."""
        if not self._plant.file.forecast.correction:
            return None
        places = {}
        weights = defaultdict[str, dict[float, CorrectionWeights]](dict)
        for series in self.series:
            if series.sums and series.place is not None and np.isfinite(self.history.values[series.place, 0]):
                places[series.sensor] = series.place
                weights[series.sensor][series.horizon] = series.sums.weights
        helped = {name: own for name, own in weights.items() if any(one.shares.any() for one in own.values())}
        return LearnedCorrection(self.history, places, helped) if helped else None

    def take_back(self, sensor: str, since: float, now: float) -> None:
        """A sensor's readings have been suspect `since` then, so they score nothing and teach nothing."""
        self.misled = [*(span for span in self.misled if span[1] > now - MEMORY), (since, now)]
        row = list(self._plant.sensors).index(sensor)
        self._latest[row] = math.nan
        if row in self._learned_rows:
            self.history = self.history.without(self._learned_rows.index(row), since)
        for member, start in self._starts.items():
            if self.under_way.origins[member] >= since:
                start.latest[row] = math.nan
        for series in self.series:
            if series.sums:
                series.sums.take_back(since)  # of every sensor, since each regression reads the others
            if series.row == row:
                series.score.forget(since)
                series.held = []
        self._refitted = -math.inf
        self.changes += 1

    def was_misled(self, origin: float, time: float) -> bool:
        """Whether suspect readings were believed at a forecast's start, or steered the plant after it."""
        return any(origin < until and time >= since for since, until in self.misled)

    def _refit(self, now: float) -> None:
        self._refitted = now
        for series in self.series:
            series.score.calibrate()
            if series.sums:
                series.sums.refit(now)
        self._issued = [(one.sums.weights if one.sums else None, one.score.band) for one in self.series]

    def _meet(self, index: int, member: int, now: float, refers_to: float) -> None:
        series = self.series[index]
        readings = self._readings
        row = series.row
        sensor = self._plant.sensors[series.sensor]
        start = self._starts[member]
        origin = self.under_way.origins.item(member)
        reading = readings.values[row] if readings.numbers[row] != series.scored else math.nan
        model = self.under_way.reading(row, member, refers_to) if math.isfinite(reading) else math.nan
        if math.isnan(model) or math.isnan(start.latest[row]):
            reading = math.nan
            model = self.under_way.reading(row, member, now - sensor.block.dead_time)
        if math.isnan(model) or (math.isnan(reading) and not self._listener):
            return
        weights, band = start.issued[index]
        forecast = model
        slow = math.nan
        regression = math.nan
        has_mean = series.sums and math.isfinite(slow := start.slow.item(series.place or 0))
        if has_mean and start.in_doubt[row]:  # live, too, the model stands uncorrected then
            regression = start.latest.item(row)
        elif has_mean and weights and series.sums:
            inputs = inputs_of(
                start.features[series.place, self._horizons.index(series.horizon)], model, slow
            )
            floor = min(sensor.floor, model)
            shifts = weights.shifts(inputs)
            regression = max(model + shifts.item(1), floor)
            if self._plant.file.forecast.correction:
                forecast = max(model + float(shifts @ weights.shares), floor)
            if math.isfinite(reading) and readings.may_teach[row] and not self.was_misled(origin, now):
                series.sums.add(now, inputs, reading - model, shifts)
        width = band.half_width(forecast)
        outcome = ScoredForecast(
            origin, now, reading, forecast, width, model, start.latest.item(row), slow, regression
        )
        if math.isfinite(reading):
            series.scored = readings.numbers[row]
            if readings.is_held[row]:
                series.held.append(outcome)
                outcome = outcome._replace(reading=math.nan)
        self._count(series, outcome)

    def _settle_held(self, series: ScoredSeries) -> None:
        if not self._readings.was_spike(series.row):
            for outcome in series.held:
                self._count(series, outcome)
        series.held = []

    def _count(self, series: ScoredSeries, outcome: ScoredForecast) -> None:
        if not series.is_scored:
            return
        if math.isfinite(outcome.reading):
            series.score.add(outcome)
            self.changes += 1
        if self._listener:
            self._listener(series.sensor, series.horizon, outcome)


def _leads_between(horizons: list[float], tick: float) -> list[float]:
    """On whole ticks, and none close to a horizon."""
    spacing = max(horizons) / LEADS
    leads = (max(round(count * spacing / tick), 1) * tick for count in range(1, LEADS))
    return [lead for lead in leads if min(abs(lead - horizon) for horizon in horizons) > spacing / 4]


def _learned_rows(plant: Plant) -> list[int]:
    """The sensors whose past is kept. Some inputs come first, since every regression reads the first rows."""
    drives = [bool(sensor.block.drives) for sensor in plant.sensors.values()]
    inputs = [row for row, does in enumerate(drives) if does]
    measured = [row for row, does in enumerate(drives) if not does]
    return [*inputs[:MOST_INPUTS], *measured, *inputs[MOST_INPUTS:]][:MOST_LEARNED]
