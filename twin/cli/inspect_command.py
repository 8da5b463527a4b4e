"""The command `twin inspect`, which shows how a recorded file is read."""

import io
import math
import sys
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from twin.cli.options import Json, require_writable
from twin.cli.output import print_json, print_table, write_csv
from twin.cli.recording_options import with_reading_flags
from twin.files.errors import InputError

if TYPE_CHECKING:
    from connectors.recordings import Column, Hints, Recording


@with_reading_flags
def command(
    file: Annotated[
        list[Path], Argument(metavar="PATH...", help="CSV, TSV or xlsx files, or folders of them.")
    ],
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write what was read as plain CSV.")] = None,
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Show how a recording is read."""
    from twin.files.recordings import open_recording, source_files

    require_writable(out)
    if out and out.exists() and any(path.exists() and out.samefile(path) for path in source_files(file)):
        raise InputError(f"{out}: is the recording itself. Choose another name.")
    recording = open_recording(file, hints)
    if out:
        names = [_with_unit(column) for column in recording.columns.values()]
        write_csv(out, ["time" if recording.dated else "time_d", *names], _plain_rows(recording))
    summary = {
        "rows": len(recording.seconds),
        "start": recording.time_text(0),
        "end": recording.time_text(-1),
        "columns": {
            name: _summarise(column, len(recording.seconds)) for name, column in recording.columns.items()
        },
        "text_columns": recording.text_columns,
        "read_as": recording.read_as,
        "notes": recording.notes,
    }
    (print_json if as_json else _show)(summary)


def _summarise(column: "Column", rows: int) -> dict[str, Any]:
    from connectors.recordings import Mark

    good = column.values[column.marks == Mark.GOOD]
    counts = {
        mark.name.lower(): column.count(mark) for mark in (Mark.BAD, Mark.EMPTY, Mark.BELOW, Mark.ABOVE)
    }
    counts["empty"] += rows - len(column.marks)
    figures = map(float, (good.mean(dtype="longdouble"), good.min(), good.max())) if good.size else [None] * 3
    named = dict(zip(("mean", "min", "max"), figures, strict=True))
    return {"unit": column.unit, "count": good.size, **counts, **named}


def _show(summary: dict[str, Any]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may have letters that the terminal lacks
        sys.stdout.reconfigure(errors="replace")
    print(f"{summary['rows']} rows from {summary['start']} to {summary['end']}")
    print("; ".join(f"{key}: {value}" for key, value in summary["read_as"].items()), end="\n\n")
    columns = summary["columns"]
    counts = [key for key in ("bad", "empty", "below", "above") if any(own[key] for own in columns.values())]
    keys = ["count", *counts, "mean", "min", "max"]
    rows = [[name, own["unit"] or "", *(own[key] for key in keys)] for name, own in columns.items()]
    print_table(["Column", "Unit", *map(str.capitalize, keys)], rows)
    if summary["text_columns"]:
        print(f"Text, and left out: {', '.join(summary['text_columns'])}")


def _with_unit(column: "Column") -> str:
    return f"{column.name} [{column.unit}]" if column.unit and column.label == column.name else column.name


def _plain_rows(recording: "Recording") -> Iterator[list[str | float]]:
    from connectors.recordings import Mark

    signs = {int(Mark.BELOW): "<", int(Mark.ABOVE): ">"}

    def spell(value: float, mark: int) -> str | float:
        if mark in signs:
            return signs[mark] + (f"{value:.10g}" if value == value else "LOD")
        return "Bad" if mark == Mark.BAD else value

    def spell_all(column: "Column") -> Iterator[str | float]:
        done = 0
        for place, row in enumerate(range(len(column.marks)) if column.rows is None else column.rows):
            yield from repeat(math.nan, row - done)
            yield spell(column.values.item(place), column.marks.item(place))
            done = row + 1
        yield from repeat(math.nan, len(recording.seconds) - done)

    columns = map(spell_all, recording.columns.values())
    for row, (seconds, *cells) in enumerate(zip(recording.seconds.tolist(), *columns, strict=True)):
        yield [recording.time_text(row) if recording.dated else seconds / 86400, *cells]
