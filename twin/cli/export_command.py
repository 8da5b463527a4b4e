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
    from connectors.history import HistoryError, history_window
    from twin.cli.output import write_pieces
    from twin.files.times import parse_window
    from twin.plant.connections import data_folder, influx_settings
    from twin.records.export import long_csv, wide_csv

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
    zone = loaded.file.timezone
    folder = data_folder(loaded, data_dir)
    influx = influx_settings(loaded)
    span = parse_window(start, end, zone, "--")
    try:
        window = history_window(folder, loaded.name, influx, *span)
        write_pieces(out, long_csv(window, zone) if long else wide_csv(window, zone, plant=loaded))
    except HistoryError as error:
        raise InputError(str(error)) from None
