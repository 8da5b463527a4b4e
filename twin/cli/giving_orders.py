"""The way by which a command hands an order to a running service."""

from pathlib import Path

from twin.files.errors import InputError, RunError
from twin.live.orders.files import CommandOrder, send
from twin.plant.connections import data_folder
from twin.plant.loading import Plant


def give_order(plant: Plant, data_dir: Path | None, order: CommandOrder) -> None:
    folder = data_folder(plant, data_dir)
    if not (answer := send(folder, order)):
        raise RunError(f"No connected service runs on {folder}, so the order is withdrawn.")
    if answer.refusal:
        raise InputError(answer.refusal)
    print("The service has taken the order.")
    if answer.done:
        print(answer.done)
