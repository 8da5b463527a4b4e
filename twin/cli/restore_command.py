"""The command `twin restore`, which unpacks a backup into a data folder."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(
    plant: PlantName,
    backup: Annotated[Path, Argument(metavar="FILE.zip", help="Made by twin backup.")],
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Unpack a backup into a data folder that is new or empty."""
    from twin.live.backup import restore
    from twin.plant.connections import data_folder

    loaded = open_plant(plant, None, sets)
    manifest = restore(backup, loaded.name, folder := data_folder(loaded, data_dir))
    print(f"{folder} is as it was at {manifest.made}. To resume control, start the twin and re-arm it.")
