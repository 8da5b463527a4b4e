"""The command `twin announce`, which tells a running service of a production stop."""

from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant


def command(
    plant: PlantName,
    at: Annotated[
        str | None, Option(metavar="TIME", help="When it begins: ISO 8601, or a span from now such as 2d.")
    ] = None,
    span: Annotated[
        str | None, Option("--for", metavar="SPAN", help="How long it lasts. 0 calls a stop off.")
    ] = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Tell a running service of a planned production stop. With neither flag, show the one that stands."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.cli.stopping import days
    from twin.files.errors import InputError
    from twin.files.times import parse_moment
    from twin.live.keeping.operator_record import stored_stop
    from twin.live.orders.kinds import StopOrder
    from twin.plant.connections import data_folder

    loaded = open_plant(plant, None, sets)
    if not {"stop_at", "stop_days"} <= loaded.parameters.keys():
        raise loaded.file.error("parameters", "a stop sets stop_at and stop_days, and this plant lacks them.")
    if at is None and span is None:
        print(stored_stop(data_folder(loaded, data_dir)) or "No stop is announced.")
        return
    if span is None or (at is None and days(span)):
        raise InputError("Give both --at and --for, or --for 0 to call the stop off.")
    moment, after = (None, 0.0) if at is None else parse_moment(at, loaded.file.timezone)
    give_order(loaded, data_dir, StopOrder(by=getuser(), at=moment, after=after, lasts=days(span)))
