"""The time and memory that `twin inspect` takes on a year of 50 columns, and on a folder of 100 files."""

import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import Figure, cost_of_command

ROWS = 525_600
COLUMNS = 50
FILES = 100
FILE_ROWS = 50_000
OVERLAP = 1000  # rows that a file shares with its tag's next
DISTINCT = 10_007  # rows of values, which recur, since writing them all takes longer than reading them


class Form(NamedTuple):
    """How a made-up file spells its numbers and times."""

    number: str
    stamp: str = "%Y-%m-%d %H:%M:%S"
    is_rough: bool = False  # semicolons, decimal commas, 2 % bad cells and five dead columns


FORMS = {
    "three decimals": Form("{:.3f}"),
    "17 digits": Form("{!r}"),
    "decimal commas and bad cells": Form("{:.3f}", "%d.%m.%Y %H:%M", is_rough=True),
}


def _write(path: Path, form: Form) -> None:
    rng = np.random.default_rng(0)
    separator = ";" if form.is_rough else ","
    values = rng.lognormal(2, 1.5, (DISTINCT, COLUMNS))
    cells = np.array([[form.number.format(value) for value in row] for row in values.tolist()])
    if form.is_rough:
        cells = np.strings.replace(cells, ".", ",")
        cells[rng.random(cells.shape) < 0.02] = cells[:, :5] = "Bad"
    rows = [separator.join(row) for row in cells.tolist()]
    start = datetime.fromisoformat("2023-01-01")
    with path.open("w") as file:
        print("time", *(f"signal{n}" for n in range(COLUMNS)), sep=separator, file=file)
        for n in range(ROWS):
            file.write(f"{start + timedelta(minutes=n):{form.stamp}}{separator}{rows[n % DISTINCT]}\n")


def _write_folder(folder: Path, tags: int, *, is_aligned: bool) -> None:
    """A file for each tag and period. Unless aligned, each tag has a step and milliseconds of its own."""
    rng = np.random.default_rng(0)
    for tag in range(tags):
        rows = np.arange(FILES // tags * FILE_ROWS)
        steps = (
            60_000 * rows if is_aligned else (10_000 + 500 * tag) * rows + rng.integers(0, 1000, len(rows))
        )
        moments = np.datetime64("2023-01-01", "ms") + steps
        stamps = np.datetime_as_string(moments, "s" if is_aligned else "ms").tolist()
        values = rng.lognormal(2, 1.5, len(rows)).tolist()
        for part in range(FILES // tags):
            first = part * (FILE_ROWS - OVERLAP)
            lines = (f"{stamps[row]},{values[row]:.3f},Good\n" for row in range(first, first + FILE_ROWS))
            (folder / f"AT{tag}_part{part}.csv").write_text("Timestamp,Value,Quality\n" + "".join(lines))


def figures() -> Iterator[Figure]:
    yield from _folders()
    yield from _years()


def _folders() -> Iterator[Figure]:
    for name, tags, is_aligned in (("10 tags by the minute", 10, True), ("100 tags, own times", 100, False)):
        with tempfile.TemporaryDirectory() as folder:
            _write_folder(Path(folder), tags, is_aligned=is_aligned)
            cost = cost_of_command("inspect", folder, "--json")
        yield Figure(f"{FILES} files, {name}: by the clock", cost.wall, "s", most=20)
        yield Figure(f"{FILES} files, {name}: CPU time", cost.cpu, "s", most=20)
        yield Figure(f"{FILES} files, {name}: peak memory", cost.memory, "MB", most=1000)


def _years() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "year.csv")
        for name, form in FORMS.items():
            _write(path, form)
            cost = cost_of_command("inspect", path, "--json")
            size = f"{name}, {path.stat().st_size / 1e6:.0f} MB"
            yield Figure(f"{size}: by the clock", cost.wall, "s", most=15)
            yield Figure(f"{size}: CPU time", cost.cpu, "s")
            yield Figure(f"{size}: peak memory", cost.memory, "MB", most=1500)
