"""The live loop over a recording or over stored history. It writes to no plant."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from connectors.recordings import Hints
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.files.recordings import RecordingSource
from twin.files.times import days_of
from twin.files.units import format_span
from twin.following.live_model import FAILURE
from twin.forecasting.scoring.known_inputs import input_names
from twin.forecasting.scoring.scores import horizon_name
from twin.plant.loading import Plant, load_plant
from twin.records.doubted_spans import DoubtedSpans
from twin.records.playback import Playback
from twin.records.replay_table import ReplayTable
from twin.records.source import open_source
from twin.runs.timeline import Progress
from twin.world.compiled_plant import compile_plant
from twin.world.model_state import Solver

if TYPE_CHECKING:
    import pandas as pd

LONGEST_HORIZON = 14.0  # days


@dataclass(frozen=True)
class Replay:
    """The result of `replay`: the twin's course through a recording, and the scores of its forecasts.

    `scores` maps a sensor and a horizon to `rmse`, `bias`, `coverage90` and the `count` of real readings; to
    `model_rmse`, before the correction; and to the rivals' `persistence_rmse`, `mean_rmse` and
    `regression_rmse`.
    `doubted` gives each sensor's spans, `from` and `to`, in which control would not have used its readings.
    `known` names the inputs whose recorded future the forecasts were given.
    """

    scores: dict[str, dict[str, dict[str, float | None]]]
    events: list[dict[str, str]] = field(repr=False)
    times: list[str] | list[float] = field(repr=False)  # ISO 8601, or days for a file of elapsed time
    units: dict[str, str] = field(repr=False)
    series: Floats = field(repr=False)  # a row for each time, and a column for each of `units`
    doubted: dict[str, list[dict[str, str | float]]] = field(default_factory=dict, repr=False)
    doubted_share: dict[str, float] = field(default_factory=dict, repr=False)  # of the recording's time
    known: tuple[str, ...] = ()

    @property
    def time_column(self) -> str:
        return "time" if isinstance(self.times[0], str) else "time_d"

    def to_pandas(self) -> "pd.DataFrame":
        """Readings, estimates and advice by tick. `nh4.forecast_1h` is what was forecast for that tick."""
        import pandas as pd

        return pd.DataFrame(self.series, pd.Index(self.times, name=self.time_column), list(self.units))

    def to_dict(self) -> dict[str, Any]:
        known = {"known": list(self.known)} if self.known else {}
        return {"scores": self.scores, "events": self.events, "doubted": self.doubted} | known


def replay(
    plant: Plant | str | PathLike[str],
    file: RecordingSource | None = None,
    *,
    horizons: Sequence[str] | None = None,
    score_from: str | None = None,
    known: Sequence[str] = (),
    data_dir: str | PathLike[str] | None = None,
    hints: Hints | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Replay:
    """Track a plant through a recorded `file`, or else through its history, and score the forecasts.

    `file` may also be a folder, a list of files and folders, or a DataFrame.
    Forecasts that start from `score_from` on are scored. `horizons` are spans such as "6h".
    They are given the recorded future of the `known` inputs: actuators, or sensors that drive the model.
    """
    plant = (plant if isinstance(plant, Plant) else load_plant(plant)).with_real_sensors()
    series, notation = open_source(plant, file, Path(data_dir) if data_dir else None, hints)
    given = _known(plant, known, series)
    spans = _horizons(plant, horizons)
    first = notation.read(str(score_from)) if score_from else -math.inf
    if first > max(own.times.max(initial=0) for own in series.values()):
        raise InputError(f"--score-from: {score_from} lies after the end of the recording.")
    playback = Playback(
        compile_plant(plant), series, notation.zone or "UTC", solver, seed=seed, ahead=max(spans)
    )
    live_model = playback.live_model
    table = ReplayTable(live_model, spans, first)
    live_model.full_tick.keep_scores(list(spans), 0, table.hear, known=given)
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
    shares = doubted.shares(playback.length)
    return Replay(table.scores(), events, times, *table.result(), episodes, shares, given)


def _known(plant: Plant, given: Sequence[str], recorded: Collection[str]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys([given] if isinstance(given, str) else given))
    inputs = input_names(plant.file)
    for name in names:
        if name not in inputs:
            choice = f" Choose from: {', '.join(inputs)}." if inputs else " This plant has neither."
            raise InputError(
                f'--known: "{name}" is no actuator, and no sensor that drives the model.{choice}'
            )
        if not {name, *(f"{name}.{part}" for part in ("active", "measured", "delivered"))} & {*recorded}:
            raise InputError(f'--known: the recording has no values of "{name}".')
    return names


def _horizons(plant: Plant, given: Sequence[str] | None) -> dict[float, str]:
    texts = given.split(",") if isinstance(given, str) else given
    spans = {days_of("--horizons", text): text.strip() for text in texts or ()}
    spans = spans or {days: horizon_name(days) for days in plant.file.tracking.horizons or [1 / 24]}
    if not plant.file.tick - 1e-9 <= min(spans) <= max(spans) <= LONGEST_HORIZON or len(spans) > 8:
        raise InputError(f"--horizons: give up to 8, from one tick to {LONGEST_HORIZON:.0f} d.")
    return spans
