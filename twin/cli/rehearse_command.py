"""The command `twin rehearse`, which shows what each fault would do to a plant under its own controllers."""

from typing import Annotated

from typer import Option

from twin.cli.options import (
    Json,
    PlantName,
    Plot,
    Scenarios,
    Seed,
    Sets,
    Signals,
    Solver,
    SolverName,
    Workers,
    open_plant,
    panel_names,
    usual_workers,
)


def command(
    plant: PlantName,
    span: Annotated[str, Option("--for", metavar="SPAN", help="How long each fault is followed.")] = "2d",
    after: Annotated[
        str | None, Option(metavar="SPAN", help="When the faults begin. [default: 288 ticks, at most 1d]")
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this sensor or actuator. Repeatable.")
    ] = None,
    workers: Workers = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    plot: Plot = None,
    signals: Signals = None,
    as_json: Json = False,
) -> None:
    """Play each sensor and actuator fault in turn, beside a healthy run."""
    from twin.cli.output import print_json, print_tables, progress_bar
    from twin.plots.sketch import save_figure
    from twin.rehearsal.rehearse import rehearse

    loaded = open_plant(plant, scenarios, sets)
    panels = panel_names(signals, plot, loaded)
    with progress_bar("Rehearsing") as progress:
        rehearsal = rehearse(
            loaded,
            span,
            after=after,
            only=only or (),
            workers=workers or usual_workers(),
            seed=seed,
            solver=solver.value,
            progress=progress,
        )
    if plot:
        save_figure(rehearsal.plot(panels), plot)
    if as_json:
        print_json(rehearsal.to_dict())
        return
    overview = rehearsal._overview()
    print(overview.title, end="\n\n")
    print_tables(overview.tables)
    print("The worst come first. --json gives each case's KPIs.", *overview.remarks, sep="\n")
