"""What the reader hands back."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from connectors.recordings.words import split_unit

Floats = NDArray[np.float64]
Marks = NDArray[np.uint8]
Integers = NDArray[np.int64]


class Mark(IntEnum):
    """What kind of cell a value came from."""

    GOOD = 0
    BELOW = 1  # "<0.05": the value is the limit, or NaN if the cell names none
    ABOVE = 2
    BAD = 3  # the value is NaN
    EMPTY = 4  # the value is NaN


@dataclass(frozen=True)
class Column:
    """One signal of a recording, with a value and a mark for each time, or for each of its `rows`.

    A recording that is joined from several files has `rows`, since its signals may share no time at all.
    """

    name: str  # as in the file
    label: str  # the name without its unit
    unit: str | None  # as in the file, and not converted
    values: Floats = field(repr=False)
    marks: Marks = field(repr=False)
    rows: Integers | None = field(default=None, repr=False)
    aliases: tuple[str, ...] = field(default=(), repr=False)  # longer names under which it is found too

    def count(self, mark: Mark) -> int:
        return int(np.count_nonzero(self.marks == mark))


@dataclass(frozen=True)
class Recording:
    """A file's signals, with a row for each time. Times rise.

    `seconds` is elapsed time unless the file is `dated`. Then it counts from 1970: in UTC if the `zone` is
    known, and otherwise on the file's own clock.
    """

    seconds: Floats = field(repr=False)
    dated: bool
    zone: tzinfo | None
    columns: dict[str, Column]
    lines: Integers = field(repr=False)  # where in the file each row is; 0 if there are several files
    text_columns: list[str]  # they hold words alone, and are left out
    read_as: dict[str, str]  # what the reader took the file's form to be
    notes: list[str]  # what it left out or assumed, for the user to see
    date_order: str | None = None  # if it mattered
    applied_flags: list[str] = field(default_factory=list)  # the columns of quality that were honoured

    def seconds_of(self, column: Column) -> Floats:
        """The time of each of a column's values."""
        return self.seconds if column.rows is None else self.seconds[column.rows]

    def moment(self, row: int) -> datetime:
        """Of a dated file. It has no time zone if the recording has none."""
        moment = datetime.fromtimestamp(round(float(self.seconds[row]), 6), self.zone or UTC)
        return moment if self.zone else moment.replace(tzinfo=None)

    def time_text(self, row: int) -> str:
        """In ISO 8601, where elapsed time is a duration."""
        if self.dated:
            return self.moment(row).isoformat()
        seconds = round(float(self.seconds[row]), 6)
        return f"{'-' * (seconds < 0)}PT{np.format_float_positional(abs(seconds), trim='-')}S"

    def find(self, name: str) -> Column | None:
        """The column of this name; failing that, the only one that has it but for its unit or letter case."""
        if name in self.columns:
            return self.columns[name]
        alike = [
            column
            for column in self.columns.values()
            if name.casefold() in map(str.casefold, (column.name, column.label, *column.aliases))
        ]
        return alike[0] if len(alike) == 1 else None

    def namesakes(self, column: Column) -> list[str]:
        """The other columns with the same heading, or with a unit behind it where this one has none."""
        headings = {name: re.sub(r" #\d+$", "", name) for name in self.columns if name != column.name}
        return [name for name, own in headings.items() if column.name in (own, split_unit(own)[0])]
