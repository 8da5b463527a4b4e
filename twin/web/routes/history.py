"""The route that gives history's points as they are stored."""

import math
from typing import Annotated, Any

from fastapi import FastAPI, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from connectors.history import Point
from twin.files.times import iso, parse_window
from twin.live.service import Service
from twin.plant.schema.site import Measurement
from twin.web.refusals import refusals
from twin.web.turns import ThisVisit

MAX_POINTS = 100_000
TIME_HELP = "ISO 8601; with no offset, the plant's local time"
_FIELDS_BY_PATTERN: dict[str, Any] = {
    "^advised_": {"type": "number", "description": "An actuator: each part of the twin's advice"},
    "^so_far_": {"type": "number", "description": "service:control: each KPI, in its period so far"},
    "^(phase|cycle|step_s)_": {"type": ["number", "string"], "description": "service:control: of each SBR"},
    "^trial_": {"type": ["number", "string"], "description": "service:control: the block of a trial"},
}


class HistoryPoint(BaseModel):
    """A stored point. After `value` come its fields; each description says which points have that one."""

    model_config = ConfigDict(json_schema_extra={"patternProperties": _FIELDS_BY_PATTERN})

    time: str
    measurement: Measurement
    signal: str
    value: float | None
    quality: str | None = Field(None, description="A reading: as in the state")
    status: str | None = Field(None, description="A reading: its OPC UA status")
    refers_to: str | None = Field(None, description="A reading: when the water was sampled")
    received: float | None = Field(None, description="A reading: when it arrived, in epoch seconds")
    suspect_since: str | None = Field(None, description="A doubted reading: when the suspect ones began")
    sd: float | None = Field(None, description="An estimate: its standard deviation")
    source: str | None = Field(None, description="A controller: where its output came from")
    outcome: str | None = Field(None, description="A write: confirmed, refused, differs or unknown")
    detail: str | None = Field(None, description="A write: what went wrong")
    wanted: float | None = Field(None, description="A write: the value before the guard")
    sent: float | None = Field(None, description="A write: the number, in the PLC's scaling")
    read_back: float | None = Field(None, description="A write: what the tag then held")
    inputs: str | None = Field(None, description="A write: the readings that were used, as JSON")
    reason: str | None = Field(None, description="A write: where each controller's output came from")
    plan: float | None = Field(None, description="A write: the plan in force, if the request follows it")
    approved_by: str | None = Field(None, description="A write: who accepted that plan")
    emulated: float | None = Field(None, description="service:control: 1 if the PLC is the twin's emulator")
    mode: str | None = Field(None, description="service:control: the service's mode")
    tick_s: float | None = Field(None, description="service:control: seconds between ticks")
    phase: str | None = Field(None, description="service:control: an SBR's phase")
    cycle: float | None = Field(None, description="service:control: an SBR's cycle")
    taken: float | None = Field(
        None, description="service:control: 1 once the PLC runs on something of the twin's in this cycle"
    )
    step_s: float | None = Field(None, description="service:control: seconds since the PLC's step began")
    message: str | None = Field(None, description="An event: what happened")
    level: str | None = Field(None, description="An event: its level in the log, such as info or warning")
    by: str | None = Field(None, description="An audit event: who gave the order")
    kind: str | None = Field(None, description="An audit event: the kind of order")
    id: str | None = Field(None, description="An alarm event: the alarm")
    version: str | None = Field(None, description="The event of a start: the plant file's version")


class HistoryAnswer(BaseModel):
    """Stored points in time order."""

    points: list[HistoryPoint]
    truncated: bool = Field(description="More points follow beyond the limit")


def add_history_routes(api: FastAPI, service: Service) -> None:
    zone = service.twin.plant.file.timezone

    @api.get(
        "/api/v1/history",
        summary="Stored points in time order; `truncated` says that more follow",
        response_model=HistoryAnswer,
        responses=refusals(401, 422, 503),
    )
    def history(
        visit: ThisVisit,
        start: Annotated[str | None, Query(alias="from", description=TIME_HELP)] = None,
        end: Annotated[str | None, Query(alias="to", description=TIME_HELP)] = None,
        measurement: Measurement | None = None,
        signal: Annotated[list[str] | None, Query()] = None,
        limit: Annotated[int, Query(ge=1, le=MAX_POINTS)] = 10_000,
    ) -> Response:
        stored = service.history.read(*parse_window(start, end, zone), measurement, signal, limit + 1)
        # The answer is large, so it is sent without passing through its model.
        points = [_as_json(point, zone) for point in visit.reading(stored)]
        return JSONResponse({"points": points[:limit], "truncated": len(points) > limit})


def _as_json(point: Point, zone: str) -> dict[str, Any]:
    return {
        "time": iso(point.time_ms / 1000, zone),
        "measurement": point.measurement,
        "signal": point.signal,
        "value": None if math.isnan(point.value) else point.value,
        **point.fields,
    }
