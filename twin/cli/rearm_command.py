"""The command `twin rearm`, which lets a running service resume control."""

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(plant: PlantName, sets: Sets = None, data_dir: DataDir = None) -> None:
    """Let a running service resume control after a long interruption."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.live.orders.kinds import RearmOrder

    give_order(open_plant(plant, None, sets), data_dir, RearmOrder(by=getuser()))
