"""The merging of rows in any order, and of any tags, into one row for each time."""

import numpy as np

from connectors.recordings.records import Floats, Integers, Mark, Marks


class TimeGrid:
    """The distinct times of a file, in rising order, on which each signal's cells are placed."""

    def __init__(self, seconds: Floats, lines: Integers, repeats: str | None) -> None:
        self.seconds, first, self._slot = np.unique(seconds, return_index=True, return_inverse=True)
        self.lines = lines[first]
        self.clashes: set[int] = set()  # the lines whose number gave way to another of the same time
        self._all_lines = lines
        self._keeps_first = repeats == "first"
        self._is_in_order = bool((np.diff(seconds) > 0).all())

    def place(self, rows: Integers, values: Floats, marks: Marks) -> tuple[Floats, Marks]:
        """Of cells that share a time, a number outweighs a bad cell, and that an empty one."""
        if self._is_in_order and len(rows) == len(values):
            return values, marks
        rows = rows if self._keeps_first else rows[::-1]
        rows = rows[np.argsort(np.where(marks[rows] < Mark.BAD, 0, marks[rows]), kind="stable")]
        slots, winners = np.unique(self._slot[rows], return_index=True)
        placed = np.full(len(self.seconds), np.nan)
        placed_marks = np.full(len(self.seconds), Mark.EMPTY, np.uint8)
        placed[slots] = values[rows[winners]]
        placed_marks[slots] = marks[rows[winners]]
        lost = rows[~np.isnan(values[rows]) & (placed[self._slot[rows]] != values[rows])]
        self.clashes.update(self._all_lines[lost].tolist())
        return placed, placed_marks
