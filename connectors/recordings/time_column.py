"""Which column holds the times, and on which row they begin."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median, mode

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.numbers import is_value, parse_cell
from connectors.recordings.records import Mark
from connectors.recordings.sheets import Row, cell
from connectors.recordings.stamps import Stamp, parse_clock, parse_stamp
from connectors.recordings.words import names_time, time_unit

PROBED = 40  # rows with a date, or of numbers alone, after which a file has shown its form
UNIX_UNITS = {"unix": 1.0, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9}  # counts in a second
# Numbers that stand for a date between 1982 and 2064.
_DATES_AS_NUMBERS = {"excel": (3e4, 6e4)} | {unit: (4e8 * per, 3e9 * per) for unit, per in UNIX_UNITS.items()}
_NO_STAMP = re.compile(r"\D*|[-+]?\d{0,7}([.,]\d*)?")


@dataclass(frozen=True)
class TimeColumn:
    """Where a table's times are, and of what kind."""

    place: int
    first: int  # the index of the first row of data
    unit: str | None = None  # of --time-unit, or "clock" for a time of day alone; None for dates
    clock: int | None = None  # the place of the time of day, where it has its own column

    @property
    def places(self) -> tuple[int, ...]:
        return (self.place,) if self.clock is None else (self.place, self.clock)


def find_time_column(rows: list[Row], hints: Hints) -> TimeColumn | None:
    table = [[] if line <= (hints.header_line or 0) else cells for line, cells in rows]
    only = _named(rows, hints.time_column) if hints.time_column else None
    if hints.time_column and only is None:
        return None
    dated = None if hints.time_unit else _dated(table, only)
    return dated or _counted(rows, table, only, hints)


def _named(rows: list[Row], name: str) -> int | None:
    for _, cells in rows:
        if name in (names := [text.strip() for text in cells]) and len(cells) > 1 and not name.isdecimal():
            return names.index(name)
    return int(name) - 1 if name.isdecimal() and int(name) else None


def _dated(table: list[list[str]], only: int | None) -> TimeColumn | None:
    stamps: dict[int, dict[int, Stamp]] = {}
    with_values = []
    for index, cells in enumerate(table):
        if len(cells) < 2 or not any(map(is_value, cells)):
            continue
        with_values.append(index)
        for place, text in enumerate(map(str.strip, cells)):
            if only in (None, place) and not _NO_STAMP.fullmatch(text) and (stamp := parse_stamp(text)):
                stamps.setdefault(place, {})[index] = stamp
        if max(map(len, stamps.values()), default=0) >= PROBED or len(with_values) >= 5 * PROBED:
            break

    def merit(place: int) -> tuple[bool, bool, int]:
        is_spelt = not cell(table[min(stamps[place])], place).isdecimal()
        is_full = 2 * len(stamps[place]) > max(map(len, stamps.values()))
        return is_full and is_spelt, any(stamp.clock for stamp in stamps[place].values()), -place

    for place in sorted(stamps, key=merit, reverse=True):
        own = stamps[place]
        first = _first_row(table, place, list(own))
        has_clock = len({stamp.clock for stamp in own.values()}) > 1
        clock = None if has_clock else _clock_column(table, place, list(own))
        later = [table[index] for index in with_values if index >= first]
        # A logger may write the date on the first row of each day alone.
        timed = sum(bool(parse_clock(cell(row, clock))) for row in later) if clock is not None else len(own)
        is_number = cell(table[first], place).isdecimal()
        if 2 * timed >= len(later) and (not is_number or place == 0 or _is_headed(table, first, place)):
            return TimeColumn(place, first, clock=clock)
    return None


def _is_headed(table: list[list[str]], first: int, place: int) -> bool:
    return any(names_time(cell(cells, place)) for cells in table[:first])


def _first_row(table: list[list[str]], place: int, dated: list[int]) -> int:
    """A preamble can have a date too, but on a row of another width that no dated row follows."""
    width = mode(len(table[index]) for index in reversed(dated))
    first = next(index for index in dated if len(table[index]) == width or index + 1 in dated)
    for index in range(first - 1, -1, -1):
        if parse_stamp(cell(table[index], place)):
            first = index
        elif "".join(table[index]).strip():
            break
    return first


def _clock_column(table: list[list[str]], place: int, indexes: list[int]) -> int | None:
    votes = Counter(
        other for index in indexes for other, text in enumerate(table[index]) if parse_clock(text.strip())
    )
    # Further off it could be a duration, unless the dates alone do not tell the rows apart.
    dates_recur = len({cell(table[index], place) for index in indexes}) < len(indexes)
    near = (place + 1, place - 1, *(votes if dates_recur else ()))
    return next((other for other in near if 2 * votes[other] > len(indexes)), None)


def _counted(rows: list[Row], table: list[list[str]], only: int | None, hints: Hints) -> TimeColumn | None:
    """Times that are numbers. Only a header can tell them from values."""
    for index, (line, cells) in enumerate(rows):
        if len(cells) < 2 or line != (hints.header_line or line):
            continue
        named = [
            place for place, text in enumerate(cells) if text[-1:].strip("0123456789") and names_time(text)
        ]
        for place in named if only is None else [only]:
            if found := _below(rows, table, index, place, hints):
                return found
    return _below(rows, table, -1, 0, hints) if hints.time_unit and only is None else None


def _below(
    rows: list[Row], table: list[list[str]], header: int, place: int, hints: Hints
) -> TimeColumn | None:
    start = 0 if header < 0 or not names_time(cell(rows[header][1], place)) else header + 1
    filled = [
        index for index in range(start, len(table)) if len(table[index]) > 1 and cell(table[index], place)
    ]
    texts = {index: cell(table[index], place) for index in filled[:PROBED]}
    numbers = {index: value for index, text in texts.items() if (value := _number(text)) is not None}
    clocks = [index for index, text in texts.items() if parse_clock(text)]
    first = min([*numbers, *clocks], default=None)
    if first is None or any(
        names_time(text) and not time_unit(text) for i, text in texts.items() if start and i < first
    ):
        return None
    if len(clocks) > len(numbers):
        return TimeColumn(place, clocks[0], "clock")
    above = [cell(cells, place) for _, cells in rows[max(header, 0) : first]]
    unit = hints.time_unit or next(filter(None, map(time_unit, above)), None)
    size = median(numbers.values())
    as_date = next((kind for kind, (low, high) in _DATES_AS_NUMBERS.items() if low < size < high), None)
    if not unit or (not hints.time_unit and (unit, as_date) in (("s", "unix"), ("ms", "unix-ms"))):
        unit = as_date
    if not unit:
        problem = f'the times, such as "{texts[first]}", have no unit. Give --time-unit s, min, h or d.'
        raise RecordingError(problem, rows[first][0])
    return TimeColumn(
        place, first, unit, _clock_column(table, place, list(numbers)) if unit == "excel" else None
    )


def _number(text: str) -> float | None:
    value, mark = parse_cell(text)
    return value if mark == Mark.GOOD else None
