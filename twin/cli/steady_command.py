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
    Solver,
    SolverName,
    open_plant,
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
    every_signal: Annotated[bool, Option("--all", help="List every signal, a row each.")] = False,
    as_json: Json = False,
) -> None:
    """Find the steady state, or the cycle that the plant repeats, with the controllers in the loop."""
    from twin.cli.output import plant_title, progress_bar, show_result
    from twin.cli.plots import plot_result
    from twin.cli.steady_table import show_steady
    from twin.studies.simulation import captions_of, steady

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
    with progress_bar("Settling"):
        result = steady(loaded, members=members, seed=seed, solver=solver.value, cluster=cluster)
    captions = captions_of(loaded)
    if plot:
        plot_result(result, captions, plot, f"{plant_title(loaded, loaded.played)}: steady state, simulated")
    show_result(result, captions, out, as_json, None if every_signal else show_steady)
