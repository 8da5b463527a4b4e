"""Results on the terminal, as JSON and as CSV."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.files.csv_text import csv_pieces
from twin.files.errors import InputError
from twin.files.numbers import number

if TYPE_CHECKING:
    from twin.plant.loading import Plant
    from twin.runs.results.captions import Caption, Captions
    from twin.runs.results.result import Result

Cell = str | float | None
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

    rows = list(rows)
    texts = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    table = Table(box=SIMPLE_HEAD, pad_edge=False, show_edge=False)
    console = Console(markup=False, highlight=False, emoji=False)
    if not sys.stdout.isatty():
        console.width = PIPE_WIDTH
    widths = [max((len(row[column]) for row in texts), default=0) for column in range(len(header))]
    can_keep_whole = sum(widths[1:]) + 3 * len(widths) + LEAST_LABEL <= console.width
    for column, title in enumerate(header):
        is_text = all(isinstance(row[column], str) for row in rows)
        is_whole = can_keep_whole and column > 0 and len(title) <= max(widths[column], LEAST_LABEL)
        table.add_column(title, justify="left" if is_text else "right", overflow="fold", no_wrap=is_whole)
    for row in texts:
        table.add_row(*row)
    console.print(table, "")


def captioned(caption: "Caption", *values: float | None) -> list[Cell]:
    """A row of a table: the label, the values as people see them, and their unit."""
    return [caption.label, *map(caption.value, values), caption.unit]


def plant_title(plant: "Plant", scenarios: Iterable[str]) -> str:
    return ", ".join([plant.label, *map(plant.scenario_label, scenarios)])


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
    signals = [
        [*captioned(captions.signal(name), result.final.get(name), result.mean.get(name)), name]
        for name in result.units
    ]
    print_table(["Signal", "Final", "Mean", "Unit", "Name"], signals)
    show_kpis(result, captions)


def show_kpis(result: "Result", captions: "Captions") -> None:
    if result.kpi_units:
        kpis = [[*captioned(captions.kpi(name), result.kpis.get(name)), name] for name in result.kpi_units]
        print_table(["KPI", "Value", "Unit", "Name"], kpis)


def _show_ensemble(result: "Result", captions: "Captions") -> None:
    def spread(levels: dict[str, float] | None) -> list[float | None]:
        return [*levels.values()] if levels else [None] * 3

    signals = []
    for name in result.units:
        values = result.final.get(name), *spread(result.quantiles.get(name)), result.mean.get(name)
        signals.append([*captioned(captions.signal(name), *values), name])
    print_table(["Signal", "Final", "5 %", "50 %", "95 %", "Mean", "Unit", "Name"], signals)
    kpis = [
        [*captioned(captions.kpi(name), result.kpis.get(name), *spread(result.kpi_quantiles.get(name))), name]
        for name in result.kpi_units
    ]
    if kpis:
        print_table(["KPI", "Mean", "5 %", "50 %", "95 %", "Unit", "Name"], kpis)
    drivers = [
        (captions.kpi(name).label, _leading(own.effects, captions), f"{own.explained:.0%}")
        for name, own in result.drivers.items()
    ]
    if drivers:
        print_table(["KPI", "Driven by (effect from -1 to 1)", "Spread explained"], drivers)
    print(f"{result.members:,} members, of which {len(result.failed) or 'none'} failed.")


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
