"""A calibration as people see it: its tables and its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from twin.display.overview import Overview, TextTable
from twin.plots.marks import COLOURS, Curve, Dots, PanelMark, signal_curve
from twin.plots.sketch import DATES, Panel, Sketch, clock_days, time_axis
from twin.runs.results.captions import Caption, Captions, captions_of
from twin.runs.results.panel_choice import MOST_PANELS, movement, named_signals

if TYPE_CHECKING:
    from twin.calibration.result import Calibration, FittedSeries


def calibration_overview(result: "Calibration") -> Overview:
    return Overview(
        _title(result),
        calibration_tables(result),
        [*held_out_remarks(result), *result.doubts, *result.cautions],
    )


def calibration_tables(result: "Calibration") -> list[TextTable]:
    captions = captions_of(result.plant)
    values = [
        [*captions.parameter(name).row(own.start, own.value, own.low, own.high), name]
        for name, own in result.parameters.items()
    ]
    tables = [TextTable(["Parameter", "Start", "Fitted", "95 % from", "to", "Unit", "Name"], values)]
    if result.forecasts:
        return [*tables, _filter_table(result, captions), _forecast_table(result, captions)]
    return [*tables, _score_table(result, captions)]


def held_out_remarks(result: "Calibration") -> list[str]:
    if not result.forecasts.get("after"):
        return []
    return [f"These forecasts start from {result.forecasts['from']} on. The choice saw nothing of that time."]


def _title(result: "Calibration") -> str:
    return f"{result.plant.label} and {result.recording.name}{': not to be trusted' if result.doubts else ''}"


def _filter_table(result: "Calibration", captions: Captions) -> TextTable:
    rows = [
        [captions.with_name(name), str(entry["spread"]), str(entry["walk"]), entry.get("per", "1 d")]
        for name, entry in result.tracking.get("estimate", {}).items()
    ]
    return TextTable(["The filter estimates", "Spread at the start", "Wanders by", "Within"], rows)


def _forecast_table(result: "Calibration", captions: Captions) -> TextTable:
    rows = []
    for sensor, own in result.forecasts["after"].items():
        caption = captions.signal(sensor)
        for horizon, after in own.items():
            before = result.forecasts["before"].get(sensor, {}).get(horizon, {})
            errors = [one.get(key) for key in ("rmse", "model_rmse") for one in (before, after)]
            errors.append(after["regression_rmse"])
            rows.append(
                [caption.label, horizon, *map(caption.difference, errors), caption.unit, after["count"]]
            )
    header = ["RMSE\nbefore", "RMSE\nafter", "Model alone\nbefore", "Model alone\nafter", "Regression"]
    return TextTable(["Sensor", "Ahead", *header, "Unit", "Readings"], rows)


def _score_table(result: "Calibration", captions: Captions) -> TextTable:
    rows = []
    for name, own in result.scores.items():
        caption = captions.signal(name)
        errors = (own[key] for key in ("start_rmse", "rmse", "held_out_rmse", "held_out_mean_rmse"))
        rows.append([caption.label, own["count"], *map(caption.difference, errors), caption.unit, name])
    header = ["Compared", "Readings", "RMSE at start", "Fitted", "Left out", "Left out, a constant"]
    return TextTable([*header, "Unit", "Name"], rows)


def calibration_sketch(result: "Calibration", signals: Sequence[str]) -> Sketch:
    captions = captions_of(result.plant)
    compared = result.comparisons
    moving_first = sorted(compared, key=lambda name: not movement(compared[name].fitted))
    names = named_signals(signals, compared, result.plant) or moving_first[:MOST_PANELS]
    fitted = [(captions.parameter(name), own.value) for name, own in result.parameters.items()]
    values = "; ".join(f"{caption.label} = {caption.spell(value)}" for caption, value in fitted)
    return Sketch(f"{_title(result)}\n{values}", [_panel(compared[n], captions.signal(n)) for n in names])


def _panel(series: "FittedSeries", caption: Caption) -> Panel:
    is_dated = isinstance(series.times[0], str)
    times, across = (clock_days(series.times), DATES) if is_dated else time_axis(series.times)
    measured, start, fitted = map(caption.value, (series.measured, series.start, series.fitted))
    held = series.held_out
    size = 4 if len(times) < 300 else 1
    marks: list[PanelMark] = [
        Dots(times[~held], measured[~held], COLOURS["sensor"], "reading", size=size),
        Dots(times[held], measured[held], COLOURS["actuator"], "left out", size=size),
        Curve(times, start, "0.6", "at the start", "--", 0.9, sets_scale=False),
        signal_curve(times, fitted, "signal", "fitted"),
    ]
    return Panel(caption.label, caption.unit, across, marks)
