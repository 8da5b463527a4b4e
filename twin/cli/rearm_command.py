from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.cli.options import DataDir, PlantName, Sets, open_plant
from twin.files.errors import RunError

if TYPE_CHECKING:
    from twin.plant.loading import Plant


def command(plant: PlantName, sets: Sets = None, data_dir: DataDir = None) -> None:
    """Let a running service resume control after a long interruption."""
    give_order(open_plant(plant, None, sets), data_dir, kind="rearm")


def give_order(plant: "Plant", data_dir: Path | None, **details: Any) -> None:
    from getpass import getuser

    from twin.live.orders import Order, send
    from twin.plant.connections import data_folder

    folder = data_folder(plant, data_dir)
    if not send(folder, Order(by=getuser(), **details)):
        raise RunError(f"No connected service runs on {folder}, so the order is withdrawn.")
    print("The service has taken the order.")
