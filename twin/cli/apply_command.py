"""The command `twin apply`, which has a running service take over its edited plant file."""

from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(
    plant: PlantName,
    confirm: Annotated[bool, Option("--confirm", help="Accept tenfold changes of parameters too.")] = False,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Have a running service apply its edited plant file, or confirm a change that it holds back."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.files.document import read_text, version_of
    from twin.live.orders.kinds import ApplyOrder

    loaded = open_plant(plant, None, sets)
    version = version_of(read_text(loaded.path))
    give_order(loaded, data_dir, ApplyOrder(by=getuser(), version=version, asks_first=not confirm))
