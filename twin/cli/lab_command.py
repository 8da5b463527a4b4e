"""The command `twin lab`, which gives a running service a lab result."""

from typing import Annotated

from typer import Argument, Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant
from twin.files.errors import InputError, suggest


def command(
    plant: PlantName,
    signal: Annotated[str, Argument(help="One of those under tracking.lab.")],
    value: Annotated[str, Argument(help='As in "2.1 g/L". A bare number far from the model is questioned.')],
    at: Annotated[
        str, Option(metavar="TIME", help="When it was sampled: ISO 8601, or how long ago, as in 3h.")
    ],
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Give a running service a lab result."""
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.files.fields import to_amount
    from twin.files.times import parse_moment
    from twin.files.units import PLAIN
    from twin.live.orders.kinds import LabOrder
    from twin.plant.equations import assemble

    loaded = open_plant(plant, None, sets)
    if signal not in (lab := loaded.file.tracking.lab):
        raise loaded.file.tracking.error("lab", f'does not list "{signal}".{suggest(signal, lab)}')
    try:
        amount = to_amount(value)
        unit = assemble(loaded).units.get(signal)
        number = amount.inward(unit or amount.unit or PLAIN)
    except ValueError as error:
        raise InputError(f"{signal}: {error}") from None
    moment, ago = parse_moment(at, loaded.file.timezone)
    assumed = None if amount.unit else unit or PLAIN
    order = LabOrder(by=getuser(), signal=signal, value=number, at=moment, after=-ago, assumed_unit=assumed)
    give_order(loaded, data_dir, order)
