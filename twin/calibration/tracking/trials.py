"""One replay for each set of settings that is tried, in this process or in several."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from twin.calibration.muting import muted
from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.files.units import DAY
from twin.following.live_model import starting_rows
from twin.plant.loading import Plant
from twin.plant.schema.tracking import Tracking
from twin.records.doubted_spans import DoubtedSpans
from twin.records.playback import Playback
from twin.records.replay_table import ReplayTable
from twin.records.series import RecordedSeries
from twin.runs.process_pool import process_pool
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

Series = dict[str, RecordedSeries]


@dataclass(frozen=True)
class FilterTrial:
    """What to replay. Forecasts that start before the moment `first` are not scored.

    With a `tick` of its own, it is one of the search: nothing is doubted there, or settings could win by
    doubting the readings that are hard to forecast.
    """

    series: Series = field(repr=False)
    first: float
    tracking: dict[str, Any]  # in place of the file's keys
    values: dict[str, float]  # of parameters, likewise
    tick: float | None = None
    every: float = 0.0  # days between the starts of two forecasts, at the least


@dataclass(frozen=True)
class TrialOutcome:
    """`scored` has a row for each `ScoredForecast`, by sensor and horizon. Its times are epoch seconds."""

    scored: dict[tuple[str, float], Floats]
    doubted: dict[str, list[tuple[float, float]]]


RunTrials = Callable[[Sequence[FilterTrial]], list[TrialOutcome]]


class TrialRunner:
    """The equations are compiled once, since no setting that is tried enters them."""

    def __init__(self, plant: Plant, zone: str, horizons: list[float], solver: Solver) -> None:
        self._compiled = compile_plant(plant)
        self._zone = zone
        self._horizons = horizons
        self._solver = solver
        self._starts: dict[tuple[float, ...], dict[str, float]] = {}

    def run(self, trial: FilterTrial) -> TrialOutcome:
        """Values that make no plant score nothing."""
        try:
            with muted(logging.getLogger("twin")) if trial.tracking or trial.tick else nullcontext():
                return self._replay(trial)
        except RunError:
            if not trial.values:
                raise
            return TrialOutcome({}, {})

    def _replay(self, trial: FilterTrial) -> TrialOutcome:
        key = tuple(trial.values.values())
        if key not in self._starts:
            self._starts[key] = starting_rows(
                self._changed(replace(trial, tracking={}, tick=None)), self._solver
            )
        playback = Playback(
            self._changed(trial),
            trial.series,
            self._zone,
            self._solver,
            ahead=max(self._horizons),
            start=self._starts[key],
        )
        live_model = playback.live_model
        table = ReplayTable(live_model, dict.fromkeys(self._horizons, ""), trial.first)
        live_model.full_tick.keep_scores(self._horizons, trial.every, table.hear)
        doubted = DoubtedSpans(live_model.loop)
        for moment in playback:
            table.add()
            doubted.see(moment)
        scored = table.scored()
        for rows in scored.values():
            rows[:, :2] = np.round(live_model.origin + rows[:, :2] * DAY)
        return TrialOutcome(scored, doubted.spans)

    def _changed(self, trial: FilterTrial) -> CompiledPlant:
        plant = self._compiled.plant
        given = Tracking.model_validate(trial.tracking)
        keys = {key: getattr(given, key) for key in trial.tracking} | ({"doubt": False} if trial.tick else {})
        tracking = plant.file.tracking.model_copy(update=keys)
        file = plant.file.model_copy(update={"tracking": tracking, "tick": trial.tick or plant.file.tick})
        values = {name: replace(plant.parameters[name], value=value) for name, value in trial.values.items()}
        return replace(self._compiled, plant=replace(plant, file=file, parameters=plant.parameters | values))


@contextmanager
def running_trials(
    workers: int, done: Callable[[], None], plant: Plant, zone: str, horizons: list[float], solver: Solver
) -> Iterator[RunTrials]:
    """`done` is called after each trial. The results do not depend on the number of `workers`."""
    setting = plant, zone, horizons, solver

    def counted(outcomes: Iterator[TrialOutcome]) -> list[TrialOutcome]:
        results = []
        for outcome in outcomes:
            results.append(outcome)
            done()
        return results

    if workers == 1:
        runner = TrialRunner(*setting)
        yield lambda trials: counted(map(runner.run, trials))
        return
    with process_pool(workers, _prepare_worker, *setting) as pool:
        yield lambda trials: counted(pool.map(_run_in_worker, trials))


def between(series: Series, start: float, end: float, inputs: set[str]) -> Series:
    """The cells of this time. An input brings along the value that it held at the start."""
    parts = {}
    for key, own in series.items():
        first, last = np.searchsorted(own.times, (start, end)).tolist()
        rows = slice(max(first - 1, 0) if key in inputs else first, last)
        parts[key] = RecordedSeries(np.maximum(own.times[rows], start), own.values[rows], own.marks[rows])
    return parts


def without_spans(series: Series, spans: dict[str, list[tuple[float, float]]]) -> Series:
    parts = dict(series)
    for key in spans.keys() & series.keys():
        own = series[key]
        kept = np.ones(len(own.times), bool)
        for start, end in spans[key]:
            kept &= (own.times < start) | (own.times > end)
        parts[key] = RecordedSeries(own.times[kept], own.values[kept], own.marks[kept])
    return parts


def _prepare_worker(plant: Plant, zone: str, horizons: list[float], solver: Solver) -> None:
    with muted(logging.getLogger("twin")):  # the caller has given these warnings
        _workers_runner.append(TrialRunner(plant, zone, horizons, solver))


def _run_in_worker(trial: FilterTrial) -> TrialOutcome:
    return _workers_runner[0].run(trial)


_workers_runner: list[TrialRunner] = []
