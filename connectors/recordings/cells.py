"""A rectangle of cells, held as one text and its offsets.

A year of a historian's rows has tens of millions of cells. Making a string of each takes longer than working
out the plain numbers among them in arrays, a character at a time.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from connectors.recordings.records import Floats, Integers

LONGEST = 24  # characters of a plain number
_POWERS = np.array([10**n for n in range(LONGEST + 1)], np.longdouble)


@dataclass(frozen=True)
class Cells:
    text: str
    codes: np.ndarray  # a byte for each character, and some to spare
    starts: Integers  # a row for each row, and a column for each column
    ends: Integers

    def texts(self, place: int, rows: Any = slice(None)) -> list[str]:
        text, spans = (
            self.text,
            zip(self.starts[rows, place].tolist(), self.ends[rows, place].tolist(), strict=True),
        )
        return [text[start:end] for start, end in spans]

    def row(self, index: int) -> list[str]:
        return [self.text[start:end] for start, end in zip(self.starts[index], self.ends[index], strict=True)]

    def only(self, rows: np.ndarray) -> "Cells":
        return replace(self, starts=self.starts[rows], ends=self.ends[rows])

    def are_empty(self, place: int) -> np.ndarray:
        empty: np.ndarray = self.starts[:, place] == self.ends[:, place]
        return empty

    def having_marks(self, places: list[int]) -> list[int]:
        """Those of these columns that have a point or a comma near the start of a cell."""
        at, ends = self.starts[:, places], self.ends[:, places]
        found = np.zeros(len(places), bool)
        for step in range(min(int((ends - at).max()), LONGEST)):
            code = self.codes[step:].take(at)
            found |= (((code == ord(".")) | (code == ord(","))) & (at + step < ends)).any(axis=0)
        return [place for place, is_marked in zip(places, found, strict=True) if is_marked]

    def plain_numbers(self, decimals: dict[int, str]) -> Floats:
        """A row for each of these columns. NaN for a cell that is more than digits, a minus and the mark."""
        at, ends = (np.ascontiguousarray(part.T[list(decimals)]) for part in (self.starts, self.ends))
        mark = np.array([ord(sign) for sign in decimals.values()], np.uint8)[:, None]
        is_negative = self.codes[at] == ord("-")
        at += is_negative
        length = np.clip(ends - at, 0, LONGEST + 1).astype(np.uint8)
        whole = np.zeros(at.shape, np.uint64)
        digits, marks, places, significant = (np.zeros(at.shape, np.uint8) for _ in range(4))
        for step in range(min(int(length.max(initial=0)), LONGEST)):
            code = self.codes[step:].take(at) * (step < length)
            digit = code - np.uint8(ord("0"))
            is_digit = digit < 10
            whole *= is_digit * np.uint8(9) + np.uint8(1)
            whole += digit * is_digit
            digits += is_digit
            significant += is_digit & ((digit > 0) | (significant > 0))
            places += is_digit & (marks > 0)
            marks += code == mark
        # Up to 15 digits are exact as they are; more need the wider float, where there is one.
        kind: Any = np.longdouble if significant.max(initial=0) > 15 else np.float64
        values: Floats = (whole.astype(kind) / _POWERS.astype(kind)[places]).astype(float)
        values[(digits + marks != length) | (digits == 0) | (marks > 1) | (significant > 19)] = np.nan
        return np.negative(values, out=values, where=is_negative)


def pack_rows(rows: list[list[str]]) -> Cells:
    """The rows are all of one length."""
    text = "\0".join(map("\0".join, rows)) + "\0"
    codes = _codes(text)
    return _between(text, codes, np.flatnonzero(codes == 0).reshape(len(rows), -1))


def pack_text(text: str, separator: str, width: int) -> Cells | None:
    """None unless each line has `width` cells, and quotes do no more than wrap whole cells."""
    codes = _codes(text)
    ends = np.flatnonzero((codes == ord(separator)) | (codes == ord("\n")))
    if len(ends) != width * text.count("\n") or (codes[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    cells = _between(text, codes, ends.reshape(-1, width))
    if '"' not in text:
        return cells
    wrapped = (codes[cells.starts] == ord('"')) & (codes[cells.ends - 1] == ord('"'))
    wrapped &= cells.ends - cells.starts > 1
    if 2 * wrapped.sum() != text.count('"'):
        return None
    return replace(cells, starts=cells.starts + wrapped, ends=cells.ends - wrapped)


def _codes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode("ascii", "replace") + b"?" * (LONGEST + 1), np.uint8)


def _between(text: str, codes: np.ndarray, ends: Integers) -> Cells:
    starts = np.r_[0, ends.ravel()[:-1] + 1].reshape(ends.shape)
    for _ in range(LONGEST):
        if not (is_space := codes[starts] == ord(" ")).any():
            break
        starts += is_space
    return Cells(text, codes, starts, ends)
