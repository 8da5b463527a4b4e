"""The live loop over a recording or over stored history. It writes to no plant."""

import math
from collections.abc import Collection, Sequence
from datetime import date
from os import PathLike
from pathlib import Path

from connectors.recordings import Hints
from twin.files.errors import InputError
from twin.files.recordings import RecordingSource, source_name
from twin.files.times import SpanLike, days_of, span_text
from twin.files.units import format_span
from twin.following.live_model import FAILURE
from twin.forecasting.scoring.known_inputs import input_names
from twin.forecasting.scoring.scores import horizon_name
from twin.plant.loading import Plant, load_plant
from twin.records.doubted_spans import DoubtedSpans
from twin.records.odd_sizes import warn_of_odd_sizes
from twin.records.playback import Playback
from twin.records.replay_result import Replay
from twin.records.replay_table import ReplayTable
from twin.records.source import is_given, open_source
from twin.runs.timeline import Progress
from twin.world.compiled_plant import compile_plant
from twin.world.model_state import Solver

LONGEST_HORIZON = 14.0  # days


def replay(
    plant: Plant | str | PathLike[str],
    file: RecordingSource | None = None,
    *,
    horizons: Sequence[SpanLike] | None = None,
    score_from: date | SpanLike | None = None,
    known: Sequence[str] = (),
    data_dir: str | PathLike[str] | None = None,
    hints: Hints | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Replay:
    """Run the live twin over a recording of your plant, and score its forecasts against what came.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `file`: a CSV or Excel file, a folder, a list of those, or a DataFrame with its times in the index or a
      column. Columns are named like the sensors or their tags, and may give a unit, as in `nh4 (mg/L)`.
      Without it, the plant's stored history is replayed.
    - `horizons`: how far ahead the forecasts look, such as `["1h", "6h"]`. The plant file's unless given.
    - `score_from`: a date or time on the recording's clock. Only forecasts that start from there are scored.
    - `known`: the actuators, or sensors that drive the model, whose recorded future the forecasts are given.
    - `data_dir`: the folder of the stored history.
    - `hints`: a `Hints`, for what the recording does not say of itself, such as the order of its dates.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.

    ```python
    replayed = twin.replay("my-plant.yaml", readings, horizons=["1h", "6h"])
    replayed.scores["nh4"]["6h"]["rmse"]
    ```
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
    if is_given(file):
        warn_of_odd_sizes(live_model, series, source_name(file))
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
    return Replay(
        table.scores(),
        events,
        times,
        *table.result(),
        episodes,
        shares,
        given,
        _plant=plant,
        _horizons=tuple(spans.values()),
        _is_new=table.new_readings(),
        _scores_start=not score_from,
    )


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


def _horizons(plant: Plant, given: Sequence[SpanLike] | None) -> dict[float, str]:
    texts = given.split(",") if isinstance(given, str) else given
    spans = {days_of("--horizons", text): span_text(text).strip() for text in texts or ()}
    spans = spans or {days: horizon_name(days) for days in plant.file.tracking.horizons or [1 / 24]}
    if not plant.file.tick - 1e-9 <= min(spans) <= max(spans) <= LONGEST_HORIZON or len(spans) > 8:
        raise InputError(f"--horizons: give up to 8, from one tick to {LONGEST_HORIZON:.0f} d.")
    return spans
