"""What a cell means that is more than a plain number: a limit, a switch, grouped digits or no value."""

import math
import re
import unicodedata
from collections.abc import Collection

import numpy as np

from connectors.recordings.cells import Texts
from connectors.recordings.records import Floats, Integers, Mark, Marks
from connectors.recordings.words import is_no_value

MAX_STAND_INS = 20  # that a column remembers
_LIMITS = {"<": Mark.BELOW, "≤": Mark.BELOW, ">": Mark.ABOVE, "≥": Mark.ABOVE}
_LIMIT_WORDS = {"below_detection": Mark.BELOW, "over_range": Mark.ABOVE}
_SWITCHES = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}
_SHORT_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")
_LOOSE = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*(?!\1)([.,][0-9]*)?")


def bare(cell: str) -> tuple[str, Mark]:
    """The cell in plain characters and without a leading < or >, and what that sign says."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\u2019", "'").strip()
    if text[:1] in _LIMITS:
        return text[1:].lstrip("= "), _LIMITS[text[0]]
    return text, Mark.GOOD if text else Mark.EMPTY


def parse_cell(cell: str, decimal: str = ".") -> tuple[float, Mark]:
    """`decimal` settles "1.234" and "1,234". Any other number can be read in one way only."""
    if decimal == "." and _SHORT_PLAIN.fullmatch(cell):  # as most are, and the rest takes four times as long
        return float(cell), Mark.GOOD
    text, mark = bare(cell)
    if (match := _GROUPED.fullmatch(text)) and (match[1] != decimal or match[2] or match[3]):
        text = text.replace(match[1], "")
    if _LOOSE.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
        return value, mark
    if mark == Mark.GOOD and text.lower() in _SWITCHES:
        return _SWITCHES[text.lower()], mark
    if limit := _LIMIT_WORDS.get(text.lower().replace(" ", "_")):
        return math.nan, limit
    is_limit = mark != Mark.GOOD and re.fullmatch(r"[LUM]?O?[DQ]L?|RL|[NB]G", text)
    return math.nan, mark if is_limit or mark == Mark.EMPTY else Mark.BAD


def is_value(cell: str) -> bool:
    """Whether a column of numbers could hold this."""
    return parse_cell(cell)[1] < Mark.BAD or is_no_value(cell.strip())


class NumberColumn:
    """The reader of one column of numbers, with what it has learnt from the rows so far."""

    def __init__(self, bad: Collection[str]) -> None:
        self.decimal = "."
        self.stand_ins: set[str] = set()  # such as "Bad", for pandas to pass over in later rows
        self.strange: tuple[str, int] | None = None  # the first cell that is no usual stand-in, and its line
        self._bad_words = set(bad)
        self._bad_numbers = [value for value, mark in map(parse_cell, bad) if mark == Mark.GOOD]

    def read(self, cells: np.ndarray, lines: Integers) -> tuple[Floats, Marks]:
        """The values and marks of a column as `CellTable.read` gives it."""
        if cells.dtype == float:
            marks = np.isnan(cells) * np.uint8(Mark.EMPTY) + np.isinf(cells) * np.uint8(Mark.BAD)
            values = np.where(marks, math.nan, cells)
        else:
            values, marks = self._read_texts(cells, lines)
        for number in self._bad_numbers:
            marks[values == number] = Mark.BAD
            values[values == number] = math.nan
        return values, marks

    def _read_texts(self, cells: Texts, lines: Integers) -> tuple[Floats, Marks]:
        """Like cells are parsed once."""
        first_rows: dict[str, int] = {}
        like = np.fromiter(
            map(first_rows.setdefault, cells.tolist(), range(len(cells))), np.int64, len(cells)
        )
        # pandas.to_numeric will not do for the plain ones: it rounds loosely, and takes "1e 1" for ten.
        is_plain = re.compile(rf" *-?[0-9]+(?:[{self.decimal}][0-9]+)?(?:[eE][-+]?[0-9]+)?").fullmatch
        values = np.zeros(len(cells))
        values[list(first_rows.values())] = [
            float(text.replace(",", ".")) if is_plain(text) else math.nan for text in first_rows
        ]
        marks = np.full(len(cells), Mark.GOOD, np.uint8)
        for row in np.flatnonzero(~np.isfinite(values)):
            values[row], marks[row] = self._parse(cells[row], int(lines[row]))
        return values[like], marks[like]

    def _parse(self, cell: str, line: int) -> tuple[float, Mark]:
        text = cell.strip()
        value, mark = parse_cell(cell, self.decimal)
        is_stand_in = mark == Mark.BAD and is_no_value(text)
        if is_stand_in and len(self.stand_ins) < MAX_STAND_INS:
            self.stand_ins.add(cell.lstrip(" "))  # as pandas will meet it
        if text and text in self._bad_words:
            return math.nan, Mark.BAD
        if mark == Mark.BAD and not (is_stand_in or self.strange):
            self.strange = text, line
        return value, mark
