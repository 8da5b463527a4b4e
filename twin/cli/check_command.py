import logging
from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Scenarios, Sets, open_plant

log = logging.getLogger(__name__)


def command(
    plant: PlantName,
    connect: Annotated[
        bool, Option("--connect", help="Also every tag and the database. Writes no tag.")
    ] = False,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Check a plant file and its model."""
    from twin.live.alarm_conditions import Causes
    from twin.plant.connections import data_folder, watchdog
    from twin.plant.lint import doubts
    from twin.plc.tags import bind
    from twin.plc.trial import rota_of
    from twin.runs.closed_loop import Rig
    from twin.world.compiled_plant import draw_up

    loaded = open_plant(plant, scenarios, sets)
    blueprint = draw_up(loaded)
    Rig(blueprint, solver="cvodes").world.warn()  # sets the initial values, and compiles nothing
    watchdog(loaded)
    Causes(blueprint)
    rota_of(loaded)
    tags, file = bind(loaded), loaded.file
    for doubt in doubts(loaded):
        log.warning("%s", doubt)
    counts = {kind: len(getattr(file, kind)) for kind in ("units", "sensors", "actuators", "controllers")}
    counts |= {"states": len(blueprint.model.states), "tags": len(tags)}
    print(f"{loaded.name} is sound: {', '.join(f'{kind} {count}' for kind, count in counts.items())}.")
    if connect:
        from twin.cli.output import print_table
        from twin.live.connection_check import check_database, check_plc

        rows, remarks = check_plc(loaded, tags, data_folder(loaded, data_dir))
        print_table(["Name", "Tag", "Type", "Use", "Value", "Status"], rows)
        print(*remarks, check_database(loaded), sep="\n")
