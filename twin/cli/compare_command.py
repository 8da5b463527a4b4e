"""The command `twin compare`, which shows scenarios side by side."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli.options import (
    Json,
    Out,
    PlantName,
    Plot,
    Seed,
    Sets,
    Solver,
    SolverName,
    open_plant,
    require_writable,
)
from twin.files.errors import InputError

if TYPE_CHECKING:
    from twin.plant.loading import Plant
    from twin.runs.results.result import Result
    from twin.studies.compare import Comparison

MAX_PANELS = 9  # of KPIs, and of signals


def command(
    plant: PlantName,
    scenarios: Annotated[
        list[str] | None,
        Option("--scenario", metavar="NAME", help="One column; A+B combines two. Give at least two."),
    ] = None,
    common: Annotated[
        list[str] | None,
        Option("--with", metavar="NAME", help="A scenario for all columns, applied first. Repeatable."),
    ] = None,
    span: Annotated[
        str | None,
        Option("--for", metavar="SPAN", help="[default: the file's compare_for, or 14d past the last event]"),
    ] = None,
    every: Annotated[
        str | None, Option(metavar="SPAN", help="Between rows of --out. [default: the tick]")
    ] = None,
    mean_from: Annotated[str | None, Option(metavar="SPAN", help="Means and KPIs count from here.")] = None,
    sets: Sets = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    out: Out = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Run scenarios alike, and show their KPIs side by side."""
    from twin.cli.output import print_json, progress_bar
    from twin.studies.compare import compare

    require_writable(out, plot)
    columns = list(dict.fromkeys(scenarios or ()))
    if len(columns) < 2:
        offered = ", ".join(open_plant(plant, None, None).scenarios)
        raise InputError(f"--scenario: give at least two different ones to compare. There are: {offered}.")
    plants = {name: open_plant(plant, _parts([*(common or ()), name]), sets) for name in columns}
    with progress_bar("Comparing") as progress:
        comparison = compare(
            plants,
            span,
            every=every if out or plot or every else "0",
            mean_from=mean_from,
            seed=seed,
            solver=solver.value,
            progress=progress,
        )
    title = f"{', '.join([plants[columns[0]].name, *(common or ())])}: {comparison.span}, simulated"
    title += f", counted from {mean_from}" if mean_from else ""
    if out:
        _write(comparison, out)
    if plot:
        _draw(comparison, plants, plot, title)
    if as_json:
        print_json(comparison.to_dict())
    else:
        _show(comparison, title)


def _parts(names: list[str]) -> list[str]:
    """Each once, since a scenario's events would otherwise happen twice."""
    return list(dict.fromkeys(part.strip() for name in names for part in name.split("+")))


def _show(comparison: "Comparison", title: str) -> None:
    from twin.cli.output import print_table

    results = comparison.results
    print(title, end="\n\n")
    if kpis := comparison.kpi_units:
        rows = [(name, *(run.kpis.get(name) for run in results.values()), kpis[name]) for name in kpis]
        print_table(["KPI", *results, "Unit"], rows)
    else:
        units = {name: run.units[name] for run in results.values() for name in run.highlights}
        rows = [(name, *(run.mean.get(name) for run in results.values()), units[name]) for name in units]
        print_table(["Mean of", *results, "Unit"], rows)


def _write(comparison: "Comparison", path: Path) -> None:
    import numpy as np

    from twin.cli.output import write_csv

    results = list(comparison.results.values())
    header = [f"{scenario}:{name}" for scenario, run in comparison.results.items() for name in run.units]
    table = np.column_stack([results[0].times, *(run.series for run in results)])
    write_csv(path, ["time_d", *header], (row.tolist() for row in table))


def _draw(comparison: "Comparison", plants: dict[str, "Plant"], path: Path, title: str) -> None:
    from twin.cli.output import number
    from twin.cli.plots import label, panels, time_axis

    results = comparison.results
    kpis = list(comparison.kpi_units.items())[:MAX_PANELS]
    shown = {
        name: run.units[name] for key, run in results.items() for name in _main_signals(plants[key], run)
    }
    signals = list(shown.items())[:MAX_PANELS]
    with panels(path, len(signals) + len(kpis), title) as grid:
        for axes, (name, unit) in zip(grid, signals, strict=False):
            for place, (scenario, run) in enumerate(results.items()):
                factor, across = time_axis(run.times[-1])
                if name in run.units:
                    values = run.series[:, list(run.units).index(name)]
                    axes.plot(run.times * factor, values, color=f"C{place}", linewidth=0.9, label=scenario)
            label(axes, name, unit, across)
        if signals:
            grid[0].legend(fontsize=7)
        for axes, (name, unit) in zip(grid[len(signals) :], kpis, strict=True):
            heights = [run.kpis.get(name, float("nan")) for run in results.values()]
            bars = axes.bar(list(results), heights, color=[f"C{place}" for place in range(len(results))])
            axes.bar_label(bars, [number(height) for height in heights], fontsize=7)
            axes.margins(y=0.15)
            label(axes, name, unit)


def _main_signals(plant: "Plant", run: "Result") -> list[str]:
    """What the sensors measure, free of their noise, then what was done; of these, all that move."""
    measured = [block.measures.name for block in plant.file.sensors.values()]
    others = [name for name, kind in run.highlights.items() if kind != "sensor"]
    moving = [name for name, line in zip(run.units, run.series.T, strict=True) if line.max() > line.min()]
    return [name for name in (*measured, *others) if name in moving]
