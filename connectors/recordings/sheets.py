"""A file as rows of text cells, a block at a time, so that a large one is never held as text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

JUDGED_LINES = 1000  # that a file's form is judged by

Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass(frozen=True)
class RowBlock:
    """A stretch of a file's rows, which are cut one by one only if pandas cannot take their lines whole."""

    rows: Callable[[], list[Row]]
    first_line: int = 0
    lines: list[str] = field(default_factory=list)  # as they stand, if one of the usual signs parts the cells
    separator: str = ""


@dataclass(frozen=True)
class Sheet:
    """One way to cut a file into cells: a separator for text, or a sheet of a workbook."""

    read_as: dict[str, str]
    head: list[Row]
    rest: Iterator[RowBlock]
    note: str = ""  # for the user, if this is the sheet that is read


def cell(cells: list[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""
