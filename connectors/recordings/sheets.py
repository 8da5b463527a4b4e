"""A file as rows of text cells, a block at a time, so that a large one is never held as text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

BLOCK = 1000  # lines; the first block is all that a file's form is judged by

Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass(frozen=True)
class Block:
    rows: Callable[[], list[Row]]
    first_line: int = 0
    text: str = ""  # the lines as they stand, where one ASCII character parts their cells
    separator: str = ""


@dataclass(frozen=True)
class Sheet:
    """One way to cut a file into cells: a separator for text, or a sheet of a workbook."""

    read_as: dict[str, str]
    head: list[Row]
    rest: Iterator[Block]
    note: str = ""  # for the user, if this is the sheet that is read


def cell(cells: list[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""
