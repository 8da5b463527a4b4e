"""The command `twin steady`, which finds a plant's steady state."""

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
    scenarios: Scenarios = None,
    sets: Sets = None,
    members: Members = 1,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    cluster: Cluster = None,
    out: Out = None,
    plot: Plot = None,
    signals: Signals = None,
    every_signal: Annotated[bool, Option("--all", help="List every signal, a row each.")] = False,
    as_json: Json = False,
) -> None:
    """Find the steady state, or the cycle that the plant repeats, with the controllers in the loop."""
    from twin.cli.output import progress_bar, show_result
    from twin.cli.steady_table import show_steady
    from twin.plots.sketch import save_figure
    from twin.runs.results.captions import captions_of
    from twin.studies.simulation import steady

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
    captions = captions_of(loaded)
    panels = panel_names(signals, plot, loaded, more=captions.compiled.names["figures"])
    with progress_bar("Settling"):
        result = steady(loaded, members=members, seed=seed, solver=solver.value, cluster=cluster)
    if plot:
        save_figure(result.plot(panels), plot)
    show_result(result, captions, out, as_json, None if every_signal else show_steady)
