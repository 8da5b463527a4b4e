"""An optimum as people see it: its tables, the trade-offs among the candidates, and the cases."""

from collections.abc import Sequence
from itertools import groupby
from math import nan
from typing import TYPE_CHECKING

from twin.display.overview import Overview, TextTable
from twin.plant.loading import Plant
from twin.plots.marks import COLOURS, Curve, Dots
from twin.plots.sketch import Panel, Sketch
from twin.runs.results.captions import Captions, captions_of
from twin.runs.results.panel_choice import named_signals
from twin.studies.optimization_problem import column_caption

if TYPE_CHECKING:
    from twin.studies.optimum import LimitResult, Optimum


def optimum_overview(found: "Optimum", plant: Plant) -> Overview:
    captions = captions_of(plant)
    values = [[*captions.parameter(n).row(value, found.baseline[n]), n] for n, value in found.values.items()]
    kpis = [captions.kpi(n).row(found.kpis.get(n), found.baseline_kpis.get(n)) for n in found.kpi_units]
    limits = [
        (limit_in_words(captions, name, limit), 100 * limit.share, "yes" if limit.met else "NO")
        for name, limit in found.limits.items()
    ]
    tables = [
        TextTable(["Parameter", "Best", "Baseline", "Unit", "Name"], values),
        TextTable(["KPI", "Best", "Baseline", "Unit"], kpis),
        TextTable(["Limit", "Kept by, %", "Met"], limits),
        *([_case_table(found, captions)] if found.cases else []),
    ]
    outcome = "the best values" if found.feasible else "no values keep the limits, and these come nearest"
    return Overview(f"{plant.label}: {outcome}, simulated", tables)


def limit_in_words(captions: Captions, name: str, limit: "LimitResult") -> str:
    caption = captions.kpi(name)
    ends = {"at least": limit.at_least, "at most": limit.at_most}
    rule = " and ".join(f"{words} {caption.spell(end)}" for words, end in ends.items() if end is not None)
    text = f"{caption.label} {rule}"
    return text + (f" in {100 * limit.probability:g} % of the members" if limit.probability < 1 else "")


def _case_table(found: "Optimum", captions: Captions) -> TextTable:
    kpis = found.plot[1:] or list(found.kpi_units)
    columns = [column_caption(captions, name) for name in (*found.cases[0].given, *found.values)]
    columns += map(captions.kpi, kpis)
    rows = [
        [
            *case.given.values(),
            *case.values.values(),
            *map(case.kpis.get, kpis),
            "yes" if case.feasible else "NO",
        ]
        for case in found.cases
    ]
    return TextTable([*(column.heading for column in columns), "Limits met"], rows)


def optimum_sketch(found: "Optimum", plant: Plant, kpis: Sequence[str]) -> Sketch:
    """A single KPI has nothing to trade off, so it is drawn against each parameter."""
    captions = captions_of(plant)
    across, *others = found.plot
    others = [name for name in named_signals(kpis, found.kpi_units) or others if name != across]
    panels = [_trade_off(found, captions, "kpis", across, name) for name in others]
    panels = panels or [_trade_off(found, captions, "parameters", name, across) for name in found.values]
    panels += [_cases(found, captions, name) for name in ([*found.values, *others] if found.cases else [])]
    return Sketch(f"{plant.label}: simulated", panels, columns=2)


def _trade_off(found: "Optimum", captions: Captions, group: str, across: str, name: str) -> Panel:
    x, y = found.trials[group][across], found.trials["kpis"][name]
    met = found.trials["limits"]["met"] != 0
    baseline, best = (found.baseline_kpis, found.kpis) if group == "kpis" else (found.baseline, found.values)
    marks = [
        Dots(x[~met], y[~met], "0.7", "breaks a limit", size=6),
        Dots(x[met], y[met], COLOURS["signal"], "within limits", size=6),
        Dots(
            [baseline.get(across, nan)],
            [found.baseline_kpis.get(name, nan)],
            COLOURS["sensor"],
            "baseline",
            "s",
            8,
        ),
        Dots([best.get(across, nan)], [found.kpis.get(name, nan)], COLOURS["actuator"], "best", "*", 11),
    ]
    below = captions.kpi(across) if group == "kpis" else captions.parameter(across)
    return Panel(captions.kpi(name).label, captions.kpi(name).unit, below.heading, marks)


def _cases(found: "Optimum", captions: Captions, name: str) -> Panel:
    """The table's last column runs across. A case that misses its limits is left out."""
    *others, across = found.cases[0].given
    curves: list[Curve] = []
    for key, group in groupby(found.cases, lambda case: [case.given[other] for other in others]):
        cases = [case for case in group if case.feasible]
        given = zip((column_caption(captions, other) for other in others), key, strict=True)
        words = ", ".join(f"{own.label} {own.spell(value)}" for own, value in given)
        values = [(case.kpis | case.values).get(name, nan) for case in cases]
        curves.append(Curve([case.given[across] for case in cases], values, f"C{len(curves)}", words, "o-"))
    caption = captions.parameter(name) if name in found.values else captions.kpi(name)
    title = f"{caption.label}, at each case's optimum"
    return Panel(title, caption.unit, column_caption(captions, across).heading, curves)
