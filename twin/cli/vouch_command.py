"""The command `twin vouch`, which tells a running service that a reading in doubt is right."""

from typing import Annotated

from typer import Argument

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(
    plant: PlantName,
    sensor: Annotated[str, Argument(help="Its name in the plant file.")],
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Tell a running service that the reading of a sensor in doubt is right."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.live.orders.kinds import VouchOrder

    give_order(open_plant(plant, None, sets), data_dir, VouchOrder(by=getuser(), sensor=sensor))
