"""The command `twin check`, which checks a plant file, and on request its PLC and database."""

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
    from twin.live.alarms.conditions import AlarmConditions
    from twin.plant.connections import data_folder, watchdog
    from twin.plant.lint import lint
    from twin.plc.tags import bind
    from twin.plc.trial import trial_schedule_of
    from twin.report.lines import check_lines
    from twin.runs.closed_loop import ClosedLoop
    from twin.world.compiled_plant import check_unread_parameters, compile_plant

    loaded = open_plant(plant, scenarios, sets)
    compiled = compile_plant(loaded)
    ClosedLoop(compiled, solver="cvodes").simulated.warn()  # sets the initial values, and compiles nothing
    check_unread_parameters(loaded)
    watchdog(loaded)
    AlarmConditions(compiled)
    trial_schedule_of(loaded)
    check_lines(compiled)
    tags = bind(loaded)
    file = loaded.file
    for warning in lint(loaded):
        log.warning("%s", warning)
    counts = {kind: len(getattr(file, kind)) for kind in ("units", "sensors", "actuators", "controllers")}
    counts |= {"states": len(compiled.model.states), "tags": len(tags)}
    print(f"{loaded.name} is sound: {', '.join(f'{kind} {count}' for kind, count in counts.items())}.")
    if connect:
        from twin.cli.output import print_table
        from twin.live.connection_check import check_database, check_plc

        rows, remarks = check_plc(compiled, tags, data_folder(loaded, data_dir))
        print_table(["Signal", "Tag", "Type", "Use", "Value", "Unit", "Status"], rows)
        print(*remarks, check_database(loaded), sep="\n")
