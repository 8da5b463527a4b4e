"""The time and memory that `twin inspect` takes on a year of one-minute rows with 50 columns."""

import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import Figure, cost_of_command

ROWS = 525_600
COLUMNS = 50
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


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "year.csv")
        for name, form in FORMS.items():
            _write(path, form)
            cost = cost_of_command("inspect", path, "--json")
            size = f"{name}, {path.stat().st_size / 1e6:.0f} MB"
            yield Figure(f"{size}: by the clock", cost.wall, "s", most=15)
            yield Figure(f"{size}: CPU time", cost.cpu, "s")
            yield Figure(f"{size}: peak memory", cost.memory, "MB", most=1500)
