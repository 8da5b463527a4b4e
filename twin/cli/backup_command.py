"""The command `twin backup`, which copies a data folder into one file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant, require_writable


def command(
    plant: PlantName,
    out: Annotated[Path, Option(metavar="FILE.zip", help="A new file.")],
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Copy a data folder into one file. The service may run meanwhile."""
    from twin.live.backup import back_up
    from twin.plant.connections import data_folder

    require_writable(out)
    loaded = open_plant(plant, None, sets)
    manifest = back_up(data_folder(loaded, data_dir), loaded.name, out)
    print(f"{out} holds {len(manifest.files)} files in {out.stat().st_size / 1e6:,.1f} MB.")
    if loaded.file.history.influxdb:
        print("What InfluxDB has stored is not in it. Back that up with InfluxDB's own tools.")
