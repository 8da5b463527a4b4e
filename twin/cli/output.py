"""Results on the terminal, as JSON and as CSV."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.display.overview import Cell, TextTable
from twin.files.csv_text import csv_pieces
from twin.files.errors import InputError

if TYPE_CHECKING:
    from twin.runs.results.captions import Captions
    from twin.runs.results.result import Result

PIPE_WIDTH = 400  # so that no row is wrapped in a file or a pipe
LEAST_LABEL = 12  # characters


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Text goes left and numbers right. Cells are never read as markup.

    On a narrow terminal it is the labels that wrap, so that a number or a name stays whole.
    """
    from rich.box import SIMPLE_HEAD
    from rich.console import Console
    from rich.table import Table

    given = TextTable(header, list(rows))
    texts = given.texts
    table = Table(box=SIMPLE_HEAD, pad_edge=False, show_edge=False)
    console = Console(markup=False, highlight=False, emoji=False)
    if not sys.stdout.isatty():
        console.width = PIPE_WIDTH
    widths = [max((len(row[column]) for row in texts), default=0) for column in range(len(header))]
    can_keep_whole = sum(widths[1:]) + 3 * len(widths) + LEAST_LABEL <= console.width
    for column, (title, is_text) in enumerate(zip(header, given.holds_text, strict=True)):
        is_whole = can_keep_whole and column > 0 and len(title) <= max(widths[column], LEAST_LABEL)
        table.add_column(title, justify="left" if is_text else "right", overflow="fold", no_wrap=is_whole)
    for row in texts:
        table.add_row(*row)
    console.print(table, "")


def print_tables(tables: Iterable[TextTable]) -> None:
    for table in tables:
        if table.rows:
            print_table(table.header, table.rows)


def show_result(
    result: "Result",
    captions: "Captions",
    out: Path | None,
    as_json: bool,
    show_one: Callable[["Result", "Captions"], None] | None = None,
) -> None:
    """`show_one` prints a single run, in place of the list of all its signals."""
    if out:
        rows = (
            [f"{time:.10g}", *row] for time, row in zip(result.times, result.series.tolist(), strict=True)
        )
        write_csv(out, ["time_d", *result.units], rows)
    if as_json:
        print_json(result.to_dict())
    elif result.members > 1:
        _show_ensemble(result, captions)
    else:
        (show_one or _show_signals)(result, captions)


def _show_signals(result: "Result", captions: "Captions") -> None:
    from twin.runs.results.result_view import kpi_table, signal_table, unfinished_remarks

    print_tables([signal_table(result, captions, list(result.units)), kpi_table(result, captions)])
    for remark in unfinished_remarks(result, captions.compiled.plant):
        print(remark)


def _show_ensemble(result: "Result", captions: "Captions") -> None:
    from twin.runs.results.result_view import members_remark

    _show_signals(result, captions)
    drivers = [
        (captions.kpi(name).label, _leading(own.effects, captions), f"{own.explained:.0%}")
        for name, own in result.drivers.items()
    ]
    print_tables([TextTable(["KPI", "Driven by (effect from -1 to 1)", "Spread explained"], drivers)])
    print(members_remark(result))


def _leading(effects: dict[str, float], captions: "Captions") -> str:
    strong = [f"{captions.label(name)} {own:+.2f}" for name, own in effects.items() if abs(own) >= 0.1]
    return "; ".join(strong[:5]) or "none of the parameters"


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    write_pieces(path, csv_pieces(header, rows))


def write_pieces(path: Path, pieces: Iterable[str]) -> None:
    """The file is replaced only once it is whole."""
    partial = path.with_name(f".{path.name}.part") if not path.exists() or path.is_file() else path
    try:
        with partial.open("w", newline="", encoding="utf-8") as file:
            file.writelines(pieces)
        if partial != path:
            partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        if partial != path and partial.exists():
            partial.unlink()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None] | None]:
    """On standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda share: bar.update(task, total=1, completed=share)
