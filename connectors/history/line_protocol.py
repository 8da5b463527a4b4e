"""Points as InfluxDB's lines, and its rows as points."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import influxdb_client

from connectors.history.points import RESERVED_FIELDS, Point

# Line protocol has no escape for a newline or a final backslash in a tag or a field's name.
UNSAFE_IN_TAG = re.compile(r"[\\\x00-\x1f]|%(?=[0-7][0-9A-F])")
# Its line splitter also takes a quote in a field's name for the start of a text.
UNSAFE_IN_FIELD_NAME = re.compile(UNSAFE_IN_TAG.pattern + '|"')


def encode_name(text: str, unsafe: re.Pattern[str] = UNSAFE_IN_TAG) -> str:
    return unsafe.sub(lambda match: f"%{ord(match[0]):02X}", text)


@lru_cache(maxsize=4096)
def decode_name(text: str) -> str:
    return re.sub(r"%([0-7][0-9A-F])", lambda match: chr(int(match[1], 16)), text)


def to_line(plant: str, point: Point) -> str:
    line = influxdb_client.Point(point.measurement).time(point.time_ms, "ms")
    line.tag("plant", encode_name(plant)).tag("signal", encode_name(point.signal))
    # InfluxDB has no NaN, no point without a field, and keeps an overwritten point's old value.
    line.field("value", float(point.value)).field("finite", math.isfinite(point.value))
    for name, value in point.fields.items():
        line.field(encode_name(name, UNSAFE_IN_FIELD_NAME), value if isinstance(value, str) else float(value))
    return str(line.to_line_protocol())


def from_row(measurement: str, row: Mapping[str, Any]) -> Point:
    value = row.get("value")
    number = float(value) if isinstance(value, int | float) and row.get("finite") is not False else math.nan
    # JSON gives 2.0 back as 2, and null for a field that only other points have.
    fields = {
        decode_name(name): cell if isinstance(cell, str) else float(cell)
        for name, cell in row.items()
        if cell is not None and name not in RESERVED_FIELDS
    }
    return Point(measurement, decode_name(row.get("signal") or ""), int(row["time"]), number, fields)
