"""The live loop over a recording or over stored history. It writes to no plant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from connectors.recordings import Hints
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.files.times import days_of
from twin.files.units import format_span
from twin.following.live_model import FAILURE, LiveModel
from twin.following.state import unit_of
from twin.forecasting.scoring import ScoredForecast, horizon_name, summarise
from twin.plant.loading import Plant, load_plant
from twin.plant.sensors import Quality
from twin.records.doubted_spans import DoubtedSpans
from twin.records.playback import Playback
from twin.records.source import open_source
from twin.runs.timeline import Progress
from twin.tracking.vetting import Setback
from twin.world.compiled_plant import compile_plant
from twin.world.model_state import Solver

if TYPE_CHECKING:
    import pandas as pd

LONGEST_HORIZON = 14.0  # days


@dataclass(frozen=True)
class Replay:
    """The result of `replay`: the twin's course through a recording, and the scores of its forecasts.

    `scores` maps a sensor and a horizon to `rmse`, `persistence_rmse`, `coverage90` and `count`.
    `doubted` gives each sensor's spans, `from` and `to`, in which control would not have used its readings.
    """

    scores: dict[str, dict[str, dict[str, float | None]]]
    events: list[dict[str, str]] = field(repr=False)
    times: list[str] | list[float] = field(repr=False)  # ISO 8601, or days for a file of elapsed time
    units: dict[str, str] = field(repr=False)
    series: Floats = field(repr=False)  # a row for each time, and a column for each of `units`
    doubted: dict[str, list[dict[str, str | float]]] = field(default_factory=dict, repr=False)
    doubted_share: dict[str, float] = field(default_factory=dict, repr=False)  # of the recording's time

    @property
    def time_column(self) -> str:
        return "time" if isinstance(self.times[0], str) else "time_d"

    def to_pandas(self) -> "pd.DataFrame":
        """Readings, estimates and advice by tick. `nh4.forecast_1h` is what was forecast for that tick."""
        import pandas as pd

        return pd.DataFrame(self.series, pd.Index(self.times, name=self.time_column), list(self.units))

    def to_dict(self) -> dict[str, Any]:
        return {"scores": self.scores, "events": self.events, "doubted": self.doubted}


def replay(
    plant: Plant | str | PathLike[str],
    file: str | PathLike[str] | None = None,
    *,
    horizons: Sequence[str] | None = None,
    score_from: str | None = None,
    data_dir: str | PathLike[str] | None = None,
    hints: Hints | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Replay:
    """Track a plant through a recorded `file`, or else through its history, and score the forecasts.

    Forecasts that start from `score_from` on are scored. `horizons` are spans such as "6h".
    """
    plant = (plant if isinstance(plant, Plant) else load_plant(plant)).with_real_sensors()
    series, notation = open_source(plant, file, Path(data_dir) if data_dir else None, hints)
    spans = _horizons(plant, horizons)
    first = notation.read(str(score_from)) if score_from else -math.inf
    if first > max(own.times.max(initial=0) for own in series.values()):
        raise InputError(f"--score-from: {score_from} lies after the end of the recording.")
    playback = Playback(compile_plant(plant), series, notation.zone or "UTC", solver, seed=seed)
    live_model = playback.live_model
    table = _Table(live_model, spans, first)
    live_model.full_tick.keep_scores(list(spans), 0, table.hear)
    if not notation.dated:
        live_model.messages.clock = lambda time: format_span(notation.spell(live_model.moment(time)))
    doubted = DoubtedSpans(live_model.loop)
    events = []
    times = []
    had_failed = False
    for count, moment in enumerate(playback, 1):
        table.add()
        doubted.see(moment)
        times.append(notation.spell(moment))
        news = live_model.messages.news()
        if live_model.failed and not had_failed:
            news.append(("model", FAILURE))
        had_failed = live_model.failed
        events += [{"time": str(times[-1]), "signal": signal, "message": text} for signal, text in news]
        if progress and count % 100 == 0:
            progress(count / len(playback))
    episodes = {
        name: [{"from": notation.spell(start), "to": notation.spell(end)} for start, end in own]
        for name, own in doubted.spans.items()
    }
    return Replay(table.scores(), events, times, *table.result(), episodes, doubted.shares(playback.length))


def _horizons(plant: Plant, given: Sequence[str] | None) -> dict[float, str]:
    texts = given.split(",") if isinstance(given, str) else given
    spans = {days_of("--horizons", text): text.strip() for text in texts or ()}
    spans = spans or {days: horizon_name(days) for days in plant.file.tracking.horizons or [1 / 24]}
    if not plant.file.tick - 1e-9 <= min(spans) <= max(spans) <= LONGEST_HORIZON or len(spans) > 8:
        raise InputError(f"--horizons: give up to 8, from one tick to {LONGEST_HORIZON:.0f} d.")
    return spans


class _Table:
    """Collects a replay's values at each tick, and its forecasts as they come due."""

    def __init__(self, live_model: LiveModel, horizons: dict[float, str], first: float) -> None:
        self._live_model = live_model
        self._horizons = horizons
        self._first = first
        self._rows: list[Floats] = []
        self._outcomes: dict[tuple[str, float], list[tuple[int, ScoredForecast]]] = {}

    def hear(self, outcome: ScoredForecast) -> None:
        if self._live_model.moment(outcome.origin) >= self._first - 1e-3:
            self._outcomes.setdefault((outcome.sensor, outcome.horizon), []).append(
                (len(self._rows), outcome)
            )

    def add(self) -> None:
        loop = self._live_model.loop
        readings = np.where(loop.screen.quality < Quality.FUNCTION_CHECK, loop.screen.used, np.nan)
        parts = readings, loop.model.outputs["signals"], loop.decided["controllers"], loop.decided["wanted"]
        self._rows.append(np.concatenate(parts)[:, 0])
        for setback in loop.vetting.setbacks if loop.vetting else ():
            self._take_back(setback)

    def _take_back(self, setback: Setback) -> None:
        """No forecast is scored against a reading that has turned out to be suspect."""
        for key, heard in list(self._outcomes.items()):
            while key[0] == setback.sensor and heard and heard[-1][1].time >= setback.since:
                heard.pop()
            if not heard:
                del self._outcomes[key]

    def scores(self) -> dict[str, dict[str, dict[str, float | None]]]:
        scores: dict[str, dict[str, dict[str, float | None]]] = {}
        for (sensor, horizon), heard in self._outcomes.items():
            summary = summarise([outcome for _, outcome in heard], unit_of(self._live_model, sensor).scale)
            scores.setdefault(sensor, {})[self._horizons[horizon]] = summary
        return scores

    def result(self) -> tuple[dict[str, str], Floats]:
        live_model = self._live_model
        groups = self._live_model.compiled.names
        names = [*live_model.plant.sensors, *groups["signals"], *groups["controllers"], *groups["wanted"]]
        units = {name: unit_of(live_model, name) for name in names}
        columns = {
            name: units[name].outward(row) for name, row in zip(names, np.array(self._rows).T, strict=True)
        }
        for (sensor, horizon), heard in self._outcomes.items():
            table = np.full((2, len(self._rows)), np.nan)
            unit = units[sensor]
            table[:, [row for row, _ in heard]] = np.array([(o.forecast, o.band) for _, o in heard]).T
            for kind, values in (("forecast", unit.outward(table[0])), ("band", table[1] / unit.scale)):
                name = f"{sensor}.{kind}_{self._horizons[horizon]}"
                columns[name] = values
                units[name] = unit
        return {name: unit.text for name, unit in units.items()}, np.column_stack(list(columns.values()))
