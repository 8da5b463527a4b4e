"""The routes of the service."""

import math
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from connectors.history import HistoryError
from twin.files.errors import InputError
from twin.files.times import iso, parse_window
from twin.live.metrics import CONTENT_TYPE
from twin.live.service import Service
from twin.plant.schema.site import Measurement
from twin.web.console_routes import add_console_routes
from twin.web.forecast_routes import add_forecast_routes
from twin.web.order_routes import add_desk_routes
from twin.web.trend_routes import add_trend_routes

MAX_POINTS = 100_000
Time = "ISO 8601; with no offset, the plant's local time"


def build_api(service: Service) -> FastAPI:
    # The interactive pages would load scripts from the internet.
    api = FastAPI(title="wastewater-twin", version="1", docs_url=None, redoc_url=None)
    zone = service.plant.file.timezone

    @api.get("/healthz", summary="200 while the loop turns, else 503")
    async def health() -> Response:
        return _verdict(None if service.is_alive() else "the loop hangs")

    @api.get("/readyz", summary="200 while the plant is connected and its readings are fresh, else 503")
    async def readiness() -> Response:
        return _verdict(service.unready())

    @api.get("/metrics", summary="Prometheus metrics")
    async def metrics() -> Response:
        return Response(service.metrics.render(service.state()), media_type=CONTENT_TYPE)

    @api.get("/api/v1/state", summary="The plant and the twin at the last tick")
    async def state() -> dict[str, Any]:
        return service.state() | {"alive": service.is_alive()}

    @api.get("/api/v1/history", summary="Stored points in time order; `truncated` says that more follow")
    def history(
        start: Annotated[str | None, Query(alias="from", description=Time)] = None,
        end: Annotated[str | None, Query(alias="to", description=Time)] = None,
        measurement: Measurement | None = None,
        signal: Annotated[list[str] | None, Query()] = None,
        limit: Annotated[int, Query(ge=1, le=MAX_POINTS)] = 10_000,
    ) -> Response:
        try:
            found = list(
                service.history.read(*parse_window(start, end, zone), measurement, signal, limit + 1)
            )
        except HistoryError as error:
            raise HTTPException(503, str(error)) from None
        points = [
            {
                "time": iso(point.time_ms / 1000, zone),
                "measurement": point.measurement,
                "signal": point.signal,
            }
            | {"value": None if math.isnan(point.value) else point.value, **point.fields}
            for point in found[:limit]
        ]
        return JSONResponse({"points": points, "truncated": len(found) > limit})

    @api.exception_handler(InputError)
    async def refuse(_: Request, error: InputError) -> Response:
        return JSONResponse({"detail": str(error).encode(errors="replace").decode()}, 422)

    api.exception_handler(RequestValidationError)(_refuse_malformed)
    add_forecast_routes(api, lambda: service.order_handler.running_twin.forecaster)
    add_desk_routes(api, service.order_handler)
    add_trend_routes(api, service)
    add_console_routes(api, service.order_handler)
    return api


async def _refuse_malformed(request: Request, error: RequestValidationError) -> Response:
    """FastAPI's own answer quotes the request, which may hold a password, or a NaN that JSON cannot."""
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"][1:] or first["loc"]))[:100]
    return JSONResponse({"detail": f"{place}: {first['msg']}.".encode(errors="replace").decode()}, 422)


def _verdict(problem: str | None) -> Response:
    return JSONResponse({"ok": not problem, "problem": problem}, 503 if problem else 200)
