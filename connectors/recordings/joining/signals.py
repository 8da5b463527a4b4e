"""One signal's cells from several files, joined into one series in which each time counts once."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from connectors.recordings.hints import RecordingError
from connectors.recordings.records import Column, Floats, Integers, Mark, Recording

ALIKE = 1e-6  # relative; an export in single precision differs by less
FEW_CLASHES = 2  # the last mean of an export is often of an unfinished interval


@dataclass(frozen=True)
class Piece:
    """A signal's cells in one file."""

    file: str
    recording: Recording
    column: Column


def by_signal(files: dict[str, Recording]) -> list[list[Piece]]:
    """Names that differ in unit or letter case alone are one signal, unless one file has both."""
    groups = defaultdict(list)
    for file, recording in files.items():
        for column in recording.columns.values():
            groups[column.label.casefold()].append(Piece(file, recording, column))
    signals = []
    for pieces in groups.values():
        if len({piece.file for piece in pieces}) == len(pieces):
            signals.append(pieces)
        else:
            names = dict.fromkeys(piece.column.name for piece in pieces)
            signals += [[piece for piece in pieces if piece.column.name == name] for name in names]
    return signals


def join_signal(pieces: list[Piece], seconds: Floats, repeats: str | None, notes: list[str]) -> Column:
    """Of cells that share a time, a number outweighs a bad cell, and the later file the earlier."""
    model = _with_unit(pieces, notes)
    pieces = sorted(pieces, key=lambda piece: piece.recording.seconds[0])[:: 1 if repeats == "first" else -1]
    filled = [np.flatnonzero(piece.column.marks != Mark.EMPTY) for piece in pieces]
    parts = list(zip(pieces, filled, strict=True))
    times = np.concatenate([piece.recording.seconds[rows] for piece, rows in parts])
    values = np.concatenate([piece.column.values[rows] for piece, rows in parts])
    marks = np.concatenate([piece.column.marks[rows] for piece, rows in parts])
    order = np.lexsort((marks == Mark.BAD, times))
    is_kept = np.diff(times[order], prepend=-np.inf) > 0
    kept = order[is_kept]
    if not (repeats or is_kept.all()):
        winners = kept[np.cumsum(is_kept) - 1][~is_kept]
        _report_clashes(parts, values, winners, order[~is_kept], notes)
    rows = np.searchsorted(seconds, times[kept])
    return Column(model.name, model.label, model.unit, values[kept], marks[kept], rows)


def _report_clashes(
    parts: list[tuple[Piece, Integers]], values: Floats, winners: Integers, losers: Integers, notes: list[str]
) -> None:
    clashes = ~np.isclose(values[winners], values[losers], rtol=ALIKE, atol=0, equal_nan=True)
    if not (count := int(clashes.sum())):
        return
    starts = np.cumsum([0, *(len(rows) for _, rows in parts)])

    def quote(cell: int) -> tuple[str, str]:
        index = int(np.searchsorted(starts, cell, "right")) - 1
        piece, rows = parts[index]
        row = rows[cell - starts[index]]
        value = "bad" if np.isnan(values[cell]) else f"{values[cell]:.7g}"
        return f"{value} in {piece.file}", piece.recording.time_text(row)

    kept, time = quote(winners[clashes][0])
    lost, _ = quote(losers[clashes][0])
    problem = (
        f"the files disagree on {parts[0][0].column.name} at {count} of the {len(losers)} times that they "
        f"share. At {time} it is {lost} and {kept}."
    )
    if count > FEW_CLASHES and 2 * count > len(losers):
        raise RecordingError(
            f"{problem} Check that they hold the same signal on the same clock; to keep the values of the "
            "earlier or the later file, give --repeats first or last."
        )
    notes.append(f"{problem} The later file's number is kept; see --repeats.")


def _with_unit(pieces: list[Piece], notes: list[str]) -> Column:
    """The first of the columns that names the unit, on which all must agree."""
    stated = [piece for piece in pieces if piece.column.unit]
    if not stated:
        return pieces[0].column
    first = stated[0]
    said = f'{first.column.label} is in "{first.column.unit}" in {first.file}'
    for other in stated:
        if _plain(other.column.unit) != _plain(first.column.unit):
            raise RecordingError(
                f'{said}, and in "{other.column.unit}" in {other.file}. Export them in one unit.'
            )
    if silent := [piece.file for piece in pieces if not piece.column.unit]:
        notes.append(f"{said}, and has no unit in {silent[0]}. It is taken to be the same.")
    return first.column


def _plain(unit: str | None) -> str:
    return unicodedata.normalize("NFKC", unit or "").casefold().replace(" ", "").replace("mg/l", "g/m3")
