"""CSV that a spreadsheet reads as it was meant."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

ROWS = 500  # in one piece


def csv_pieces(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> Iterator[str]:
    """An unknown number is an empty cell."""
    lines = ([_cell(cell) for cell in row] for row in chain([header], rows))
    while batch := list(islice(lines, ROWS)):
        csv.writer(piece := io.StringIO(), lineterminator="\n").writerows(batch)
        yield piece.getvalue()


def _cell(cell: str | float) -> str:
    if not isinstance(cell, str):
        return f"{cell:.10g}" if cell == cell else ""
    # A spreadsheet would run text that starts like a formula.
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
