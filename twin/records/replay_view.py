"""A replay as people see it. A long one is drawn as daily means, with its last days in full beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from twin.display.overview import Cell, Overview, TextTable
from twin.engine.system import Floats
from twin.files.times import to_the_minute
from twin.plant.lint import AT_MEDIAN, unused_futures
from twin.plant.loading import Plant
from twin.plc.tags import bind
from twin.plots.marks import Dots, PanelMark, Shade, signal_curve, signal_spread
from twin.plots.sketch import DATES, Panel, Sketch, clock_days
from twin.runs.closed_loop import signal_names
from twin.runs.results.captions import Caption, Captions, captions_of
from twin.runs.results.declared_signals import declared_signals, kind_of
from twin.runs.results.panel_choice import MOST_PANELS, choose_panels, movement, named_signals
from twin.world.model_state import Mask

if TYPE_CHECKING:
    import pandas as pd

    from twin.records.replay_result import Replay

ADVICE = ("request", "amount")  # the tags that hold it
DETAIL = 7  # days in which single readings can still be told apart
SCORES = {
    "rmse": "RMSE",
    "bias": "Bias",
    "model_rmse": "Model\nalone",
    "regression_rmse": "Regression",
    "mean_rmse": "Running\nmean",
    "persistence_rmse": "Persistence",
}
EXPLANATION = (
    "RMSE is the typical error of the twin's forecast. Beside it stand those of the model before its\n"
    "learned correction, and of three rivals that need no model. Persistence is the last reading."
)
UNSCORED = "No forecast met a sound reading. Try shorter horizons, and check the readings' unit and range."
EARLY = "The scores include the start, before the twin had found the plant. Score from later to leave it out."


def replay_overview(result: "Replay", plant: Plant) -> Overview:
    captions = captions_of(plant)
    first, last = (_time_text(result.times[place]) for place in (0, -1))
    tables = [_score_table(result, captions), _doubt_table(result, captions)]
    remarks = _remarks(result, captions) if result.scores else [UNSCORED]
    return Overview(f"{plant.title}: replayed from {first} to {last}", tables, remarks)


def _time_text(time: str | float) -> str:
    return to_the_minute(time) if isinstance(time, str) else f"{time:.4g} d"


def _score_table(result: "Replay", captions: Captions) -> TextTable:
    rows = [
        [
            captions.label(sensor),
            horizon,
            *(captions.signal(sensor).difference(score[key]) for key in SCORES),
            captions.signal(sensor).unit,
            None if score["coverage90"] is None else f"{100 * score['coverage90']:.0f} %",
            score["count"],
        ]
        for sensor, own in result.scores.items()
        for horizon, score in own.items()
    ]
    return TextTable(["Sensor", "Ahead", *SCORES.values(), "Unit", "In 90 %\nband", "Readings"], rows)


def _doubt_table(result: "Replay", captions: Captions) -> TextTable:
    rows: list[list[Cell]] = [
        [captions.label(sensor), len(spans), f"{100 * result.doubted_share[sensor]:.1f} %"]
        for sensor, spans in result.doubted.items()
        if spans
    ]
    return TextTable(["Sensor in doubt", "Episodes", "Share of the time left out"], rows)


def _remarks(result: "Replay", captions: Captions) -> list[str]:
    held = [name for name in unused_futures(captions.compiled.plant.file) if name not in result.known]
    remarks = [EXPLANATION, *(f"In these forecasts, {captions.label(n)} is held {AT_MEDIAN}" for n in held)]
    if result._scores_start:
        remarks.append(EARLY)
    if labels := ", ".join(captions.label(name) for name in result.known):
        remarks.append(
            f"These scores are with a known input: the model was given the recorded future of {labels}."
        )
    return remarks


def column_captions(result: "Replay", plant: Plant) -> dict[str, Caption]:
    """Of every column of its table."""
    captions = captions_of(plant)
    found = {name: captions.signal(name) for name in signal_names(captions.compiled)}
    for key, tag in bind(plant).items():
        if tag.owner in plant.file.actuators and key in result.units:
            own = captions.signal(tag.owner)
            is_advice = tag.part in ADVICE
            label = f"{own.label}, {'' if is_advice else f'{tag.part} '}as advised"
            found[key] = replace(own, label=label) if is_advice else Caption(label, result.units[key])
    for sensor in plant.sensors:
        own = found[sensor]
        for horizon in result._horizons:
            for kind, words in (("forecast", "forecast"), ("low", "5 % level"), ("high", "95 % level")):
                found[f"{sensor}.{kind}_{horizon}"] = replace(
                    own, label=f"{own.label}, {words} {horizon} ahead"
                )
            found[f"{sensor}.band_{horizon}"] = replace(own, label=f"{own.label}, ± {horizon} ahead", shift=0)
    return {name: found.get(name) or Caption(name, unit) for name, unit in result.units.items()}


def replay_sketch(
    result: "Replay", plant: Plant, signals: Sequence[str], is_new: Mapping[str, Floats]
) -> Sketch:
    """`is_new` marks the ticks that brought a sensor's reading. The table holds it over those that follow."""
    table = result.to_pandas().set_axis(clock_days(result.times))
    for sensor, marks in is_new.items():
        table[sensor] = np.where(marks, table[sensor], np.nan)
    subjects = _subjects(result, plant, signals, table)
    scored = [(name, horizon) for name, horizon in subjects if horizon]
    if scored:
        table = table.loc[table["{}.forecast_{}".format(*scored[0])].first_valid_index() :]
    views = _views(table, [name for name, _ in scored or subjects])
    drawer = _ReplayPanels(result, plant, column_captions(result, plant))
    panels = [drawer.panel(rows, *subject, view) for subject in subjects for view, rows in views.items()]
    title = f"{plant.label}: {'readings, forecasts and their 90 % bands' if scored else 'replayed'}"
    return Sketch(title, panels, columns=2 if len(views) == 2 else 0)


