"""Cells to numbers, and to marks for the cells that are none."""

import math
import re
import unicodedata
from collections.abc import Collection

import numpy as np

from connectors.recordings.cells import Cells
from connectors.recordings.records import Floats, Integers, Mark, Marks
from connectors.recordings.words import is_no_value

MAX_KNOWN = 5000  # odd cells that a column remembers
_LIMITS = {"<": Mark.BELOW, "≤": Mark.BELOW, ">": Mark.ABOVE, "≥": Mark.ABOVE}
_LIMIT_WORDS = {"below_detection": Mark.BELOW, "over_range": Mark.ABOVE}
_SWITCHES = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}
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
    """The cells of one column that are not plain numbers. Each kind of odd cell is parsed once."""

    def __init__(self, bad: Collection[str]) -> None:
        self.decimal = "."
        self.strange: tuple[str, int] | None = None  # the first cell that is no usual stand-in, and its line
        self._bad_words = set(bad)
        self._bad_numbers = [value for value, mark in map(parse_cell, bad) if mark == Mark.GOOD]
        self._odd: dict[str, tuple[float, Mark]] = {}

    def complete(self, plain: Floats, cells: Cells, place: int, lines: Integers) -> tuple[Floats, Marks]:
        """`plain` has the plain numbers, and NaN for all else."""
        values, marks = plain.copy(), cells.are_empty(place) * np.uint8(Mark.EMPTY)
        if (rows := np.flatnonzero(np.isnan(values) & (marks == 0))).size:
            texts = cells.texts(place, rows)
            if (numbers := self._all_numbers(texts)) is None:
                values[rows], marks[rows] = self._look_up(texts, lines[rows]).T
            else:
                values[rows] = numbers
        for number in self._bad_numbers:
            marks[values == number], values[values == number] = Mark.BAD, math.nan
        return values, marks

    def _all_numbers(self, texts: list[str]) -> Floats | None:
        """Numbers with exponents hardly ever recur, so looking them up would be slow."""
        joined = "\0".join(texts)
        if "_" in joined or (self.decimal == "," and "." in joined):
            return None
        spelt = joined.replace(",", ".").split("\0") if self.decimal == "," else texts
        try:
            numbers = np.fromiter(map(float, spelt), float, len(texts))
        except ValueError:
            return None
        return numbers if np.isfinite(numbers).all() else None

    def _look_up(self, texts: list[str], lines: Integers) -> Floats:
        if len(self._odd) > MAX_KNOWN:
            self._odd.clear()
        kinds = {text: kind for kind, text in enumerate(dict.fromkeys(texts))}
        for text in (text for text in kinds if text not in self._odd):
            self._learn(text, texts, lines)
        table: Floats = np.array([self._odd[text] for text in kinds])
        return table.take(np.fromiter(map(kinds.__getitem__, texts), int, len(texts)), axis=0)

    def _learn(self, cell: str, cells: list[str], lines: Integers) -> None:
        if (text := cell.strip()) in self._bad_words:
            self._odd[cell] = math.nan, Mark.BAD
            return
        self._odd[cell] = parse_cell(cell, self.decimal)
        if self._odd[cell][1] == Mark.BAD and not (self.strange or is_no_value(text)):
            self.strange = text, int(lines[cells.index(cell)])
