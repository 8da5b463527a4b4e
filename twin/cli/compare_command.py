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
    Signals,
    Solver,
    SolverName,
    open_plant,
    panel_names,
    require_writable,
)

if TYPE_CHECKING:
    from twin.studies.comparison import Comparison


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
    signals: Signals = None,
    as_json: Json = False,
) -> None:
    """Run scenarios alike, and show their KPIs side by side."""
    from twin.cli.output import print_json, print_tables, progress_bar
    from twin.plant.scenarios import combined
    from twin.plots.sketch import save_figure
    from twin.studies.compare import compare, require_two

    require_writable(out, plot)
    if len(set(scenarios or ())) < 2:
        require_two(open_plant(plant, None, None), (), "--scenario")
    plants = {name: open_plant(plant, combined([*(common or ()), name]), sets) for name in scenarios or ()}
    kpis = [name for own in plants.values() for name in own.file.kpis]
    panels = panel_names(signals, plot, *plants.values(), more=kpis)
    with progress_bar("Comparing") as progress:
        comparison = compare(
            plants,
            span=span,
            every=every if out or plot or every else "0",
            mean_from=mean_from,
            seed=seed,
            solver=solver.value,
            progress=progress,
        )
    if out:
        _write(comparison, out)
    if plot:
        save_figure(comparison.plot(panels), plot)
    if as_json:
        print_json(comparison.to_dict())
    else:
        overview = comparison._overview()
        print(overview.title, end="\n\n")
        print_tables(overview.tables)


def _write(comparison: "Comparison", path: Path) -> None:
    import numpy as np

    from twin.cli.output import write_csv

    results = list(comparison.results.values())
    header = [f"{scenario}:{name}" for scenario, run in comparison.results.items() for name in run.units]
    table = np.column_stack([results[0].times, *(run.series for run in results)])
    write_csv(path, ["time_d", *header], (row.tolist() for row in table))
