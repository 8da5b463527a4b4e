"""A what-if as tables, a CSV file and a figure."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from twin.cli.output import captioned, print_table, write_csv
from twin.cli.plots import draw_band, draw_line, label, panels, time_axis, with_kind
from twin.files.descriptions import in_words
from twin.runs.results.captions import Caption

Answer = dict[str, Any]


@dataclass(frozen=True)
class _AnswerCaptions:
    """The captions that came with an answer. A service of the first release sends none."""

    answer: Answer

    @property
    def plant(self) -> str:
        return str(self.answer.get("captions", self.answer)["plant"])

    def signal(self, name: str) -> Caption:
        return Caption(**self._sent("signals", name) or {"label": name, "unit": self.answer["units"][name]})

    def kpi(self, name: str) -> Caption:
        return Caption(**self._sent("kpis", name) or {"label": name, "unit": self.answer["kpi_units"][name]})

    def label(self, group: str, name: str) -> str:
        return str(self._sent(group, name) or in_words(name))

    def _sent(self, group: str, name: str) -> Any:
        return self.answer.get("captions", {}).get(group, {}).get(name)


def show_forecast(answer: Answer) -> None:
    now = answer["baseline"]
    captions = _AnswerCaptions(answer)
    print(f"{captions.plant}, {answer['time']} to {answer['times'][-1]}, {answer['members']} members\n")
    for change in answer.get("changes", ()):
        until = f" until {change['until']}" if change["until"] else ""
        print(f"{change['text']}, from {change['from']}{until}")
    if answer.get("changes"):
        print(f"\n{answer['summary']}\n")
    if answer.get("totals"):
        _show_kpis(answer, "In all", answer["totals"], "totals", answer["total_difference"])
    signals = []
    for name, kind in answer["highlights"].items():
        caption = captions.signal(name)
        values = now["final"].get(name), answer["final"].get(name), *_band(answer["quantiles"], name)
        signals.append([with_kind(caption, kind), *captioned(caption, *values)[1:]])
    print_table(["At the end", "As now", "What if", "5 %", "95 %", "Unit"], signals)
    periods = answer.get("captions", {}).get("periods", dict.fromkeys(answer["kpi_units"], "run"))
    for over, title in (("run", "KPI"), ("cycle", "Last whole cycle"), ("day", "Last whole day")):
        shown = answer.get("totals", ()) if over == "run" else ()
        if names := [name for name, own in periods.items() if own == over and name not in shown]:
            _show_kpis(answer, title, names, "kpis", answer["difference"])
    limits = [
        (captions.label("limits", name), _rule(limit, captions), _risk(now["limits"][name]), _risk(limit))
        for name, limit in answer["limits"].items()
    ]
    if limits:
        print_table(["Limit", "", "Risk as now", "Risk what if"], limits)
    if failed := max(answer["failed"], now["failed"]):
        print(f"{failed} members failed, and are left out.")
    for note in answer["notes"]:
        print(note)


def _show_kpis(answer: Answer, title: str, names: Iterable[str], key: str, gaps: Answer) -> None:
    rows = []
    for name in names:
        caption = _AnswerCaptions(answer).kpi(name)
        levels = map(caption.value, (answer["baseline"][key].get(name), answer[key].get(name)))
        gap = map(caption.difference, (gaps.get(name, {}).get("mean"), *_band(gaps, name)))
        rows.append([caption.label, *levels, *gap, caption.unit])
    print_table([title, "As now", "What if", "Difference", "5 %", "95 %", "Unit"], rows)


def _band(levels: Answer, name: str) -> list[float | None]:
    return [levels.get(name, {}).get(level) for level in ("p05", "p95")]


def _rule(limit: Answer, captions: _AnswerCaptions) -> str:
    name = limit["signal"]
    caption = captions.kpi(name) if name in captions.answer["kpi_units"] else captions.signal(name)
    bounds = [f"{key.replace('_', ' ')} {caption.spell(limit[key])}" for key in _bounds(limit)]
    return f"{caption.label} {' and '.join(bounds)}{_during(limit, captions)}"


def _during(limit: Answer, captions: _AnswerCaptions) -> str:
    return f" during {captions.label('phases', limit['during'])}" if limit["during"] else ""


def _bounds(limit: Answer) -> list[str]:
    return [key for key in ("at_least", "at_most") if limit[key] is not None]


def _risk(limit: Answer) -> str:
    if not limit.get("tested", True):
        return "does not come due"
    when = "" if limit["after_s"] is None else f", in {limit['after_s'] / 3600:.1f} h"
    return f"{limit['probability']:.0%}{when}"


def write_forecast(answer: Answer, path: Path) -> None:
    """The means first, then each signal's band and its baseline."""
    bands = answer["bands"]
    columns = {name: band["mean"] for name, band in bands.items()}
    for name, band in bands.items():
        columns |= {f"{name}:{level}": band[level] for level in ("p05", "p95")}
        columns[f"{name}:baseline"] = answer["baseline"]["bands"][name]["mean"]
    rows = zip(answer["times"], *(_numbers(own).tolist() for own in columns.values()), strict=True)
    write_csv(path, ["time", *columns], rows)


def _numbers(values: list[float | None]) -> Any:
    return np.array(values, float)


def plot_forecast(answer: Answer, path: Path) -> None:
    factor, across = time_axis(answer["after_s"][-1] / 86400)
    times = [factor * seconds / 86400 for seconds in answer["after_s"]]
    captions = _AnswerCaptions(answer)
    title = f"{captions.plant}: forecast from {answer['time']}\nMean of {answer['members']} members, "
    title += "and the band from 5 to 95 %. Dashed: carry on as now. Red: a limit."
    with panels(path, len(answer["highlights"]), title) as grid:
        for axes, (name, kind) in zip(grid, answer["highlights"].items(), strict=True):
            caption = captions.signal(name)
            band = {level: caption.value(_numbers(own)) for level, own in answer["bands"][name].items()}
            now = caption.value(_numbers(answer["baseline"]["bands"][name]["mean"]))
            draw_band(axes, times, band["p05"], band["p95"], kind)
            draw_line(axes, times, band["mean"], kind)
            style = "steps-post" if kind == "actuator" else "default"
            axes.plot(times, now, "--", color="0.25", linewidth=0.9, drawstyle=style)
            for limit in (limit for limit in answer["limits"].values() if limit["signal"] == name):
                for height in (caption.value(limit[key]) for key in _bounds(limit)):
                    axes.axhline(height, color="#c0392b", linewidth=0.8)
                    axes.text(0, height, _during(limit, captions), color="#c0392b", va="bottom")
            label(axes, with_kind(caption, kind), caption.unit, across)
