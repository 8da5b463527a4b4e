"""An influent given as a table: `time_d`, then any components and `Q`."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from twin.engine.system import Floats
from twin.files.document import read_text
from twin.files.errors import InputError, suggest
from twin.plant.loading import Plant

MAX_BYTES = 200_000_000


@dataclass(frozen=True)
class InfluentTable:
    names: list[str]  # in the plant's equations
    times: Floats
    values: Floats  # a row for each time


def read_influent(path: Path, plant: Plant) -> InfluentTable:
    """The table replaces the plant's first influent."""
    if not plant.file.influents:
        raise InputError(f"{path}: {plant.name} has no influent for this file to replace.")
    reader = csv.reader(read_text(path, MAX_BYTES).splitlines())
    try:
        rows = [
            (reader.line_num, row) for row in reader if "".join(row).strip() and not row[0].startswith("#")
        ]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}.") from None
    if len(rows) < 2:
        raise InputError(f"{path}: needs a header and at least one row of numbers.")
    header = [cell.strip() for cell in rows[0][1]]
    _check_header(f"{path}:{rows[0][0]}", header, ["Q", *plant.model.file.components])
    signed = {name for name, component in plant.model.file.components.items() if component.signed}
    table = np.array([_numbers(f"{path}:{line}", header, row, signed) for line, row in rows[1:]])
    for index in np.flatnonzero(np.diff(table[:, 0]) <= 0):
        raise InputError(f"{path}:{rows[index + 2][0]}: time_d must rise from row to row.")
    influent = next(iter(plant.file.influents))
    names = [f"{influent}.{'flow' if name == 'Q' else name}" for name in header[1:]]
    return InfluentTable(names, table[:, 0], table[:, 1:])


def _check_header(where: str, header: list[str], known: list[str]) -> None:
    if header[0] != "time_d" or len(header) < 2:
        raise InputError(f'{where}: expected "time_d" and then the columns, with commas between them.')
    for index, name in enumerate(header[1:], 1):
        if name not in known:
            raise InputError(f'{where}: "{name}" is neither Q nor a component.{suggest(name, known)}')
        if name in header[:index]:
            raise InputError(f'{where}: the column "{name}" is given twice.')


def _numbers(where: str, header: list[str], row: list[str], signed: set[str]) -> list[float]:
    if len(row) != len(header):
        raise InputError(f"{where}: {len(row)} cells for {len(header)} columns. The decimal mark is a point.")
    numbers = []
    for name, cell in zip(header, row, strict=True):
        try:
            number = math.nan if "_" in cell else float(cell)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f'{where}: {name}: "{cell.strip()[:40]}" is not a number.')
        if number < 0 and name not in signed:
            raise InputError(f"{where}: {name} cannot be negative.")
        numbers.append(number)
    return numbers
