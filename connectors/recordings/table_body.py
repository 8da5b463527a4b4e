"""The rows below the header, read block by block into arrays."""

import re
from array import array
from itertools import compress

import numpy as np

from connectors.recordings.cells import CellTable, Columns, is_regular
from connectors.recordings.decimals import DecimalMarks
from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.numbers import NumberColumn, parse_cell
from connectors.recordings.records import Floats, Integers, Mark, Marks
from connectors.recordings.sheets import Row, RowBlock, cell
from connectors.recordings.table_layout import TableLayout
from connectors.recordings.times import TimeReader

_LOGGER_MARK = re.compile(r"\s*\$RT_\w+\$\s*")  # where a Siemens panel was stopped or lost its link
FEW_LINES = 2000  # which are read in less time than it takes to import pandas


class TableBody:
    """The times, values and tags of the rows that have been read so far."""

    def __init__(self, layout: TableLayout, hints: Hints, separator: str | None, notes: list[str]) -> None:
        self.times = TimeReader(layout.time, hints, notes)
        self.decimals = DecimalMarks(hints.decimal, separator, notes)
        self.readers = {place: NumberColumn(hints.bad) for place in layout.values}
        self.lines = array("q")
        self.untimed_lines = array("q")
        self.short_lines = array("q")
        self.units: dict[str, str] = {}  # by tag
        self._layout = layout
        self._separator = separator
        self._width = len(layout.header.cells)
        self._named = max((place + 1 for place, name in enumerate(layout.header.names) if name), default=0)
        self._all_readers = dict(self.readers)  # with that of the times, where they are numbers
        if self.times.numbers:
            self._all_readers[layout.time.place] = self.times.numbers
        self._blocks: dict[int, list[tuple[Floats, Marks]]] = {place: [] for place in layout.values}
        self._tags: dict[str, int] = {}
        self._flag_cells: dict[int, dict[str, int]] = {place: {} for place in layout.flags}
        self._tag_of_row = array("q")
        self._flag_of_row = {place: array("i") for place in layout.flags}

    def add(self, block: RowBlock) -> None:
        is_long = len(block.lines) > FEW_LINES
        has_marks = self._layout.tag is not None and any("$RT_" in line for line in block.lines)
        if has_marks or not (is_long and is_regular(block.lines, block.separator, self._named, self._width)):
            self.add_rows(block.rows())
            return
        lines = block.first_line + np.arange(len(block.lines))
        columns = self._read(CellTable(block.lines, block.separator, self._width))
        stamps = (columns[place] for place in self._layout.time.places)
        is_timed = self.times.take_all(lines, *stamps)
        if not is_timed.all():
            for line, cells in compress(block.rows(), ~is_timed):
                self._pass_over(line, cells)
            columns = {place: cells[is_timed] for place, cells in columns.items()}
        if is_timed.any():
            self._add_columns(columns, lines[is_timed])

    def add_rows(self, rows: list[Row]) -> None:
        tag = self._layout.tag
        time_places = self._layout.time.places
        lines = []
        timed = []
        for line, cells in rows:
            if tag is not None and _LOGGER_MARK.fullmatch(cell(cells, tag)):
                continue
            if self.times.take(line, *[cell(cells, place) for place in time_places]):
                lines.append(line)
                timed.append(self._fit(line, cells))
            else:
                self._pass_over(line, cells)
        if len(timed) > FEW_LINES:
            self._add_columns(self._read(CellTable.of_rows(timed)), np.array(lines))
        elif timed:
            self._add_columns(dict(enumerate(np.array(timed, object).T)), np.array(lines))

    def _read(self, table: CellTable) -> Columns:
        """A column comes as numbers once it has shown that its decimal mark is the file's."""
        layout = self._layout
        decimal = self.decimals.mark or "."
        settled = self.decimals.settled & (self.readers.keys() - layout.flags.keys())
        numbers = {place for place in settled if self.readers[place].decimal == decimal}
        used = (*layout.time.places, *layout.values, layout.tag, layout.unit, *layout.flags)
        texts = {place for place in used if place is not None and place not in numbers}
        stand_ins = {word for place in numbers for word in self.readers[place].stand_ins}
        return table.read(texts, numbers, decimal, stand_ins)

    def _add_columns(self, columns: Columns, lines: Integers) -> None:
        self.decimals.settle(self._all_readers, columns, lines)
        self.lines.frombytes(lines.astype(np.int64).tobytes())
        for place, reader in self._all_readers.items():
            values, marks = reader.read(columns[place], lines)
            if place == self._layout.time.place:
                self.times.add_counts(values)
            else:
                self._blocks[place].append((values, marks))
        for place, known in self._flag_cells.items():
            cells = columns[place].tolist()
            numbers = {text: known.setdefault(text.strip(), len(known)) for text in dict.fromkeys(cells)}
            self._flag_of_row[place].extend(map(numbers.__getitem__, cells))
        if self._layout.tag is not None:
            self._add_tags(columns[self._layout.tag], columns, lines.tolist())

    def series(self) -> dict[str, Integers]:
        """The rows of each tag. A wide file has one, without a name."""
        if self._layout.tag is None:
            return {"": np.arange(len(self.lines))}
        tags = np.array(self._tag_of_row)
        rows = np.split(np.argsort(tags, kind="stable"), np.cumsum(np.bincount(tags))[:-1])
        return dict(zip(self._tags, rows, strict=True))

    def pop_column(self, place: int) -> tuple[Floats, Marks]:
        values, marks = (np.concatenate(part) for part in zip(*self._blocks.pop(place), strict=True))
        return values, marks

    def flag_cells(self, place: int) -> tuple[list[str], Integers]:
        """A flag's distinct cells, and which of them each row has."""
        return list(self._flag_cells[place]), np.array(self._flag_of_row[place], np.int64)

    def _pass_over(self, line: int, cells: list[str]) -> None:
        """A row without a time may be a remark, but must not be data that is lost unseen."""
        time = self._layout.time
        header = self._layout.header
        text = " ".join(cell(cells, place) for place in time.places).strip()
        if text and cell(cells, time.place) == cell(header.cells, time.place):
            if list(filter(None, (" ".join(name.split()) for name in cells))) != list(
                filter(None, header.cells)
            ):
                raise RecordingError("a second header names other columns. Split the file here.", line)
        elif any(
            parse_cell(own)[1] < Mark.BAD for place, own in enumerate(cells) if place not in time.places
        ):
            if text[:1].isdigit():
                raise RecordingError(f'"{text[:60]}" is not a time like those of the other rows.', line)
            self.untimed_lines.append(line)
        elif text[:1].isdigit():
            self.untimed_lines.append(line)

    def _fit(self, line: int, cells: list[str]) -> list[str]:
        if len(cells) == self._width:
            return cells
        if "".join(cells[self._width :]).strip():
            hint = " A decimal comma needs quotes, or another separator." * (self._separator == "comma")
            raise RecordingError(f"{len(cells)} cells for {self._width} columns.{hint}", line)
        if len(cells) < self._named and self._separator:  # a workbook stores no empty cells
            if self._separator == "space":
                raise RecordingError(f"{len(cells)} cells for {self._width} columns. Which are empty?", line)
            self.short_lines.append(line)
        return cells[: self._width] + [""] * (self._width - len(cells))

    def _add_tags(self, names: np.ndarray, columns: Columns, lines: list[int]) -> None:
        layout = self._layout
        tags = [tag.strip() or "(no tag)" for tag in names]
        self._tag_of_row.extend(self._tags.setdefault(tag, len(self._tags)) for tag in tags)
        if layout.unit is not None:
            for tag, unit, line in zip(tags, map(str.strip, columns[layout.unit]), lines, strict=True):
                if unit and self.units.setdefault(tag, unit).casefold() != unit.casefold():
                    raise RecordingError(
                        f'{tag} is in "{unit}" here, and in "{self.units[tag]}" above.', line
                    )
