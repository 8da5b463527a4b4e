"""An export of InfluxDB, laid out as one long table for the reader, and named once that has been read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from connectors.recordings.header import Header
from connectors.recordings.hints import Hints, NoTableError
from connectors.recordings.influx.names import full_name, listed_tags, name_series
from connectors.recordings.influx.tables import Series, SeriesCell, read_points, version_of
from connectors.recordings.numbers import is_value, parse_cell
from connectors.recordings.quality.flags import find_flags, flag_kind
from connectors.recordings.quality.verdicts import judge
from connectors.recordings.records import Column, Mark, Recording
from connectors.recordings.sheets import JUDGED_LINES, Row, RowBlock, Sheet
from connectors.recordings.table_layout import TableLayout
from connectors.recordings.time_column import find_time_column
from connectors.recordings.words import split_unit

BLOCK_POINTS = 50_000
_NAMES = ["time", "value", "series", "unit"]


def influx_version(sheet: Sheet) -> int | None:
    return next(filter(None, (version_of(cells) for _, cells in sheet.head[:50])), None)


class InfluxExport:
    """An export whose series go through the reader under numbers. So do the cells of its flags."""

    def __init__(self, sheet: Sheet, version: int, hints: Hints) -> None:
        self._sheet = sheet
        self._version = version
        self._hints = hints
        self._numbers: dict[Series, str] = {}
        self._flag_cells: dict[Series, dict[str, int]] = {}
        self._words: dict[Series, None] = {}  # the series that have shown no number so far

    def long_table(self) -> tuple[Sheet, TableLayout]:
        written = chain(self._sheet.head, (row for block in self._sheet.rest for row in block.rows()))
        rows = self._rows(read_points(written, self._version, self._hints.tag_column))
        head = list(islice(rows, JUDGED_LINES))
        probed = [(1, _NAMES), *((line, cells[:2]) for line, cells in head)]
        time = find_time_column(probed, replace(self._hints, time_column="time", header_line=None))
        if not time:
            raise NoTableError("found no rows with a time and a number.")
        blocks = (RowBlock(block.copy) for block in iter(lambda: list(islice(rows, BLOCK_POINTS)), []))
        header = Header(0, _NAMES, _NAMES, [""] * len(_NAMES))
        return replace(self._sheet, head=head, rest=blocks), TableLayout(time, header, [1], tag=2, unit=3)

    def named(self, recording: Recording) -> Recording:
        """What was read of `long_table`, with the flags applied and a name for each series."""
        columns = {
            series: recording.columns[number]
            for series, number in self._numbers.items()
            if series not in self._words and number in recording.columns
        }
        notes = list(recording.notes)
        applied = self._apply_flags(columns, notes)
        signals = [series for series in columns if series not in self._flag_cells]
        if not signals:
            raise NoTableError("no column beside the times holds numbers.")
        names = name_series(signals)
        left_out = [series.field for series in (*self._words, *self._flag_cells) if series not in names]
        form = {"layout": f"an export of InfluxDB {self._version}"}
        return replace(
            recording,
            columns={names[series]: _renamed(columns[series], series, names[series]) for series in signals},
            text_columns=[name for name in dict.fromkeys(left_out) if name not in applied],
            read_as={key: text for key, text in recording.read_as.items() if key != "header"} | form,
            notes=list(dict.fromkeys(notes)),
            applied_flags=applied,
        )

    def _rows(self, points: Iterator[SeriesCell]) -> Iterator[Row]:
        asked = self._hints.good_cells()
        for line, series, time, value, unit in points:
            if series not in self._numbers:
                if series.field in asked or _is_flag(series.field, value):
                    self._flag_cells[series] = {}
                elif not is_value(value):
                    self._words[series] = None
                self._numbers[series] = f"series {len(self._numbers) + 1}"
            cells = self._flag_cells.get(series)
            text = value if cells is None else str(cells.setdefault(value, len(cells)))
            if series in self._words and parse_cell(value)[1] < Mark.BAD:
                del self._words[series]
            elif series in self._words:
                text = "Bad"  # which gives no note, since it may be a field of remarks
            yield line, [time, text, self._numbers[series], unit]

    def _apply_flags(self, columns: dict[Series, Column], notes: list[str]) -> list[str]:
        """A flag speaks of the fields that have its measurement and its tags."""
        families: dict[tuple[object, ...], dict[str, Series]] = defaultdict(dict)
        for series in columns:
            families[series.measurement, series.tags][series.field] = series
        seen: dict[str, list[str]] = defaultdict(list)
        for series, cells in self._flag_cells.items():
            seen[series.field] += list(cells)
        applied = []
        for family in families.values():
            for name, flag in find_flags(list(family), self._hints, is_long=True).items():
                if family[name] not in self._flag_cells:
                    continue
                distinct = list(dict.fromkeys(seen[name]))
                verdict = judge(flag, distinct, is_long=True)
                notes += filter(None, [verdict.note])
                if verdict.is_bad is None:
                    continue
                own = self._flag_cells[family[name]]
                bad = [
                    own.get(text, -1) for text, is_bad in zip(distinct, verdict.is_bad, strict=True) if is_bad
                ]
                for column in (columns[family[signal]] for signal in flag.signals):
                    spoilt = np.isin(columns[family[name]].values, bad) & (column.marks != Mark.EMPTY)
                    column.values[spoilt] = np.nan
                    column.marks[spoilt] = Mark.BAD
                applied.append(name)
        return list(dict.fromkeys(applied))


def _is_flag(field: str, first_value: str) -> bool:
    """With numbers, `quality` is a flag, while `pump_status` or an index of quality is a signal."""
    if not (found := flag_kind(field)):
        return False
    kind, rest = found
    is_number = parse_cell(first_value)[1] == Mark.GOOD
    return not (rest and is_number) or (kind != "status" and "." not in first_value)


def _renamed(column: Column, series: Series, name: str) -> Column:
    label, unit = split_unit(name)
    aliases = (full_name(series), listed_tags(series))
    return replace(column, name=name, label=label, unit=column.unit or unit, aliases=aliases)
