"""The figure of a replay. A long one shows its daily means, and its last days in full beside them."""

from pathlib import Path

import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from twin.cli.plots import COLOURS, draw_band, draw_line, label, panels
from twin.plc.tags import bind
from twin.records.replay import Replay
from twin.runs.results.captions import Captions

ADVICE = ("request", "amount")  # the tags that hold it
DETAIL = 7  # days in which single readings can still be told apart
MOST_ROWS = 12


def draw_replay(result: Replay, captions: Captions, path: Path) -> None:
    plant = captions.compiled.plant
    table = result.to_pandas().set_axis(_days(result.times))
    scored = [(sensor, horizon) for sensor, own in result.scores.items() for horizon in own][:MOST_ROWS]
    advised = {key: tag.owner for key, tag in bind(plant).items() if tag.owner and tag.part in ADVICE}
    if scored:
        table = table.loc[table["{}.forecast_{}".format(*scored[0])].first_valid_index() :]
    views = {"": table}
    if table.index[-1] - table.index[0] > 1.5 * DETAIL:
        daily = table.groupby(np.floor(table.index) + 0.5).mean()
        end = table[[sensor for sensor, _ in scored] or table.columns].dropna(how="all").index[-1]
        views = {
            ": daily means": daily.reindex(np.arange(daily.index[0], daily.index[-1] + 0.5)),
            f": the last {DETAIL} days": table.loc[end - DETAIL : end],
        }
    title = f"{plant.label}: readings, forecasts and their 90 % bands"
    count = (len(scored) + len(advised)) * len(views)
    with panels(path, count, title, columns=2 if len(views) == 2 else 0) as grid:
        for place, (view, rows) in enumerate(views.items()):
            column = iter(grid[place :: len(views)])
            for (sensor, horizon), axes in zip(scored, column, strict=False):
                caption = captions.signal(sensor)
                _draw_forecast(axes, rows, sensor, horizon, captions)
                _shade_doubts(axes, result, sensor)
                label(axes, f"{caption.label}, {horizon} ahead{view}", caption.unit)
            for (name, actuator), axes in zip(advised.items(), column, strict=True):
                caption = captions.signal(actuator)
                draw_line(axes, rows.index, caption.value(rows[name].to_numpy()), "actuator")
                label(axes, f"{caption.label}, as advised{view}", caption.unit)
        for axes in grid:
            _mark_time(axes, is_dated=result.time_column == "time")
        if scored:
            named = {
                name: line
                for axes in grid
                for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
            }
            named = {name: line for name, line in named.items() if name}
            grid[0].figure.legend(named.values(), named, loc="outside lower center", ncols=3, frameon=False)


def _days(times: list[str] | list[float]) -> np.ndarray:
    """Dates go on the plant's own clock, in matplotlib's count of days."""
    if not times or not isinstance(times[0], str):
        return np.array(times, float)
    clock = np.array([str(time)[:19] for time in times], "datetime64[s]")
    # The hour that comes twice when daylight saving ends must not turn the axis back.
    days: np.ndarray = np.maximum.accumulate((clock - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))
    return days


def _draw_forecast(axes: Axes, rows: pd.DataFrame, sensor: str, horizon: str, captions: Captions) -> None:
    shown = captions.signal(sensor).value
    forecast, low, high = (
        shown(rows[f"{sensor}.{kind}_{horizon}"].to_numpy()) for kind in ("forecast", "low", "high")
    )
    draw_band(axes, rows.index, low, high)
    draw_line(axes, rows.index, forecast, "signal", "Forecast")
    readings = shown(rows[sensor].to_numpy())
    axes.plot(
        rows.index, readings, ".", color=COLOURS["sensor"], ms=4 if len(rows) < 400 else 1.5, label="Reading"
    )


def _shade_doubts(axes: Axes, result: Replay, sensor: str) -> None:
    limits = axes.get_xlim()
    for span in result.doubted.get(sensor, ()):
        start, end = _days([span["from"], span["to"]])  # type: ignore[arg-type]
        axes.axvspan(start, end, color="0.6", alpha=0.3, linewidth=0, label="Sensor in doubt")
    axes.set_xlim(limits)


def _mark_time(axes: Axes, *, is_dated: bool) -> None:
    if not is_dated:
        axes.set_xlabel("Time, d")
        return
    locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
