"""The figure of `twin optimize`: the trade-offs among the candidates, and the table of cases."""

from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from twin.cli.plots import COLOURS, heading, label, panels, raised
from twin.runs.results.captions import Captions
from twin.studies.optimization_problem import column_caption

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twin.studies.optimum import Optimum


def plot_optimum(found: "Optimum", captions: Captions, path: Path, title: str) -> None:
    across, *others = found.plot
    by_case = [*found.values, *others] if found.cases else []
    with panels(path, len(others) + len(by_case), title, columns=2) as grid:
        for axes, name in zip(grid, others, strict=False):
            _draw_trade_off(axes, found, captions, across, name)
        for axes, name in zip(grid[len(others) :], by_case, strict=True):
            _draw_cases(axes, found, captions, name)
        for axes in [grid[0], *grid[len(others) :][:1]]:
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize=7, frameon=False)


def _draw_trade_off(axes: "Axes", found: "Optimum", captions: Captions, across: str, name: str) -> None:
    kpis = found.trials["kpis"]
    met = found.trials["limits"]["met"] != 0
    for chosen, colour, words in ((~met, "0.7", "breaks a limit"), (met, COLOURS["signal"], "within limits")):
        axes.scatter(kpis[across][chosen], kpis[name][chosen], s=9, color=colour, label=words)
    for own, marker, kind, words in (
        (found.baseline_kpis, "s", "sensor", "baseline"),
        (found.kpis, "*", "actuator", "best"),
    ):
        if across in own and name in own:
            axes.scatter(own[across], own[name], s=70, marker=marker, color=COLOURS[kind], label=words)
    label(axes, captions.kpi(name).label, captions.kpi(name).unit, heading(captions.kpi(across)))


def _draw_cases(axes: "Axes", found: "Optimum", captions: Captions, name: str) -> None:
    """The table's last column runs across. A case that misses its limits is left out."""
    *others, across = found.cases[0].given
    for key, group in groupby(found.cases, lambda case: [case.given[other] for other in others]):
        cases = [case for case in group if case.feasible]
        given = zip((column_caption(captions, other) for other in others), key, strict=True)
        words = ", ".join(f"{own.label} {raised(own.spell(value))}" for own, value in given)
        values = [(case.kpis | case.values).get(name, float("nan")) for case in cases]
        axes.plot([case.given[across] for case in cases], values, marker="o", markersize=3, label=words)
    caption = captions.parameter(name) if name in found.values else captions.kpi(name)
    title = f"{caption.label}, at each case's optimum"
    label(axes, title, caption.unit, heading(column_caption(captions, across)))
