"""History as CSV, in pieces. It is read a stretch at a time, so ten years take no more memory than a week."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from connectors.history import MEASUREMENTS, HistoryWindow, SeriesColumns, SeriesKey, SeriesPattern, Stretch
from twin.files.csv_text import csv_lines, csv_numbers, csv_pieces, csv_word
from twin.files.times import iso
from twin.plant.loading import Plant
from twin.records.series import STANDING, positions, sequence_keys
from twin.records.suspect_spans import SuspectSpans, find_suspect

EVERYTHING = [(measurement, None) for measurement in MEASUREMENTS]
_ORDER = ("reading", "setpoint", "kpi", "estimate")
_TICKS = ("setpoint", STANDING)


def wide_csv(
    window: HistoryWindow,
    zone: str,
    wanted: Collection[SeriesPattern] = EVERYTHING,
    plant: Plant | None = None,
) -> Iterator[str]:
    """A reading that is not good shows its quality instead of a number. An SBR `plant` adds its step."""
    columns = _headings(window.series([pattern for pattern in wanted if pattern[0] in _ORDER]))
    sequence = sequence_keys(plant) if plant and _TICKS in columns else []
    suspect = find_suspect(window, columns)
    with_fields = [("reading", None), *[_TICKS] * bool(sequence)]
    places = {key: place for place, key in enumerate(["time", *columns, *sequence])}

    def rows(stretch: Stretch) -> str:
        times_ms = np.unique(np.concatenate([own.times_ms for own in stretch.values()]))
        table = np.full((len(times_ms), len(places)), "", object)
        table[:, 0] = _stamps(times_ms, zone)
        for key, own in stretch.items():
            table[times_ms.searchsorted(own.times_ms), places[key]] = _cells(key, own, suspect)
        if plant and _TICKS in stretch:
            for name, series in positions(plant, stretch[_TICKS]).items():
                at = (times_ms / 1000).searchsorted(series.times)
                table[at, places[name]] = csv_numbers(series.values.tolist())
        return csv_lines(table.tolist())

    pieces = map(rows, filter(None, window.stretches(columns, with_fields)))
    return _headed(["time", *columns.values(), *sequence], pieces)


def _headed(header: list[str], pieces: Iterator[str]) -> Iterator[str]:
    """The header comes with the first rows, so that a store's fault shows before anything is sent."""
    return chain([next(csv_pieces(header, ())) + next(pieces, "")], pieces)


def _headings(series: set[SeriesKey]) -> dict[SeriesKey, str]:
    columns: dict[SeriesKey, str] = {}
    for measurement, signal in sorted(series, key=lambda key: (_ORDER.index(key[0]), key[1])):
        if measurement != "estimate" or ("setpoint", signal) not in series:
            columns[measurement, signal] = f"{measurement}:{signal}" if signal in columns.values() else signal
    return columns


def _cells(key: SeriesKey, points: SeriesColumns, suspect: SuspectSpans) -> list[str]:
    measurement, signal = key
    numbers = csv_numbers(points.values.tolist())
    if measurement != "reading":
        return numbers
    qualities = points.field("quality", "good")
    for row in np.flatnonzero(suspect.covers(signal, points.times_ms / 1000)):
        qualities[row] = "doubted"
    words = {quality: csv_word(str(quality)) for quality in set(qualities) - {"good"}}
    return list(map(words.get, qualities, numbers))


def long_csv(
    window: HistoryWindow, zone: str, wanted: Collection[SeriesPattern] = EVERYTHING
) -> Iterator[str]:
    """A row for each point."""
    pieces = (_long_rows(stretch, zone) for stretch in window.stretches(wanted, wanted) if stretch)
    return _headed(["time", "measurement", "signal", "value", "fields"], pieces)


def _long_rows(stretch: Stretch, zone: str) -> str:
    series = sorted(stretch.items())
    times_ms, moments = np.unique(np.concatenate([own.times_ms for _, own in series]), return_inverse=True)
    names = (repeat(",".join(map(csv_word, key)), len(own.values)) for key, own in series)
    columns = (
        np.array(_stamps(times_ms, zone), object)[moments],
        list(chain.from_iterable(names)),
        csv_numbers(np.concatenate([own.values for _, own in series]).tolist()),
        _as_json([fields for _, own in series for fields in own.fields]),
    )
    order = moments.argsort(kind="stable")
    return csv_lines(zip(*(np.asarray(column, object)[order].tolist() for column in columns), strict=True))


def _as_json(fields: Sequence[Mapping[str, str | float]]) -> list[str]:
    """Quoted cells, made in one call. JSON escapes a line break in a text, so only a separator is one."""
    text = json.dumps(fields, ensure_ascii=False, separators=("\n", ": "))
    insides = text[2:-2].replace('"', '""').split("}\n{")
    return ['"{' + inside.replace("\n", ", ") + '}"' if inside else "" for inside in insides]


def _stamps(times_ms: NDArray[np.int64], zone: str) -> list[str]:
    return [iso(time_ms / 1000, zone) for time_ms in times_ms.tolist()]
