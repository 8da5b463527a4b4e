"""What is stored, and which part of it a reader wants."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

MEASUREMENTS = ("reading", "estimate", "setpoint", "kpi", "event")
RESERVED_FIELDS = frozenset({"", "time", "plant", "signal", "value", "finite"})

# InfluxDB counts nanoseconds in 64 bits: the years 1677 to 2262.
END_MS = 9_223_372_036_854
START_MS = -END_MS

SeriesKey = tuple[str, str]  # a measurement and a signal
SeriesPattern = tuple[str, str | None]  # None stands for all signals of the measurement


@dataclass(frozen=True, slots=True)
class Point:
    """One stored value. A later point of the same measurement, signal and time replaces this one."""

    measurement: str
    signal: str
    time_ms: int
    value: float
    fields: Mapping[str, str | float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Selection:
    """One plant's points from `start_ms` up to but not including `end_ms`."""

    plant: str
    start_ms: int = START_MS
    end_ms: int = END_MS
    measurement: str | None = None
    signals: frozenset[str] | None = None
    patterns: frozenset[SeriesPattern] | None = None  # these take the place of the two above

    def wants(self, measurement: str, signal: str) -> bool:
        if self.patterns is not None:
            return (measurement, signal) in self.patterns or (measurement, None) in self.patterns
        return self.measurement in (None, measurement) and (self.signals is None or signal in self.signals)

    def signals_of(self, measurement: str) -> frozenset[str] | None:
        """None stands for all."""
        if self.patterns is None:
            return self.signals if self.measurement in (None, measurement) else frozenset()
        if (measurement, None) in self.patterns:
            return None
        return frozenset(
            signal for kind, signal in self.patterns if kind == measurement and signal is not None
        )


def select(
    plant: str,
    start_ms: int | None,
    end_ms: int | None,
    measurement: str | None,
    signals: Collection[str] | None,
) -> Selection:
    return Selection(
        valid_text(plant),
        START_MS if start_ms is None else min(max(start_ms, START_MS), END_MS),
        END_MS if end_ms is None else min(max(end_ms, START_MS), END_MS),
        measurement,
        None if signals is None else frozenset(map(valid_text, signals)),
    )


def narrowed(span: Selection, patterns: Collection[SeriesPattern]) -> Selection:
    return replace(
        span, patterns=frozenset((kind, signal and valid_text(signal)) for kind, signal in patterns)
    )


def order(point: Point) -> tuple[int, str, str]:
    """The order of reading, and the identity of a point."""
    return point.time_ms, point.measurement, point.signal


def storable(point: Point) -> Point:
    """A copy that both stores give back unchanged. Raises for a point that one of them cannot hold."""
    if point.measurement not in MEASUREMENTS:
        raise ValueError(f"its measurement is not one of {', '.join(MEASUREMENTS)}")
    if not START_MS <= point.time_ms < END_MS:
        raise ValueError("its time is not within the years 1677 to 2262")
    if reserved := RESERVED_FIELDS.intersection(point.fields):
        raise ValueError(f"the field name {min(reserved)!r} is reserved")
    fields = {
        valid_text(name): valid_text(value) if isinstance(value, str) else float(value)
        for name, value in point.fields.items()
        if isinstance(value, str) or math.isfinite(value)
    }
    value = float(point.value) if math.isfinite(point.value) else math.nan
    return Point(point.measurement, valid_text(point.signal), int(point.time_ms), value, fields)


def valid_text(text: str) -> str:
    """Undecodable file names and arguments carry lone surrogates, which UTF-8 cannot hold."""
    return text.encode(errors="replace").decode()


def to_columns(plant: str, point: Point) -> tuple[str, str, str, int, float | None, str | None]:
    """Plant, measurement, signal, time, value and fields, as the SQLite files hold them."""
    fields = json.dumps(point.fields, ensure_ascii=False, separators=(",", ":")) if point.fields else None
    value = None if math.isnan(point.value) else point.value
    return plant, point.measurement, point.signal, point.time_ms, value, fields


def from_columns(
    measurement: str, signal: str, time_ms: int, value: float | None, fields: str | None
) -> Point:
    number = math.nan if value is None else value
    return Point(measurement, signal, time_ms, number, json.loads(fields) if fields else {})
