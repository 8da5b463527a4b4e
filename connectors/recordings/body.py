"""The rows below the header, read block by block into arrays."""

import re
from array import array

import numpy as np

from connectors.recordings.cells import Cells, pack_rows, pack_text
from connectors.recordings.decimals import Decimals
from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.layout import Layout
from connectors.recordings.numbers import NumberColumn, parse_cell
from connectors.recordings.records import Floats, Integers, Mark, Marks
from connectors.recordings.sheets import Block, Row, cell
from connectors.recordings.times import TimeReader

_NOT_GOOD = re.compile(r"\s*(bad|uncertain|questionable|invalid|fail|fault|error)", re.IGNORECASE)
OPC_GOOD = 192  # in OPC DA, whose codes below it are bad or uncertain


class Body:
    def __init__(self, layout: Layout, hints: Hints, separator: str | None, notes: list[str]) -> None:
        self.times = TimeReader(layout.time, hints, notes)
        self.decimals = Decimals(hints.decimal, separator, notes)
        self.readers = {place: NumberColumn(hints.bad) for place in layout.values}
        self.lines = array("q")
        self.units: dict[str, str] = {}  # by tag
        self.untimed, self.short = array("q"), array("q")  # lines
        self._layout, self._separator = layout, separator
        self._width = len(layout.header.cells)
        self._named = max((place + 1 for place, name in enumerate(layout.header.names) if name), default=0)
        self._blocks: dict[int, list[tuple[Floats, Marks]]] = {place: [] for place in layout.values}
        self._tags: dict[str, int] = {}
        self._qualities: dict[str, int] = {}
        self._tag_of_row, self._quality_of_row = array("q"), array("q")

    def add(self, block: Block) -> None:
        if not (cells := block.text and self._pack(block.text, block.separator)):
            self.add_rows(block.rows())
            return
        lines = block.first_line + np.arange(len(cells.starts))
        stamps = (cells.texts(place) for place in self._layout.time.places)
        is_timed = np.array(list(map(self.times.take, lines.tolist(), *stamps)))
        for index in np.flatnonzero(~is_timed).tolist():
            self._pass_over(block.first_line + index, cells.row(index))
        if is_timed.any():
            self._add_cells(cells if is_timed.all() else cells.only(is_timed), lines[is_timed])

    def add_rows(self, rows: list[Row]) -> None:
        timed = {}
        for line, cells in rows:
            if self.times.take(line, *(cell(cells, place) for place in self._layout.time.places)):
                timed[line] = self._fit(line, cells)
            else:
                self._pass_over(line, cells)
        if timed:
            self._add_cells(pack_rows(list(timed.values())), np.array(list(timed)))

    def _pack(self, text: str, separator: str) -> Cells | None:
        """The header may end in a separator that the rows lack, or the rows in one that it lacks."""
        width = text.count(separator, 0, text.index("\n")) + 1
        if self._named <= width < self._width:
            text = text.replace("\n", separator * (self._width - width) + "\n")
        elif width > self._width:
            text = text.replace(separator * (width - self._width) + "\n", "\n")
        return pack_text(text, separator, self._width)

    def _add_cells(self, cells: Cells, lines: Integers) -> None:
        time = self._layout.time.place
        readers = self.readers | ({time: self.times.numbers} if self.times.numbers else {})
        self.decimals.settle(readers, cells, lines)
        self.lines.extend(lines.tolist())
        plain = cells.plain_numbers({place: reader.decimal for place, reader in readers.items()})
        for (place, reader), numbers in zip(readers.items(), plain, strict=True):
            values, marks = reader.complete(numbers, cells, place, lines)
            if place == time:
                self.times.add_counts(values)
            else:
                self._blocks[place].append((values, marks))
        if self._layout.tag is not None:
            self._add_tags(cells.texts(self._layout.tag), cells, lines.tolist())

    def series(self) -> dict[str, Integers]:
        """The rows of each tag. A wide file has one, without a name."""
        if self._layout.tag is None:
            return {"": np.arange(len(self.lines))}
        tags = np.array(self._tag_of_row)
        rows = np.split(np.argsort(tags, kind="stable"), np.cumsum(np.bincount(tags))[:-1])
        return dict(zip(self._tags, rows, strict=True))

    def pop_column(self, place: int) -> tuple[Floats, Marks]:
        values, marks = (np.concatenate(part) for part in zip(*self._blocks.pop(place), strict=True))
        if self._qualities:
            is_opc = str(OPC_GOOD) in self._qualities
            verdicts = [
                bool(_NOT_GOOD.match(text)) or (is_opc and text.isdecimal() and int(text) < OPC_GOOD)
                for text in self._qualities
            ]
            bad = np.array(verdicts)[np.array(self._quality_of_row)]
            values[bad], marks[bad] = np.nan, Mark.BAD
        return values, marks

    def _pass_over(self, line: int, cells: list[str]) -> None:
        """A row without a time may be a remark, but must not be data that is lost unseen."""
        time, header = self._layout.time, self._layout.header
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
            self.untimed.append(line)
        elif text[:1].isdigit():
            self.untimed.append(line)

    def _fit(self, line: int, cells: list[str]) -> list[str]:
        if len(cells) == self._width:
            return cells
        if "".join(cells[self._width :]).strip():
            hint = " A decimal comma needs quotes, or another separator." * (self._separator == "comma")
            raise RecordingError(f"{len(cells)} cells for {self._width} columns.{hint}", line)
        if len(cells) < self._named and self._separator:  # a workbook stores no empty cells
            if self._separator == "space":
                raise RecordingError(f"{len(cells)} cells for {self._width} columns. Which are empty?", line)
            self.short.append(line)
        return cells[: self._width] + [""] * (self._width - len(cells))

    def _add_tags(self, names: list[str], cells: Cells, lines: list[int]) -> None:
        tags, layout = [tag.strip() or "(no tag)" for tag in names], self._layout
        self._tag_of_row.extend(self._tags.setdefault(tag, len(self._tags)) for tag in tags)
        if layout.quality is not None:
            known = self._qualities
            self._quality_of_row.extend(
                known.setdefault(q.strip(), len(known)) for q in cells.texts(layout.quality)
            )
        if layout.unit is not None:
            for tag, unit, line in zip(tags, map(str.strip, cells.texts(layout.unit)), lines, strict=True):
                if unit and self.units.setdefault(tag, unit).casefold() != unit.casefold():
                    raise RecordingError(
                        f'{tag} is in "{unit}" here, and in "{self.units[tag]}" above.', line
                    )
