"""History for a chart, and for a spreadsheet."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from datetime import datetime
from functools import partial
from itertools import chain
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from connectors.history import MEASUREMENTS, Bucket, HistoryError, Point
from twin.files.csv_text import csv_pieces
from twin.files.errors import InputError
from twin.files.times import parse_window
from twin.live.service import Service
from twin.records.export import long_table, wide_table

MAX_SERIES = 100
MAX_BUCKETS = 2000
READERS = 2  # series of one request that the store works on at once
# Round steps in seconds, so that a bucket begins at a time that a clock would show.
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 5400, 7200, 10_800, 21_600, 43_200)
_TIME = "ISO 8601; with no offset, the plant's local time"
Start = Annotated[str, Query(alias="from", description=_TIME)]
End = Annotated[str, Query(alias="to", description=_TIME)]
Series = Annotated[
    list[str], Query(max_length=MAX_SERIES, description="MEASUREMENT:SIGNAL, as in reading:nh4")
]


def add_trend_routes(api: FastAPI, service: Service) -> None:
    zone = service.plant.file.timezone

    def window(start: str, end: str) -> tuple[int, int]:
        first, last = parse_window(start, end, zone)
        if first is None or last is None:
            raise InputError("Give both from and to.")
        return first, last

    @api.get("/api/v1/trend", summary="The least and the most of each series in each step of a window")
    def trend(
        start: Start, end: End, series: Series, buckets: Annotated[int, Query(ge=1, le=MAX_BUCKETS)] = 600
    ) -> Response:
        first, last = window(start, end)
        step = _step_ms((last - first) / buckets)
        wanted = _split(series, (*MEASUREMENTS, "forecast"))

        def read(pair: tuple[str, str]) -> dict[str, list[Any]]:
            if pair[0] == "forecast":
                return _band(service.order_handler.running_twin.forecaster.rolling(), pair[1])
            return _columns(service.history.envelope(first, last, step, *pair))

        with ThreadPoolExecutor(READERS) as readers:
            found = dict(zip(wanted, readers.map(read, wanted.values()), strict=True))
        return JSONResponse({"from_ms": first, "to_ms": last, "step_ms": step, "series": found})

    @api.get("/api/v1/trend.csv", summary="Every stored point of the series; `long` gives a row for each")
    def download(start: Start, end: End, series: Series, long: bool = False) -> Response:
        wanted = set(_split(series, MEASUREMENTS).values())
        read = partial(_read, service, window(start, end), wanted)
        header, rows = (long_table if long else wide_table)(read, zone)
        pieces = csv_pieces(header, rows)
        # The first piece is made here, so that a store that cannot be read is an error and not half a file.
        return StreamingResponse(
            chain([next(pieces)], pieces),
            headers={"Content-Disposition": 'attachment; filename="history.csv"'},
            media_type="text/csv",
        )

    @api.exception_handler(HistoryError)
    async def unavailable(_: Request, error: HistoryError) -> Response:
        return JSONResponse({"detail": str(error)}, 503)


def _split(series: list[str], kinds: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    parts = {name: name.partition(":")[::2] for name in series}
    for name, (kind, signal) in parts.items():
        if kind not in kinds or not signal:
            raise InputError(f'series: write "{name}" as KIND:SIGNAL, with a kind of {", ".join(kinds)}.')
    return parts


def _read(service: Service, window: tuple[int, int], wanted: set[tuple[str, str]]) -> Iterator[Point]:
    """A signal of * stands for all of its measurement."""
    kinds, signals = ({pair[side] for pair in wanted} for side in (0, 1))
    points = service.history.read(
        *window, min(kinds) if len(kinds) == 1 else None, None if "*" in signals else signals
    )
    return (one for one in points if {(one.measurement, one.signal), (one.measurement, "*")} & wanted)


def _step_ms(least_ms: float) -> int:
    days = int(-(-least_ms // 86_400_000))
    return 1000 * next((step for step in _STEPS if 1000 * step >= least_ms), days * 86_400)


def _columns(buckets: list[Bucket]) -> dict[str, list[Any]]:
    return {field.name: [getattr(bucket, field.name) for bucket in buckets] for field in fields(Bucket)}


def _band(answer: dict[str, Any] | None, signal: str) -> dict[str, list[Any]]:
    if not answer or signal not in answer["bands"]:
        return {"time_ms": [], "p05": [], "p50": [], "p95": []}
    times = [round(datetime.fromisoformat(time).timestamp() * 1000) for time in answer["times"]]
    return {"time_ms": times} | {level: answer["bands"][signal][level] for level in ("p05", "p50", "p95")}
