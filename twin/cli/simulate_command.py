"""The command `twin simulate`, which runs a plant offline."""

from pathlib import Path
from typing import Annotated

from typer import Option

from twin.cli.options import (
    Cluster,
    Json,
    Members,
    Out,
    PlantName,
    Plot,
    Scenarios,
    Seed,
    Sets,
    Signals,
    Solver,
    SolverName,
    open_plant,
    panel_names,
    require_writable,
)


def command(
    plant: PlantName,
    span: Annotated[str, Option("--for", metavar="SPAN", help="As in 90s, 15min, 8h or 14d.")],
    every: Annotated[
        str | None, Option(metavar="SPAN", help="Between rows of --out. [default: the tick]")
    ] = None,
    mean_from: Annotated[str | None, Option(metavar="SPAN", help="Means and KPIs count from here.")] = None,
    influent: Annotated[Path | None, Option(metavar="FILE", help="CSV: time_d, components and Q.")] = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    members: Members = 1,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    cluster: Cluster = None,
    out: Out = None,
    exports: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the readings as a historian would export them.")
    ] = None,
    plot: Plot = None,
    signals: Signals = None,
    as_json: Json = False,
) -> None:
    """Run a plant offline, with its controllers in the loop."""
    from twin.cli.output import progress_bar, show_result, write_csv
    from twin.plots.sketch import save_figure
    from twin.records.made_up_exports import export_files, require_exportable
    from twin.runs.results.captions import captions_of
    from twin.studies.simulation import simulate

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
    panels = panel_names(signals, plot, loaded)
    if exports:
        require_exportable(loaded, exports, members)
    with progress_bar("Simulating") as progress:
        result = simulate(
            loaded,
            span,
            every=every if out or exports or plot or every else "0",
            mean_from=mean_from,
            influent=influent,
            members=members,
            seed=seed,
            solver=solver.value,
            cluster=cluster,
            progress=progress,
        )
    if exports:
        exports.mkdir(parents=True, exist_ok=True)
        for name, header, rows in export_files(loaded, result):
            write_csv(exports / name, header, rows)
    if plot:
        save_figure(result.plot(panels), plot)
    show_result(result, captions_of(loaded), out, as_json)
