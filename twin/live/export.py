"""History as tables. Points are streamed, so a year takes no more memory than a day."""

import json
from collections.abc import Callable, Iterator
from itertools import groupby

from connectors.history import Point
from twin.live.times import iso

Reader = Callable[[], Iterator[Point]]
Table = tuple[list[str], Iterator[list[str | float]]]
_ORDER = ("reading", "setpoint", "kpi", "estimate")


def wide_table(read: Reader, zone: str) -> Table:
    """A reading that is not good shows its quality instead of a number."""
    series = {(point.measurement, point.signal) for point in read() if point.measurement in _ORDER}
    columns: dict[tuple[str, str], str] = {}
    for measurement, signal in sorted(series, key=lambda key: (_ORDER.index(key[0]), key[1])):
        if measurement != "estimate" or ("setpoint", signal) not in series:
            columns[measurement, signal] = f"{measurement}:{signal}" if signal in columns.values() else signal

    def rows() -> Iterator[list[str | float]]:
        for time, points in groupby(read(), lambda point: point.time_ms):
            cells = {(point.measurement, point.signal): _cell(point) for point in points}
            if cells.keys() & columns.keys():
                yield [iso(time / 1000, zone), *(cells.get(key, "") for key in columns)]

    return ["time", *columns.values()], rows()


def long_table(read: Reader, zone: str) -> Table:
    def row(point: Point) -> list[str | float]:
        fields = json.dumps(point.fields, ensure_ascii=False) if point.fields else ""
        return [iso(point.time_ms / 1000, zone), point.measurement, point.signal, point.value, fields]

    return ["time", "measurement", "signal", "value", "fields"], map(row, read())


def _cell(point: Point) -> str | float:
    quality = point.fields.get("quality", "good")
    return point.value if quality == "good" else quality
