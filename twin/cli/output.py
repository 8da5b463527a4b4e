"""Results on the terminal, as JSON and as CSV."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.files.csv_text import csv_pieces
from twin.files.errors import InputError

if TYPE_CHECKING:
    from twin.runs.results.result import Result


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))


def number(value: float | None) -> str:
    if value is None or value != value:
        return "-"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else "0" if abs(value) < 1e-9 else f"{value:.4g}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float | None]]) -> None:
    """Text goes left and numbers right. Cells are never read as markup."""
    from rich.box import SIMPLE_HEAD
    from rich.console import Console
    from rich.table import Table

    rows = list(rows)
    table = Table(box=SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, title in enumerate(header):
        is_text = all(isinstance(row[column], str) for row in rows)
        table.add_column(title, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, highlight=False, emoji=False, width=width).print(table, "")


def show_result(result: "Result", out: Path | None, as_json: bool) -> None:
    if out:
        rows = (
            [f"{time:.10g}", *row] for time, row in zip(result.times, result.series.tolist(), strict=True)
        )
        write_csv(out, ["time_d", *result.units], rows)
    if as_json:
        print_json(result.to_dict())
        return
    if result.members > 1:
        _show_ensemble(result)
        return
    signals = [
        (name, result.final.get(name), result.mean.get(name), unit) for name, unit in result.units.items()
    ]
    print_table(["Signal", "Final", "Mean", "Unit"], signals)
    if result.kpi_units:
        kpis = [(name, result.kpis.get(name), unit) for name, unit in result.kpi_units.items()]
        print_table(["KPI", "Value", "Unit"], kpis)


def _show_ensemble(result: "Result") -> None:
    def spread(levels: dict[str, float] | None) -> list[float | None]:
        return [*levels.values()] if levels else [None] * 3

    signals = [
        (name, result.final.get(name), *spread(result.quantiles.get(name)), result.mean.get(name), unit)
        for name, unit in result.units.items()
    ]
    print_table(["Signal", "Final", "5 %", "50 %", "95 %", "Mean", "Unit"], signals)
    kpis = [
        (name, result.kpis.get(name), *spread(result.kpi_quantiles.get(name)), unit)
        for name, unit in result.kpi_units.items()
    ]
    if kpis:
        print_table(["KPI", "Mean", "5 %", "50 %", "95 %", "Unit"], kpis)
    drivers = [(name, _leading(own.effects), f"{own.explained:.0%}") for name, own in result.drivers.items()]
    if drivers:
        print_table(["KPI", "Driven by (effect from -1 to 1)", "Spread explained"], drivers)
    print(f"{result.members:,} members, of which {len(result.failed) or 'none'} failed.")


def _leading(effects: dict[str, float]) -> str:
    strong = [f"{name} {effect:+.2f}" for name, effect in effects.items() if abs(effect) >= 0.1]
    return ", ".join(strong[:5]) or "none of the parameters"


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """The file is replaced only once it is whole."""
    partial = path.with_name(f".{path.name}.part") if not path.exists() or path.is_file() else path
    try:
        with partial.open("w", newline="", encoding="utf-8") as file:
            file.writelines(csv_pieces(header, rows))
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
