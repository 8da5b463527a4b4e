"""CSV that a spreadsheet reads as it was meant."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

ROWS = 500  # in one piece
_NUMBER = "%.10g"


def csv_pieces(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> Iterator[str]:
    """An unknown number is an empty cell."""
    lines = ([_cell(cell) for cell in row] for row in chain([header], rows))
    while batch := list(islice(lines, ROWS)):
        csv.writer(piece := io.StringIO(), lineterminator="\n").writerows(batch)
        yield piece.getvalue()


def csv_numbers(numbers: Sequence[float]) -> list[str]:
    """The cells of a whole column, which is several times as quick as one by one."""
    return (f"{_NUMBER}," * len(numbers) % tuple(numbers)).replace("nan", "").split(",")[:-1]


def csv_word(text: str) -> str:
    """A cell of text, quoted where it needs that."""
    return next(csv_pieces([text, ""], ())).removesuffix(",\n")


def csv_lines(rows: Iterable[Iterable[str]]) -> str:
    """Of cells from `csv_numbers` and `csv_word`."""
    return "\n".join([*map(",".join, rows), ""])


def _cell(cell: str | float) -> str:
    if not isinstance(cell, str):
        return _NUMBER % cell if cell == cell else ""
    # A spreadsheet would run text that starts like a formula.
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
