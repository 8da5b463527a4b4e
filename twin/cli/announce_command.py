"""The command `twin announce`, which tells a running service of a production stop."""

from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(
    plant: PlantName,
    at: Annotated[
        str, Option(metavar="TIME", help="When it begins: ISO 8601, or a span from now such as 2d.")
    ],
    span: Annotated[str, Option("--for", metavar="SPAN", help="How long it lasts. 0 calls a stop off.")],
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Tell a running service of a planned production stop."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.cli.stopping import days
    from twin.files.times import parse_moment
    from twin.live.orders.kinds import StopOrder

    loaded = open_plant(plant, None, sets)
    if not {"stop_at", "stop_days"} <= loaded.parameters.keys():
        raise loaded.file.error("parameters", "a stop sets stop_at and stop_days, and this plant lacks them.")
    moment, after = parse_moment(at, loaded.file.timezone)
    give_order(loaded, data_dir, StopOrder(by=getuser(), at=moment, after=after, lasts=days(span)))