def _subjects(
    result: "Replay", plant: Plant, signals: Sequence[str], table: "pd.DataFrame"
) -> list[tuple[str, str]]:
    """Columns, each with the horizon of its forecast or with none. An actuator stands for its advice."""
    advice = {
        tag.owner: key for key, tag in bind(plant).items() if tag.part in ADVICE and key in result.units
    }

    def with_horizons(names: Sequence[str]) -> list[tuple[str, str]]:
        return [(name, horizon) for name in names for horizon in result.scores.get(name) or [""]]

    if named := named_signals(signals, result.units, plant):
        return with_horizons([own for name in named for own in (name, advice.get(name)) if own])
    declared = declared_signals(captions_of(plant).compiled, as_read=True)
    if not result.scores:
        return with_horizons(choose_panels(declared, lambda name: movement(table[name].to_numpy())))
    sensors = sorted(result.scores, key=declared.__getitem__)
    moving = [key for key in advice.values() if movement(table[key].to_numpy())]
    return with_horizons(sensors)[:MOST_PANELS] + with_horizons(moving)


def _views(table: "pd.DataFrame", names: list[str]) -> dict[str, "pd.DataFrame"]:
    if table.index[-1] - table.index[0] <= 1.5 * DETAIL:
        return {"": table}
    daily = table.groupby(np.floor(table.index) + 0.5).mean()
    filled = table[names].dropna(how="all")
    end = (filled if len(filled) else table).index[-1]
    return {
        ": daily means": daily.reindex(np.arange(daily.index[0], daily.index[-1] + 0.5)),
        f": the last {DETAIL} days": table.loc[end - DETAIL : end],
    }


def _is_due(forecasts: Floats) -> Mask:
    """The rows that have a forecast or lack one. Those between two that follow as usual break no line."""
    is_made = np.isfinite(forecasts)
    rows = np.arange(len(forecasts))
    spacing = np.median(np.diff(rows[is_made])) if is_made.sum() > 1 else 1
    since_last = rows - np.maximum.accumulate(np.where(is_made, rows, -np.inf))
    due: Mask = is_made | (since_last > spacing)
    return due


@dataclass(frozen=True)
class _ReplayPanels:
    """Makes the panels of one replay."""

    result: "Replay"
    plant: Plant
    captions: dict[str, Caption]

    def panel(self, rows: "pd.DataFrame", name: str, horizon: str, view: str) -> Panel:
        caption = self.captions[name]
        days = rows.index.to_numpy()

        def shown(column: str) -> Floats:
            return np.asarray(caption.value(rows[column].to_numpy()))

        marks: list[PanelMark] = []
        if horizon:
            due = _is_due(shown(f"{name}.forecast_{horizon}"))
            forecast, low, high = (
                shown(f"{name}.{kind}_{horizon}")[due] for kind in ("forecast", "low", "high")
            )
            marks += [
                signal_spread(days[due], low, high, "signal"),
                signal_curve(days[due], forecast, "signal", "Forecast"),
            ]
        if name in self.plant.sensors:
            is_read = np.isfinite(readings := shown(name))
            marks.append(Dots(days[is_read], readings[is_read], name="Reading"))
            for span in self.result.doubted.get(name, ()):
                start, end = clock_days([span["from"], span["to"]])
                marks.append(Shade(start, end, "Sensor in doubt"))
        else:
            kind = "actuator" if name in bind(self.plant) else kind_of(self.plant, name)
            marks.append(signal_curve(days, shown(name), kind))
        title = f"{caption.label}{f', {horizon} ahead' if horizon else ''}{view}"
        return Panel(title, caption.unit, DATES if self.result.time_column == "time" else "Time, d", marks)
