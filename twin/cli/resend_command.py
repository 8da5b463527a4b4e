"""The command `twin resend`, which sends InfluxDB the points that it refused."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant
from twin.files.errors import InputError, RunError

if TYPE_CHECKING:
    from connectors.history import InfluxSettings

PATIENCE = 3600.0  # seconds for a full spool


def command(
    plant: PlantName,
    discard: Annotated[
        bool, Option("--discard", help="Give up the points that are set aside, and send nothing.")
    ] = False,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Send the points that InfluxDB refused again. The service may run meanwhile."""
    from connectors.history import HistoryError, set_aside
    from twin.plant.connections import data_folder, influx_settings

    loaded = open_plant(plant, None, sets)
    folder = data_folder(loaded, data_dir)
    try:
        if not set_aside.has_spool(folder):
            raise InputError(f"{folder}: holds no spool. Give the service's own folder with --data-dir.")
        if discard:
            print(f"Points that were set aside, and are now given up: {set_aside.discard(folder):,}.")
            return
        if not (influx := influx_settings(loaded)):
            raise loaded.file.history.error("influxdb", "is missing, so there is nowhere to send points to.")
        resent = set_aside.resend(folder, influx)
        print(f"Points that were set aside, and are now stored: {resent.stored:,}.")
        problem = _send_waiting(folder, loaded.name, influx)
    except HistoryError as error:
        raise RunError(str(error)) from None
    if resent.left:
        raise RunError(f"Points that stay set aside: {resent.left:,}. {resent.reason}")
    if problem:
        raise RunError(problem)


def _send_waiting(folder: Path, plant: str, influx: "InfluxSettings") -> str | None:
    """Empty the rest of the spool, unless a service is there to do it. Gives what stood in the way."""
    from connectors.history import open_history
    from twin.following.folder_lock import sole_use

    try:
        with sole_use(folder):
            history = open_history(folder, plant, influx)
            history.close(PATIENCE)
    except InputError:
        print("The running service sends by itself whatever else waits in the spool.")
        return None
    if waiting := history.status().spooled:
        return f"Points that still wait in the spool: {waiting:,}."
    print("Nothing else waits in the spool.")
    return None
