"""The figure of `twin optimize`: the trade-offs among the candidates, and the table of cases."""

from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from twin.cli.plots import COLOURS, label, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twin.studies.optimum import Optimum


def plot_optimum(found: "Optimum", path: Path, title: str) -> None:
    across, *others = found.plot
    by_case = [*found.values, *others] if found.cases else []
    with panels(path, len(others) + len(by_case), title, columns=2) as grid:
        for axes, name in zip(grid, others, strict=False):
            _draw_trade_off(axes, found, across, name)
        for axes, name in zip(grid[len(others) :], by_case, strict=True):
            _draw_cases(axes, found, name)
        for axes in [grid[0], *grid[len(others) :][:1]]:
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize=7, frameon=False)


def _draw_trade_off(axes: "Axes", found: "Optimum", across: str, name: str) -> None:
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
    label(axes, name, found.kpi_units[name], _titled(across, found.kpi_units[across]))


def _draw_cases(axes: "Axes", found: "Optimum", name: str) -> None:
    """The table's last column runs across. A case that misses its limits is left out."""
    *others, across = found.cases[0].given
    for key, group in groupby(found.cases, lambda case: [case.given[other] for other in others]):
        cases = [case for case in group if case.feasible]
        words = ", ".join(f"{n} {value:g} {found.units[n]}" for n, value in zip(others, key, strict=True))
        values = [(case.kpis | case.values).get(name, float("nan")) for case in cases]
        axes.plot([case.given[across] for case in cases], values, marker="o", markersize=3, label=words)
    unit = found.units[name] if name in found.values else found.kpi_units[name]
    label(axes, f"{name} at each case's optimum", unit, _titled(across, found.units[across]))


def _titled(name: str, unit: str) -> str:
    name = "Length of the run" if name == "for" else name
    return f"{name}, {unit.replace('m3', 'm³')}" if unit else name
