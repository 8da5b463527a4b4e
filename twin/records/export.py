"""History as tables. Points are streamed, so a year takes no more memory than a day."""

import json
from collections.abc import Callable, Iterator
from itertools import groupby

from connectors.history import Point
from twin.files.times import iso
from twin.plant.loading import Plant
from twin.records.series import STANDING, position, sequence_keys
from twin.records.suspect_spans import SuspectSpans

Reader = Callable[[], Iterator[Point]]
Table = tuple[list[str], Iterator[list[str | float]]]
_ORDER = ("reading", "setpoint", "kpi", "estimate")


def wide_table(read: Reader, zone: str, plant: Plant | None = None) -> Table:
    """A reading that is not good shows its quality instead of a number. An SBR `plant` adds its step."""
    series = set()
    suspect = SuspectSpans()
    for point in read():
        if point.measurement in _ORDER:
            series.add((point.measurement, point.signal))
            suspect.see(point)
    columns: dict[tuple[str, str], str] = {}
    for measurement, signal in sorted(series, key=lambda key: (_ORDER.index(key[0]), key[1])):
        if measurement != "estimate" or ("setpoint", signal) not in series:
            columns[measurement, signal] = f"{measurement}:{signal}" if signal in columns.values() else signal
    sequence = sequence_keys(plant) if plant and ("setpoint", STANDING) in series else []

    def rows() -> Iterator[list[str | float]]:
        for time, group in groupby(read(), lambda point: point.time_ms):
            points = {(point.measurement, point.signal): point for point in group}
            if points.keys() & columns.keys():
                standing = points.get(("setpoint", STANDING))
                place = position(plant, standing) if plant and standing else {}
                yield [
                    iso(time / 1000, zone),
                    *(_cell(points[key], suspect) if key in points else "" for key in columns),
                    *(place.get(key, "") for key in sequence),
                ]

    return ["time", *columns.values(), *sequence], rows()


def long_table(read: Reader, zone: str) -> Table:
    def row(point: Point) -> list[str | float]:
        fields = json.dumps(point.fields, ensure_ascii=False) if point.fields else ""
        return [iso(point.time_ms / 1000, zone), point.measurement, point.signal, point.value, fields]

    return ["time", "measurement", "signal", "value", "fields"], map(row, read())


def _cell(point: Point, suspect: SuspectSpans) -> str | float:
    if point.measurement == "reading" and suspect.covers(point.signal, point.time_ms / 1000):
        return "doubted"
    quality = point.fields.get("quality", "good")
    return point.value if quality == "good" else quality
