"""The times of the rows: gathered block by block, and settled once the whole file has been seen."""

import math
from array import array
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np

from connectors.recordings.date_order import DAY, settle_dates
from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.numbers import NumberColumn, parse_cell
from connectors.recordings.records import Floats, Integers, Mark
from connectors.recordings.stamps import TimeOfDay, parse_clock, parse_stamp, parse_time_of_day
from connectors.recordings.time_column import TimeColumn
from connectors.recordings.words import seconds_in
from connectors.recordings.zones import parse_zone, to_utc, watch_for_clock_changes

EXCEL_1970 = 25569  # days
LATEST = 7e9  # seconds since 1970; about the year 2190
_MIDNIGHT = TimeOfDay(0)
_SPELLINGS = {
    "clock": "elapsed, as hours and minutes",
    "excel": "a spreadsheet's day numbers",
    "unix": "Unix seconds",
    "unix-ms": "Unix milliseconds",
}


@dataclass(frozen=True)
class Times:
    """The time of each row in seconds, and how the file spelt them."""

    seconds: Floats
    dated: bool
    zone: tzinfo | None
    spelling: str
    date_order: str | None = None


class TimeReader:
    """The reader of a table's times, which keeps them until the date order and the zone can be settled."""

    def __init__(self, column: TimeColumn, hints: Hints, notes: list[str]) -> None:
        self.numbers = NumberColumn(()) if column.unit not in (None, "clock") else None
        self._column = column
        self._hints = hints
        self._notes = notes
        self._zone = parse_zone(hints.timezone) if hints.timezone else None
        self._first_lines: dict[str, int] = {}
        self._date_numbers: dict[str, int] = {}
        self._date_above = ""  # of the last row, if its time of day was in the same cell
        self._dates = array("q")
        self._clocks = array("d")
        self._offsets = array("d")
        self._counts: list[Floats] = []

    def take(self, line: int, text: str, time_of_day: str = "") -> bool:
        """Whether a row's cells in the columns of time are a time. If so, it is kept."""
        # Most rows have the date of the row above, and to parse it again would take a fifth of the time.
        date = self._date_above
        if date and text.startswith(date) and (clock := parse_time_of_day(text[len(date) :])):
            self._dates.append(self._dates[-1])
        elif not (clock := self._parse(line, text.strip(), time_of_day.strip())):
            return False
        self._clocks.append(clock.seconds)
        self._offsets.append(math.nan if clock.offset is None else clock.offset)
        return True

    def _parse(self, line: int, text: str, time_of_day: str) -> TimeOfDay | None:
        """A row's time of day, if it has a time. Its date is kept."""
        column = self._column
        clock = _MIDNIGHT if column.clock is None else parse_clock(time_of_day)
        if column.unit == "clock":
            return parse_clock(text)
        if column.unit:
            return clock if parse_cell(text)[1] == Mark.GOOD else None
        if clock and (stamp := parse_stamp(text)):
            self._first_lines.setdefault(stamp.date, line)
            self._dates.append(self._date_numbers.setdefault(stamp.date, len(self._date_numbers)))
            own_clock = stamp.clock if column.clock is None else None
            self._date_above = stamp.date if own_clock else ""
            return own_clock or clock
        if clock and not text and column.clock is not None and self._dates:
            self._dates.append(self._dates[-1])
            return clock
        return None

    def add_counts(self, counts: Floats) -> None:
        """Times that are numbers, of the rows that were taken. They had to wait for their decimal mark."""
        self._counts.append(counts)

    def settle(self, lines: Integers, series: list[Integers]) -> Times:
        """`series` lists the rows of each signal, since each goes through a repeated hour by itself."""
        unit = self._column.unit
        clocks = np.array(self._clocks)
        if unit is None:
            wall, order = settle_dates(
                self._first_lines, np.array(self._dates), clocks, self._hints.date_order
            )
            times = self._place(wall, lines, series, f"dates, {order}" if order else "dates")
            return replace(times, date_order=order)
        if unit == "clock":
            midnights = np.cumsum(np.diff(clocks, prepend=clocks[0]) < -DAY / 2)
            return Times(clocks + DAY * midnights, False, None, _SPELLINGS[unit])
        counts = np.concatenate(self._counts)
        if unit == "excel":
            wall = _in_range(np.round((counts - EXCEL_1970) * DAY) + clocks, lines)
            return self._place(wall, lines, series, _SPELLINGS[unit])
        if unit.startswith("unix"):
            seconds = _in_range(counts / (1000 if unit == "unix-ms" else 1), lines)
            return Times(seconds, True, self._zone or UTC, _SPELLINGS[unit])
        return Times(_in_range(counts * seconds_in(unit), lines), False, None, f"elapsed, in {unit}")

    def _place(self, wall: Floats, lines: Integers, series: list[Integers], spelling: str) -> Times:
        offsets = np.array(self._offsets)
        is_local = np.isnan(offsets)
        if not is_local.any():
            own = timezone(timedelta(seconds=offsets[0])) if (offsets == offsets[0]).all() else UTC
            return Times(wall - offsets, True, self._zone or own, spelling)
        if not self._zone and not is_local.all():
            problem = "this time has no offset from UTC, though others have. Give its --timezone."
            raise RecordingError(problem, int(lines[is_local][0]))
        seconds = np.where(is_local, wall, wall - offsets)
        for rows in (rows[is_local[rows]] for rows in series):
            if self._zone and rows.size:
                seconds[rows] = to_utc(
                    wall[rows], lines[rows], self._zone, self._hints.repeated_hour, self._notes
                )
            elif rows.size:
                watch_for_clock_changes(wall[rows], lines[rows], self._notes)
        return Times(seconds, True, self._zone, spelling)


def _in_range(seconds: Floats, lines: Integers) -> Floats:
    if (absurd := np.abs(seconds) > LATEST).any():
        raise RecordingError("this time is centuries away. Check --time-unit.", int(lines[absurd][0]))
    return seconds
