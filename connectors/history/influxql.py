"""Reading InfluxDB in short windows and bounded pages."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from connectors.history.envelope import SOUND, Bucket
from connectors.history.faults import HistoryError
from connectors.history.influx import Influx, RangeTooLong
from connectors.history.line_protocol import decode_name, encode_name, from_row
from connectors.history.points import MEASUREMENTS, Point, Selection, SeriesKey, order

# InfluxDB 3 Core limits the files of a query: 72 hours as a rule, and far less after a backlog was sent.
WINDOW_MS = 24 * 3_600_000
PAGE = 5000
MOST_NAMED_SIGNALS = 40  # More would overflow a proxy's URL limit, so they are filtered here.


def read_influx(server: Influx, wanted: Selection) -> Iterator[Point]:
    streams = [
        _Measurement(server, name, _condition(wanted, name)).read(wanted.start_ms, wanted.end_ms)
        for name in _measurements(wanted)
    ]
    for point in heapq.merge(*streams, key=order):
        if wanted.wants(point.measurement, point.signal):
            yield point


def influx_series(server: Influx, wanted: Selection) -> set[SeriesKey] | None:
    """Those that have a point in the selection, or None if the server cannot tell that at one go."""
    found = set()
    for name in _measurements(wanted):
        within = f"time >= {wanted.start_ms}ms AND time < {wanted.end_ms}ms"
        counting = f'SELECT count("finite") FROM "{name}" WHERE {_condition(wanted, name)} AND {within}'
        try:
            each = server.query(f'{counting} GROUP BY "signal"').rows
            total = server.query(counting).rows
        except HistoryError:  # too long a span; any other fault shows again when the points are read
            return None
        # A server with a limit on rows drops whole series, and does not say so.
        if sum(row["count"] for row in each) != sum(row["count"] for row in total):
            return None
        found |= {(name, decode_name(row.get("signal") or "")) for row in each if row["count"]}
    return {key for key in found if wanted.wants(*key)}


def _measurements(wanted: Selection) -> list[str]:
    return [name for name in MEASUREMENTS if wanted.signals_of(name) != frozenset()]


def influx_envelope(server: Influx, wanted: Selection, step_ms: int, *, means: bool) -> Iterator[Bucket]:
    """A bucket may come in parts."""
    series = _condition(wanted, wanted.measurement or "")
    for columns, condition in _questions(wanted.measurement, means=means).items():
        head = f'SELECT {columns} FROM "{wanted.measurement}" WHERE {series} AND {condition}'
        for row in _grouped(server, head, wanted.start_ms, wanted.end_ms, step_ms):
            low, high, sd, quality = map(row.get, ("low", "high", "sd", "quality"))
            yield Bucket(row["time"], low, high, sd, quality, row.get("total") or 0, row.get("count") or 0)


def _questions(measurement: str | None, *, means: bool) -> dict[str, str]:
    """The columns of each query, with its condition."""
    ends = 'min("value") AS "low", max("value") AS "high"'
    # An overwritten point keeps its old value, and only `finite` says that it no longer has one.
    known = '"finite" = true'
    if means:
        sound = " OR ".join(f"\"quality\" = '{quality}'" for quality in SOUND)
        condition = f"{known} AND ({sound})" if measurement == "reading" else known
        return {f'{ends}, sum("value") AS "total", count("value") AS "count"': condition}
    questions = {f'{ends}, max("sd") AS "sd"' if measurement == "estimate" else ends: known}
    if measurement == "reading":
        unsound = (f"\"quality\" != '{quality}'" for quality in SOUND)
        questions['last("quality") AS "quality"'] = " AND ".join(unsound)
    return questions


def _grouped(server: Influx, head: str, start_ms: int, end_ms: int, step_ms: int) -> Iterator[dict[str, Any]]:
    """A window of which the server will read or send only a part is halved."""
    tail = f"AND time >= {start_ms}ms AND time < {end_ms}ms GROUP BY time({step_ms}ms) fill(none)"
    try:
        result = server.query(f"{head} {tail}")
        if not result.partial or end_ms - start_ms <= 1:
            yield from result.rows
            return
    except RangeTooLong:
        if end_ms - start_ms <= 1:
            raise
    middle = (start_ms + end_ms) // 2
    yield from _grouped(server, head, start_ms, middle, step_ms)
    yield from _grouped(server, head, middle, end_ms, step_ms)


def _literal(name: str) -> str:
    # An encoded name has no backslash or newline, so only a quote could end the literal.
    return "'" + encode_name(name).replace("'", r"\'") + "'"


def _condition(wanted: Selection, measurement: str) -> str:
    plant = f'"plant" = {_literal(wanted.plant)}'
    signals = wanted.signals_of(measurement)
    if signals is None or len(signals) > MOST_NAMED_SIGNALS:
        return plant
    named = " OR ".join(f'"signal" = {_literal(signal)}' for signal in sorted(signals))
    return f"{plant} AND ({named})"


@dataclass(frozen=True)
class _Measurement:
    """One plant's points of one measurement on a server, read window by window."""

    server: Influx
    name: str
    condition: str

    def read(self, start_ms: int, end_ms: int) -> Iterator[Point]:
        """The search for a first point opens all the server's later files, so it is kept for gaps."""
        while (first_ms := self._first_time(start_ms, end_ms)) is not None:
            for begin_ms in range(first_ms, end_ms, WINDOW_MS):
                start_ms = min(begin_ms + WINDOW_MS, end_ms)
                points = self._window(begin_ms, start_ms)
                if not (first := next(points, None)):
                    break
                yield first
                yield from points

    def _first_time(self, start_ms: int, end_ms: int) -> int | None:
        """Asking for a single row jumps over empty years."""
        if start_ms >= end_ms:
            return None
        try:
            points, _ = self._page(start_ms, end_ms, limit=1)
        except RangeTooLong:
            if end_ms - start_ms <= 1:
                raise
            middle = (start_ms + end_ms) // 2
            early = self._first_time(start_ms, middle)
            return self._first_time(middle, end_ms) if early is None else early
        return points[0].time_ms if points else None

    def _window(self, start_ms: int, end_ms: int) -> Iterator[Point]:
        while start_ms < end_ms:
            try:
                points, cut = self._page(start_ms, end_ms, PAGE)
            except RangeTooLong:
                if end_ms - start_ms <= 1:
                    raise
                middle = (start_ms + end_ms) // 2
                yield from self._window(start_ms, middle)
                start_ms = middle
                continue
            if not cut:
                yield from points
                return
            # The cut may fall among the signals of one instant, so that instant is read again.
            start_ms = points[-1].time_ms
            if points[0].time_ms < start_ms:
                yield from (point for point in points if point.time_ms < start_ms)
            else:
                yield from self._complete_instant(points)
                start_ms += 1

    def _complete_instant(self, points: list[Point]) -> list[Point]:
        """Rows of one time have no fixed order, so the rest are found by name and not by offset."""
        time_ms = points[0].time_ms
        cut = True
        found = {point.signal: point for point in points}
        while cut:
            others = "".join(f' AND "signal" != {_literal(signal)}' for signal in found)
            more, cut = self._page(time_ms, time_ms + 1, PAGE, others)
            new = {point.signal: point for point in more if point.signal not in found}
            found |= new
            cut = cut and bool(new)
        return sorted(found.values(), key=order)

    def _page(self, start_ms: int, end_ms: int, limit: int, also: str = "") -> tuple[list[Point], bool]:
        """Sorted points, and whether the server's limit or ours cut them short."""
        result = self.server.query(
            f'SELECT * FROM "{self.name}" WHERE {self.condition}{also}'
            f" AND time >= {start_ms}ms AND time < {end_ms}ms LIMIT {limit}"
        )
        points = sorted((from_row(self.name, row) for row in result.rows), key=order)
        return points, bool(points) and (result.partial or len(points) >= limit)
