"""The command `twin run`, which runs the twin on a live plant."""

from enum import StrEnum
from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, Json, PlantName, Scenarios, Seed, Sets, Solver, SolverName, open_plant

Span = Annotated[str | None, Option("--for", metavar="SPAN", help="Of plant time. [default: until stopped]")]


class ModeName(StrEnum):
    """The choices of --mode."""

    monitor = "monitor"
    advise = "advise"
    control = "control"


def command(
    plant: PlantName,
    mode: Annotated[ModeName, Option(help="Only control ever writes.")] = ModeName.advise,
    span: Span = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    as_json: Json = False,
) -> None:
    """Run the twin on a live plant."""
    from twin.cli.serving import serve
    from twin.cli.stopping import days
    from twin.live.keeping.overrides import refuse_sets_outside_ranges
    from twin.plant.connections import data_folder
    from twin.world.compiled_plant import compile_plant

    loaded = open_plant(plant, scenarios, sets).with_real_sensors()
    refuse_sets_outside_ranges(loaded)
    serve(
        compile_plant(loaded),
        mode.value,
        data_folder(loaded, data_dir),
        days(span),
        solver.value,
        seed,
        as_json=as_json,
    )
