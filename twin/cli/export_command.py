"""The command `twin export`, which writes history as CSV."""

from pathlib import Path
from typing import Annotated

from typer import Option

from twin.cli.options import DataDir, PlantName, Scenarios, Sets, open_plant, require_writable
from twin.files.errors import InputError

_TIME = "ISO 8601; with no offset, the plant's local time."
From = Annotated[str | None, Option("--from", metavar="TIME", help=_TIME)]
To = Annotated[str | None, Option("--to", metavar="TIME", help="Up to, and not including, this time.")]


def command(
    plant: PlantName,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    start: From = None,
    end: To = None,
    long: Annotated[
        bool, Option("--long", help="A row for each point, with events and the audit of writes.")
    ] = False,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Write history as CSV, with a column for each signal."""
    from functools import partial

    from connectors.history import HistoryError, read_history
    from twin.cli.output import write_csv
    from twin.files.times import parse_window
    from twin.plant.connections import data_folder, influx_settings
    from twin.records.export import long_table, wide_table

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
    zone = loaded.file.timezone
    folder = data_folder(loaded, data_dir)
    read = partial(
        read_history, folder, loaded.name, influx_settings(loaded), *parse_window(start, end, zone, "--")
    )
    try:
        write_csv(out, *(long_table(read, zone) if long else wide_table(read, zone, loaded)))
    except HistoryError as error:
        raise InputError(str(error)) from None
