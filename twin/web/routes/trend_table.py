"""A trend as a table for people: with labels and units, a row for each tick, and then the forecast."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from connectors.history import Point, SeriesKey
from twin.live.tick_recorder import AHEAD
from twin.plant.loading import Plant
from twin.records.series import STANDING
from twin.records.suspect_spans import SuspectSpans
from twin.web.plant_description import QuantityDescription
from twin.web.quantities import describe_quantities, detection_limit
from twin.world.compiled_plant import CompiledPlant

KINDS = ("reading", "estimate", "setpoint", "kpi", "forecast")
LEVELS = {"p50": "forecast", "p05": "forecast 5 %", "p95": "forecast 95 %"}
MOST_NAMED = 3  # signals in a file's name

# In the key of a forecast's series, its level stands in the measurement's place.
Bands = dict[str, dict[str, list[Any]]]  # by signal: `time_ms`, and the values of each level
TickRow = tuple[int, dict[SeriesKey, Point]]


@dataclass(frozen=True)
class TrendColumn:
    """A series under its heading, in its author's unit."""

    heading: str
    scale: float = 1.0
    offset: float = 0.0
    detection_limit: float | None = None

    def shown(self, reported: float | None) -> float:
        return math.nan if reported is None else reported * self.scale + self.offset

    def cell(self, point: Point, suspect: SuspectSpans) -> str | float:
        if point.measurement == "reading" and suspect.covers(point.signal, point.time_ms / 1000):
            return "doubted"
        quality = str(point.fields.get("quality", "good"))
        if quality == "below_detection" and self.detection_limit is not None:
            return f"<{self.shown(self.detection_limit):.6g}"
        return self.shown(point.value) if quality == "good" else quality.replace("_", " ")


def labelled_table(
    compiled: CompiledPlant,
    series: list[SeriesKey],
    stored: Iterator[Point],
    suspect: SuspectSpans,
    bands: Bands,
    window: tuple[int, int],
) -> tuple[list[str], Iterator[list[str | float]]]:
    zone = compiled.plant.file.timezone
    ahead = _forecast_rows(bands, window)
    columns = _columns(compiled, series, {key for values in ahead.values() for key in values})

    def rows() -> Iterator[list[str | float]]:
        latest = -math.inf
        for time, points in by_tick(stored):
            latest = time
            cells = (one.cell(points[key], suspect) if key in points else "" for key, one in columns.items())
            yield [*_clock(time, zone), *cells]
        for time, values in ahead.items():
            if time > latest:
                yield [*_clock(time, zone), *(one.shown(values.get(key)) for key, one in columns.items())]

    return [f"Time ({zone})", "Hours from UTC", *(one.heading for one in columns.values())], rows()


def by_tick(points: Iterator[Point]) -> Iterator[TickRow]:
    """A reading is stored at its source time, so it joins the tick that came next.

    One that no tick follows before its sensor's next reading keeps a row of its own.
    """
    time = 0
    row: dict[SeriesKey, Point] = {}
    has_tick = False
    for point in points:
        key = point.measurement, point.signal
        if key in row or (has_tick and point.time_ms > time + 1000 * AHEAD):
            yield time, row
            row = {}
            has_tick = False
        row[key] = point
        if not has_tick:
            time = point.time_ms
            has_tick = point.measurement == "estimate" or point.signal == STANDING
    if row:
        yield time, row


def file_name(plant: Plant, series: list[SeriesKey], window: tuple[int, int]) -> str:
    """As in basin_nh4_2026-03-01-0800_to_2026-03-02-0800.csv."""
    own = [signal for kind, signal in series if kind not in ("estimate", "forecast")]
    names = list(dict.fromkeys(own or [signal for _, signal in series]))
    what = "_".join(names) if len(names) <= MOST_NAMED else "trends"
    first, last = (_local(time, plant.file.timezone).strftime("%Y-%m-%d-%H%M") for time in window)
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", f"{plant.name}_{what}_{first}_to_{last}.csv")


def _forecast_rows(bands: Bands, window: tuple[int, int]) -> dict[int, dict[SeriesKey, float | None]]:
    rows: dict[int, dict[SeriesKey, float | None]] = {}
    for signal, band in bands.items():
        for index, time in enumerate(band["time_ms"]):
            if window[0] <= time < window[1]:
                rows.setdefault(time, {}).update({(level, signal): band[level][index] for level in LEVELS})
    return rows


def _columns(
    compiled: CompiledPlant, series: list[SeriesKey], forecast: set[SeriesKey]
) -> dict[SeriesKey, TrendColumn]:
    """A forecast has columns only if it reaches into the window."""
    quantities = describe_quantities(compiled)
    keys: list[SeriesKey] = []
    for kind, signal in series:
        levels = [(level, signal) for level in LEVELS if (level, signal) in forecast]
        keys += levels if kind == "forecast" else [(kind, signal)]
    return {key: _column(compiled.plant, quantities, *key) for key in keys}


def _column(plant: Plant, quantities: dict[str, QuantityDescription], kind: str, signal: str) -> TrendColumn:
    name = f"kpi.{signal}" if kind == "kpi" else signal
    role = (LEVELS | {"kpi": "result", "setpoint": "controller"}).get(kind, kind)
    if kind == "setpoint" and signal.removesuffix(".request") in plant.file.actuators:
        name = signal.removesuffix(".request")
        role = "in the PLC" if name == signal else "request"
    if not (quantity := quantities.get(name)):
        return TrendColumn(f"{kind}:{signal}")  # history may hold a name that the plant file no longer has
    unit = quantity.unit.replace("m3", "m³").replace("m2", "m²")
    heading = f"{quantity.label}, {role}" + (f" ({unit})" if unit else "")
    is_sensor = kind == "reading" and signal in plant.file.sensors
    limit = detection_limit(plant.file, signal) if is_sensor else None
    return TrendColumn(heading, quantity.scale, quantity.offset, limit)


def _local(time_ms: int, zone: str) -> datetime:
    return datetime.fromtimestamp(time_ms / 1000, ZoneInfo(zone))


def _clock(time_ms: int, zone: str) -> tuple[str, float]:
    """A spreadsheet takes no time with an offset, yet the hour that autumn repeats needs one."""
    local = _local(time_ms, zone)
    offset = local.utcoffset()
    return local.strftime("%Y-%m-%d %H:%M:%S"), offset.total_seconds() / 3600 if offset else 0.0
