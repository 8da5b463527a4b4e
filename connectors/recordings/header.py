"""The names and units above the data, among whatever else a preamble holds."""

from collections import Counter
from dataclasses import dataclass
from statistics import mode

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.numbers import parse_cell
from connectors.recordings.records import Mark
from connectors.recordings.sheets import Row, cell
from connectors.recordings.stamps import parse_stamp
from connectors.recordings.time_column import PROBED, TimeColumn
from connectors.recordings.words import is_unit, names_time


@dataclass(frozen=True)
class Header:
    """The row that names the columns, and their units."""

    line: int | None
    cells: list[str]  # as written
    names: list[str]  # unique, and empty where the file gives none
    units: list[str]  # from a row of their own


def find_header(rows: list[Row], time: TimeColumn, hints: Hints, *, by_spaces: bool) -> Header:
    above = [(line, [" ".join(text.split()) for text in cells]) for line, cells in rows[: time.first]]
    data = [cells for _, cells in rows[time.first : time.first + PROBED] if cell(cells, time.places[-1])]
    width = mode(map(len, data))
    if by_spaces:
        above = [(line, _align(cells, width, time)) for line, cells in above]
    used = {place for cells in data for place, text in enumerate(cells) if text.strip()} - set(time.places)
    index = _name_row(above, used, time, hints)
    if index is None:
        return Header(None, [""] * width, [f"column {place + 1}" for place in range(width)], [""] * width)
    line, cells = above[index]
    near = [row for _, row in (*above[index + 1 :], *above[max(index - 1, 0) : index])]
    units = next((row for row in near if _is_unit_row(row, used)), [])
    names = _unique(cells, above[index - 1][1] if index else [])
    return Header(line, cells, names, [_unbracket(cell(units, place)) for place in range(len(cells))])


def _align(cells: list[str], width: int, time: TimeColumn) -> list[str]:
    """Spaces cut a time stamp in two, and a "#" off a header, but leave the stamp one name."""
    cells = cells[1:] if cells[:1] == ["#"] else cells
    is_short = time.clock is not None and len(cells) == width - 1
    return [*cells[: time.place + 1], "", *cells[time.place + 1 :]] if is_short else cells


def _name_row(above: list[Row], used: set[int], time: TimeColumn, hints: Hints) -> int | None:
    if hints.header_line:
        if (
            index := next((n for n, (line, _) in enumerate(above) if line == hints.header_line), None)
        ) is None:
            raise RecordingError("--header-line: no row begins on this line.", hints.header_line)
        return index

    def covered(cells: list[str]) -> list[str]:
        return [text for place in used if (text := cell(cells, place))]

    def merit(index: int) -> tuple[bool, bool, int, bool, int]:
        """A name can look like a short unit, as A and V do; with a slash or a bracket it is one."""
        cells = above[index][1]
        words = {text for text in covered(cells) if parse_cell(text)[1] == Mark.BAD and not parse_stamp(text)}
        like_units = _is_unit_row(cells, used)
        are_units = like_units and any(sign in text for text in covered(cells) for sign in "/[(%°")
        return not are_units, names_time(cell(cells, time.place)), len(words), not like_units, index

    wide = [index for index, (_, cells) in enumerate(above) if 2 * len(covered(cells)) >= max(len(used), 1)]
    timed = [
        index for index, (_, cells) in enumerate(above) if names_time(cell(cells, time.place)) and cells[1:]
    ]
    return max(wide or timed, key=merit, default=None)


def _is_unit_row(cells: list[str], used: set[int]) -> bool:
    filled = [text for place in used if (text := cell(cells, place))]
    return bool(filled) and 2 * sum(map(is_unit, filled)) >= len(filled)


def _unbracket(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("[]", "()") else unit


def _unique(cells: list[str], groups: list[str]) -> list[str]:
    """Names that repeat take that of the group above them, or else a number."""
    if len(set(filled := list(filter(None, cells)))) < len(filled) and sum(map(bool, groups)) > 1:
        group = ""
        grouped = []
        for place, name in enumerate(cells):
            group = cell(groups, place) or group
            grouped.append(f"{group} {name}".strip() if name else "")
        cells = grouped if len(set(filter(None, grouped))) == len(filled) else cells
    seen: Counter[str] = Counter()
    names = []
    for name in cells:
        seen[name] += 1
        names.append(f"{name} #{seen[name]}" if name and seen[name] > 1 else name)
    return names
