"""A what-if's answer as people see it: its tables and its figure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.display.overview import Overview, TextTable
from twin.files.descriptions import in_words
from twin.files.errors import InputError
from twin.plots.marks import Curve, LimitLine, PanelMark, signal_curve, signal_spread
from twin.plots.sketch import Panel, Sketch, time_axis, with_kind
from twin.runs.results.captions import Caption
from twin.runs.results.declared_signals import Interest
from twin.runs.results.panel_choice import choose_panels, movement, named_signals, without_echoes

Answer = dict[str, Any]


@dataclass(frozen=True)
class AnswerCaptions:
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


def answer_overview(answer: Answer) -> Overview:
    summary = [answer["summary"]] if answer.get("changes") else []
    remarks = [*change_lines(answer), *summary, *answer_remarks(answer)]
    return Overview(answer_heading(answer), answer_tables(answer), remarks)


def answer_heading(answer: Answer) -> str:
    plant = AnswerCaptions(answer).plant
    return f"{plant}, {answer['time']} to {answer['times'][-1]}, {answer['members']} members"


def change_lines(answer: Answer) -> list[str]:
    return [
        f"{change['text']}, from {change['from']}" + (f" until {change['until']}" if change["until"] else "")
        for change in answer.get("changes", ())
    ]


def answer_remarks(answer: Answer) -> list[str]:
    failed = max(answer["failed"], answer["baseline"]["failed"])
    return [*[f"{failed} members failed, and are left out."] * bool(failed), *answer["notes"]]


def answer_tables(answer: Answer) -> list[TextTable]:
    now = answer["baseline"]
    captions = AnswerCaptions(answer)
    tables = [
        _kpi_table(answer, "In all", answer.get("totals", ()), "totals", answer.get("total_difference", {}))
    ]
    signals = []
    for name, kind in answer["highlights"].items():
        caption = captions.signal(name)
        values = now["final"].get(name), answer["final"].get(name), *_band(answer["quantiles"], name)
        signals.append([with_kind(caption.label, kind), *caption.row(*values)[1:]])
    tables.append(TextTable(["At the end", "As now", "What if", "5 %", "95 %", "Unit"], signals))
    periods = answer.get("captions", {}).get("periods", dict.fromkeys(answer["kpi_units"], "run"))
    for over, title in (("run", "KPI"), ("cycle", "Last whole cycle"), ("day", "Last whole day")):
        shown = answer.get("totals", ()) if over == "run" else ()
        names = [name for name, own in periods.items() if own == over and name not in shown]
        tables.append(_kpi_table(answer, title, names, "kpis", answer["difference"]))
    limits = [
        (captions.label("limits", name), _rule(limit, captions), _risk(now["limits"][name]), _risk(limit))
        for name, limit in answer["limits"].items()
    ]
    return [*tables, TextTable(["Limit", "", "Risk as now", "Risk what if"], limits)]


def _kpi_table(answer: Answer, title: str, names: Iterable[str], key: str, gaps: Answer) -> TextTable:
    rows = []
    for name in names:
        caption = AnswerCaptions(answer).kpi(name)
        levels = map(caption.value, (answer["baseline"][key].get(name), answer[key].get(name)))
        gap = map(caption.difference, (gaps.get(name, {}).get("mean"), *_band(gaps, name)))
        rows.append([caption.label, *levels, *gap, caption.unit])
    return TextTable([title, "As now", "What if", "Difference", "5 %", "95 %", "Unit"], rows)


def _band(levels: Answer, name: str) -> list[float | None]:
    return [levels.get(name, {}).get(level) for level in ("p05", "p95")]


def _rule(limit: Answer, captions: AnswerCaptions) -> str:
    name = limit["signal"]
    caption = captions.kpi(name) if name in captions.answer["kpi_units"] else captions.signal(name)
    bounds = [f"{key.replace('_', ' ')} {caption.spell(limit[key])}" for key in _bounds(limit)]
    return f"{caption.label} {' and '.join(bounds)}{_during(limit, captions)}"


def _during(limit: Answer, captions: AnswerCaptions) -> str:
    return f" during {captions.label('phases', limit['during'])}" if limit["during"] else ""


def _bounds(limit: Answer) -> list[str]:
    return [key for key in ("at_least", "at_most") if limit[key] is not None]


def _risk(limit: Answer) -> str:
    if not limit.get("tested", True):
        return "does not come due"
    when = "" if limit["after_s"] is None else f", in {limit['after_s'] / 3600:.1f} h"
    return f"{limit['probability']:.0%}{when}"


def answer_sketch(answer: Answer, signals: Sequence[str]) -> Sketch:
    if not answer["bands"]:
        raise InputError("This forecast was asked for with no signals, so it has none to draw.")
    title = f"{AnswerCaptions(answer).plant}: forecast from {answer['time']}\n"
    title += f"Mean of {answer['members']} members, and the band from 5 to 95 %. "
    title += "Dashed: carry on as now. Red: a limit."
    names = named_signals(signals, answer["bands"]) or _telling(answer)
    return Sketch(title, [_panel(answer, name) for name in names])


def _telling(answer: Answer) -> list[str]:
    """If only a few signals were asked for, they are all drawn."""
    bands = answer["bands"]
    sent = answer.get("captions", {}).get("interest", dict.fromkeys(answer["highlights"], "stated"))
    declared = {name: Interest[why.upper()] for name, why in sent.items()}
    if not declared.keys() <= bands.keys():
        return list(bands)

    def shows(name: str) -> float:
        lines = [*bands[name].values(), answer["baseline"]["bands"][name]["mean"]]
        return movement(np.array(lines, float)) or declared[name] == Interest.JUDGED

    sure = [limit["signal"] for limit in answer["limits"].values()]
    sure += [name for name, kind in answer["highlights"].items() if kind != "signal"]
    declared = without_echoes(declared, lambda name: np.array(bands[name]["mean"], float), sure)
    return choose_panels(declared, shows)


def _panel(answer: Answer, name: str) -> Panel:
    captions = AnswerCaptions(answer)
    caption = captions.signal(name)
    kind = answer["highlights"].get(name, "signal")
    times, across = time_axis(np.array(answer["after_s"]) / 86400)
    band = {level: caption.value(np.array(own, float)) for level, own in answer["bands"][name].items()}
    now = caption.value(np.array(answer["baseline"]["bands"][name]["mean"], float))
    marks: list[PanelMark] = [
        signal_spread(times, band["p05"], band["p95"], kind),
        signal_curve(times, band["mean"], kind),
        Curve(times, now, "0.25", style="--", width=0.9, is_held=kind == "actuator"),
    ]
    for limit in (limit for limit in answer["limits"].values() if limit["signal"] == name):
        marks += [LimitLine(caption.value(limit[key]), _during(limit, captions)) for key in _bounds(limit)]
    return Panel(with_kind(caption.label, kind), caption.unit, across, marks)
