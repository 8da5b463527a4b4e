"""The command `twin compare`, which shows scenarios side by side."""

from math import nan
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
    from twin.runs.results.captions import Caption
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
    from twin.cli.output import plant_title, print_json, progress_bar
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
    title = f"{plant_title(plants[columns[0]], _parts(common or []))}: {comparison.span}, simulated"
    title += f", counted from {mean_from}" if mean_from else ""
    if out:
        _write(comparison, out)
    if plot:
        _draw(comparison, plants, plot, title)
    if as_json:
        print_json(comparison.to_dict())
    else:
        _show(comparison, plants, title)


def _parts(names: list[str]) -> list[str]:
    """Each once, since a scenario's events would otherwise happen twice."""
    return list(dict.fromkeys(part.strip() for name in names for part in name.split("+")))


def _headings(plants: dict[str, "Plant"]) -> list[str]:
    return [" + ".join(map(plant.scenario_label, _parts([name]))) for name, plant in plants.items()]


def _kpis(comparison: "Comparison", plants: dict[str, "Plant"]) -> list[tuple["Caption", list[float]]]:
    """Each KPI with its value in each scenario. All in one unit, even if a scenario declares another."""
    from twin.studies.simulation import captions_of

    rows = []
    for name in comparison.kpi_units:
        first = next(plant for plant in plants.values() if name in plant.file.kpis)
        unit = first.file.kpis[name].unit
        values = [
            unit.outward(plants[key].file.kpis[name].unit.inward(run.kpis[name])) if name in run.kpis else nan
            for key, run in comparison.results.items()
        ]
        rows.append((captions_of(first).kpi(name), values))
    return rows


def _signals(plants: dict[str, "Plant"], names: dict[str, list[str]]) -> dict[str, "Caption"]:
    """The captions of the signals that are named for each scenario."""
    from twin.studies.simulation import captions_of

    return {name: captions_of(plants[key]).signal(name) for key, own in names.items() for name in own}


def _show(comparison: "Comparison", plants: dict[str, "Plant"], title: str) -> None:
    from twin.cli.output import captioned, print_table

    print(title, end="\n\n")
    results = comparison.results
    if kpis := _kpis(comparison, plants):
        rows = [captioned(caption, *values) for caption, values in kpis]
        print_table(["KPI", *_headings(plants), "Unit"], rows)
        return
    signals = _signals(plants, {scenario: list(run.highlights) for scenario, run in results.items()})
    rows = [
        captioned(own, *(run.mean.get(name) for run in results.values())) for name, own in signals.items()
    ]
    print_table(["Mean of", *_headings(plants), "Unit"], rows)


def _write(comparison: "Comparison", path: Path) -> None:
    import numpy as np

    from twin.cli.output import write_csv

    results = list(comparison.results.values())
    header = [f"{scenario}:{name}" for scenario, run in comparison.results.items() for name in run.units]
    table = np.column_stack([results[0].times, *(run.series for run in results)])
    write_csv(path, ["time_d", *header], (row.tolist() for row in table))


def _draw(comparison: "Comparison", plants: dict[str, "Plant"], path: Path, title: str) -> None:
    from twin.cli.plots import label, panels, time_axis, wrapped
    from twin.files.numbers import number

    results = comparison.results
    headings = _headings(plants)
    kpis = _kpis(comparison, plants)[:MAX_PANELS]
    shown = _signals(plants, {key: _main_signals(plants[key], run) for key, run in results.items()})
    signals = list(shown.items())[:MAX_PANELS]
    with panels(path, len(signals) + len(kpis), title) as grid:
        for axes, (name, caption) in zip(grid, signals, strict=False):
            for place, run in enumerate(results.values()):
                factor, across = time_axis(run.times[-1])
                if name in run.units:
                    values = caption.value(run.series[:, list(run.units).index(name)])
                    axes.plot(run.times * factor, values, color=f"C{place}", lw=0.9, label=headings[place])
            label(axes, caption.label, caption.unit, across)
        if signals:
            lines = {line.get_label(): line for axes in grid for line in axes.lines}
            grid[0].figure.legend(handles=lines.values(), loc="outside lower center", ncols=2, frameon=False)
        places = range(len(results))
        for axes, (caption, heights) in zip(grid[len(signals) :], kpis, strict=True):
            bars = axes.bar(places, heights, color=[f"C{place}" for place in places])
            axes.bar_label(bars, [number(height) for height in heights], fontsize=7)
            axes.set_xticks(places, [wrapped(own, 66 // len(places) + 1) for own in headings], fontsize=7)
            axes.margins(y=0.15)
            label(axes, caption.label, caption.unit)


def _main_signals(plant: "Plant", run: "Result") -> list[str]:
    """What the sensors measure, free of their noise, then what was done; of these, all that move."""
    measured = [block.measures.name for block in plant.file.sensors.values()]
    others = [name for name, kind in run.highlights.items() if kind != "sensor"]
    moving = [name for name, line in zip(run.units, run.series.T, strict=True) if line.max() > line.min()]
    return [name for name in (*measured, *others) if name in moving]
