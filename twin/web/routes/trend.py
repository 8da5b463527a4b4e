"""The routes that give history for a chart, and for a spreadsheet."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Annotated, Any

from fastapi import FastAPI, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from connectors.history import MEASUREMENTS, Bucket, Point
from twin.files.csv_text import csv_pieces
from twin.files.errors import InputError
from twin.files.times import parse_window
from twin.live.service import Service
from twin.records.export import long_csv, wide_csv
from twin.records.series import STANDING
from twin.records.suspect_spans import find_suspect
from twin.web.csv_download import CSV_ANSWER, csv_download
from twin.web.refusals import refusals
from twin.web.routes.history import TIME_HELP
from twin.web.routes.trend_table import KINDS, file_name, labelled_table
from twin.web.turns import ThisVisit, Visit

MAX_SERIES = 100
MAX_BUCKETS = 2000
READERS = 2  # series of one request that the store works on at once
# Round steps in seconds, so that a bucket begins at a time that a clock would show.
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 5400, 7200, 10_800, 21_600, 43_200)
Start = Annotated[str, Query(alias="from", description=TIME_HELP)]
End = Annotated[str, Query(alias="to", description=TIME_HELP)]
Series = Annotated[
    list[str], Query(max_length=MAX_SERIES, description="MEASUREMENT:SIGNAL, as in reading:nh4")
]

Labelled = Annotated[
    bool, Query(description="For people: with labels, the plant file's units, and any forecast:SIGNAL")
]


class TrendEnvelope(BaseModel):
    """A stored series, as columns with an entry for each step that has points."""

    time_ms: list[int] = Field(description="The start of the step")
    low: list[float | None]
    high: list[float | None]
    sd: list[float | None] = Field(description="Of an estimate: the largest standard deviation")
    quality: list[str | None] = Field(description="Of a reading: a quality that is not sound, if it had one")
    mean: list[float | None] = Field([], description="Only with `means`")


class TrendForecast(BaseModel):
    """A signal's quantiles in the rolling forecast, whatever the window. Empty while there is none."""

    time_ms: list[int]
    p05: list[float | None]
    p50: list[float | None]
    p95: list[float | None]


class TrendAnswer(BaseModel):
    """Series for a chart. Times are epoch milliseconds."""

    from_ms: int
    to_ms: int
    step_ms: int
    series: dict[str, TrendEnvelope | TrendForecast] = Field(description="By the name that was asked for")


def add_trend_routes(api: FastAPI, service: Service) -> None:
    zone = service.twin.plant.file.timezone

    def window(start: str, end: str) -> tuple[int, int]:
        first, last = parse_window(start, end, zone)
        if first is None or last is None:
            raise InputError("Give both from and to.")
        return first, last

    @api.get(
        "/api/v1/trend",
        summary="The least and the most of each series in each step of a window",
        response_model=TrendAnswer,
        responses=refusals(401, 422, 503),
    )
    def trend(
        visit: ThisVisit,
        start: Start,
        end: End,
        series: Series,
        buckets: Annotated[int, Query(ge=1, le=MAX_BUCKETS)] = 600,
        means: Annotated[
            bool, Query(description="Leave out readings that are not sound, and add `mean`")
        ] = False,
    ) -> Response:
        first, last = window(start, end)
        step = _step_ms((last - first) / buckets)
        wanted = _split(series, (*MEASUREMENTS, "forecast"))

        def read(pair: tuple[str, str]) -> dict[str, list[Any]]:
            visit.check()
            kind, signal = pair
            if kind == "forecast":
                return _band(service.twin.forecaster.rolling(), signal)
            return _columns(
                service.history.envelope(first, last, step, kind, signal, means=means), means=means
            )

        with ThreadPoolExecutor(READERS) as readers:
            found = dict(zip(wanted, readers.map(read, wanted.values()), strict=True))
        # The answer is large, so it is sent without passing through its model.
        return JSONResponse({"from_ms": first, "to_ms": last, "step_ms": step, "series": found})

    @api.get(
        "/api/v1/trend.csv",
        summary="Every stored point of the series; `long` gives a row for each, `labelled` for each tick",
        response_class=Response,
        responses=CSV_ANSWER | refusals(401, 422, 503),
    )
    def download(
        visit: ThisVisit,
        start: Start,
        end: End,
        series: Series,
        long: bool = False,
        labelled: Labelled = False,
    ) -> Response:
        if labelled:
            if long or any(name.endswith(":*") for name in series):
                raise InputError("labelled: name each series, and leave out long.")
            return for_people(visit, window(start, end), list(_split(series, KINDS).values()))
        wanted = [
            (kind, None if name == "*" else name) for kind, name in _split(series, MEASUREMENTS).values()
        ]
        stored = service.history.window(*window(start, end), visit.reading_stretches)
        return csv_download("history.csv", (long_csv if long else wide_csv)(stored, zone, wanted))

    def for_people(visit: Visit, span: tuple[int, int], series: list[tuple[str, str]]) -> Response:
        twin = service.twin
        forecast = twin.forecaster.rolling()
        bands = {signal: _band(forecast, signal) for kind, signal in series if kind == "forecast"}
        stored = {(kind, signal) for kind, signal in series if kind != "forecast"}
        suspect = find_suspect(service.history.window(*span, visit.reading_stretches), stored)
        points = _read(service, span, stored | {("setpoint", STANDING)}, visit)
        pieces = csv_pieces(*labelled_table(twin.compiled, series, points, suspect, bands, span))
        return csv_download(file_name(twin.plant, series, span), pieces, is_for_people=True)


def _split(series: list[str], kinds: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    parts = {name: name.partition(":")[::2] for name in series}
    for name, (kind, signal) in parts.items():
        if kind not in kinds or not signal:
            raise InputError(f'series: write "{name}" as KIND:SIGNAL, with a kind of {", ".join(kinds)}.')
    return parts


def _read(
    service: Service, window: tuple[int, int], wanted: set[tuple[str, str]], visit: Visit
) -> Iterator[Point]:
    measurements = {measurement for measurement, _ in wanted}
    signals = {signal for _, signal in wanted}
    only_measurement = min(measurements) if len(measurements) == 1 else None
    points = visit.reading(service.history.read(*window, only_measurement, signals))
    return (point for point in points if (point.measurement, point.signal) in wanted)


def _step_ms(least_ms: float) -> int:
    days = math.ceil(least_ms / 86_400_000)
    return 1000 * next((step for step in _STEPS if 1000 * step >= least_ms), days * 86_400)


def _columns(buckets: list[Bucket], *, means: bool) -> dict[str, list[Any]]:
    names = ("time_ms", "low", "high", "sd", "quality")
    columns = {name: [getattr(bucket, name) for bucket in buckets] for name in names}
    if means:
        columns["mean"] = [bucket.total / bucket.count if bucket.count else None for bucket in buckets]
    return columns


def _band(answer: dict[str, Any] | None, signal: str) -> dict[str, list[Any]]:
    if not answer or signal not in answer["bands"]:
        return {"time_ms": [], "p05": [], "p50": [], "p95": []}
    times = [round(datetime.fromisoformat(time).timestamp() * 1000) for time in answer["times"]]
    return {"time_ms": times} | {level: answer["bands"][signal][level] for level in ("p05", "p50", "p95")}
