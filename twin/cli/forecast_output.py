"""A what-if as tables, a CSV file and a figure."""

import math
from pathlib import Path
from typing import Any

from twin.cli.output import number, print_table, write_csv
from twin.cli.plots import draw_band, draw_line, label, panels, time_axis

Answer = dict[str, Any]


def show_forecast(answer: Answer) -> None:
    now = answer["baseline"]
    units = answer["units"]
    print(f"{answer['plant']}, {answer['time']} to {answer['times'][-1]}, {answer['members']} members\n")
    signals = [
        (
            name,
            now["final"].get(name),
            answer["final"].get(name),
            *_band(answer["quantiles"], name),
            units[name],
        )
        for name in answer["highlights"]
    ]
    print_table(["At the end", "As now", "What if", "5 %", "95 %", "Unit"], signals)
    gaps = answer["difference"]
    kpis = [
        (
            name,
            now["kpis"].get(name),
            answer["kpis"].get(name),
            gaps.get(name, {}).get("mean"),
            *_band(gaps, name),
            unit,
        )
        for name, unit in answer["kpi_units"].items()
    ]
    if kpis:
        print_table(["KPI", "As now", "What if", "Difference", "5 %", "95 %", "Unit"], kpis)
    limits = [
        (name, _rule(limit), _risk(now["limits"][name]), _risk(limit))
        for name, limit in answer["limits"].items()
    ]
    if limits:
        print_table(["Limit", "", "Risk as now", "Risk what if"], limits)
    if failed := max(answer["failed"], now["failed"]):
        print(f"{failed} members failed, and are left out.")
    for note in answer["notes"]:
        print(note)


def _band(levels: Answer, name: str) -> list[float | None]:
    return [levels.get(name, {}).get(level) for level in ("p05", "p95")]


def _rule(limit: Answer) -> str:
    bounds = [f"{key.replace('_', ' ')} {number(limit[key])}" for key in _bounds(limit)]
    during = f" during {limit['during']}" if limit["during"] else ""
    return f"{limit['signal']} {' and '.join(bounds)} {limit['unit']}{during}"


def _bounds(limit: Answer) -> list[str]:
    return [key for key in ("at_least", "at_most") if limit[key] is not None]


def _risk(limit: Answer) -> str:
    when = "" if limit["after_s"] is None else f", in {limit['after_s'] / 3600:.1f} h"
    return f"{limit['probability']:.0%}{when}"


def write_forecast(answer: Answer, path: Path) -> None:
    """The means first, then each signal's band and its baseline."""
    bands = answer["bands"]
    columns = {name: band["mean"] for name, band in bands.items()}
    for name, band in bands.items():
        columns |= {f"{name}:{level}": band[level] for level in ("p05", "p95")}
        columns[f"{name}:baseline"] = answer["baseline"]["bands"][name]["mean"]
    rows = zip(answer["times"], *map(_numbers, columns.values()), strict=True)
    write_csv(path, ["time", *columns], rows)


def _numbers(values: list[float | None]) -> Any:
    return [math.nan if value is None else value for value in values]


def plot_forecast(answer: Answer, path: Path) -> None:
    factor, across = time_axis(answer["after_s"][-1] / 86400)
    times = [factor * seconds / 86400 for seconds in answer["after_s"]]
    title = f"{answer['plant']}: forecast from {answer['time']}\nMean of {answer['members']} members, "
    title += "and the band from 5 to 95 %. Dashed: carry on as now. Red: a limit."
    with panels(path, len(answer["highlights"]), title) as grid:
        for axes, (name, kind) in zip(grid, answer["highlights"].items(), strict=True):
            band = answer["bands"][name]
            now = answer["baseline"]["bands"][name]
            draw_band(axes, times, _numbers(band["p05"]), _numbers(band["p95"]), kind)
            draw_line(axes, times, _numbers(band["mean"]), kind)
            style = "steps-post" if kind == "actuator" else "default"
            axes.plot(times, _numbers(now["mean"]), "--", color="0.25", linewidth=0.9, drawstyle=style)
            for limit in (limit for limit in answer["limits"].values() if limit["signal"] == name):
                for key in _bounds(limit):
                    axes.axhline(limit[key], color="#c0392b", linewidth=0.8)
                    if limit["during"]:
                        axes.text(0, limit[key], f" during {limit['during']}", color="#c0392b", va="bottom")
            label(axes, name if kind == "signal" else f"{name} ({kind})", answer["units"][name], across)
