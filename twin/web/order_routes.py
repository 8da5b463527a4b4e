"""The routes by which an operator changes something, and those that show alarms and the plant file."""

import asyncio
from typing import Annotated, Any

from fastapi import Depends, FastAPI, HTTPException, Request
from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from twin.files.errors import InputError
from twin.files.fields import to_amount
from twin.files.times import parse_moment
from twin.files.units import Unit, parse_span, reporting_unit
from twin.live import revisions
from twin.live.order_handler import MODES, OrderHandler
from twin.live.orders import Order
from twin.plant.schema.control import Mode

PATIENCE = 60.0  # seconds for the service to come to an order
Name = Annotated[str, StringConstraints(max_length=200)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
Value = Annotated[
    float | Name | None, Field(description='A number in the unit shown, or text such as "2.5 mg/L"')
]
Lasting = Annotated[Name, Field(alias="for", description="A span such as 8h")]
Done = dict[str, str]


class RequestBody(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)


class AlarmId(RequestBody):
    id: Name


class Shelving(AlarmId):
    lasts: Lasting
    reason: Text


class NewMode(RequestBody):
    mode: Mode


class Setting(RequestBody):
    name: Name
    value: Value


class Verdict(RequestBody):
    id: int
    accept: bool


class LabResult(Setting):
    at: Annotated[Name, Field(description="When it was sampled: ISO 8601, or how long ago")]


class Maintenance(RequestBody):
    name: Name
    on: bool


class Stop(RequestBody):
    at: Annotated[Name, Field(description="ISO 8601, or a span from now")]
    lasts: Lasting


class Note(RequestBody):
    text: Text


class Version(RequestBody):
    version: Annotated[Name, Field(description="`on_disk` of the comparison that the operator has seen")]


def operator(request: Request) -> str:
    """The name of the operator who is signed in, which the access check has left with the request."""
    if not (name := getattr(request.state, "operator", None)):
        raise HTTPException(403, "Only an operator who is signed in may change anything.")
    return str(name)


By = Annotated[str, Depends(operator)]


def _number(value: float | str | None, unit: Unit) -> float | None:
    try:
        return None if value is None else to_amount(value).inward(unit)
    except ValueError as error:
        raise InputError(f"value: {error}") from None


def _days(text: str) -> float:
    try:
        return parse_span(text)
    except ValueError as error:
        raise InputError(f"for: {error}") from None


async def _give(order_handler: OrderHandler, by: str, kind: Any, **details: Any) -> Done:
    done = await asyncio.to_thread(order_handler.submit, Order(kind=kind, by=by, **details))
    try:
        return {"done": await asyncio.wait_for(asyncio.wrap_future(done), PATIENCE)}
    except TimeoutError:
        raise HTTPException(503, "The service did not come to the order, and it is withdrawn.") from None


def add_alarm_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    @api.get("/api/v1/alarms", summary="The alarm list, the most urgent first")
    async def alarms() -> dict[str, Any]:
        return {"alarms": order_handler.shown}

    @api.post("/api/v1/alarms/acknowledge", summary="Acknowledge an alarm")
    async def acknowledge(by: By, body: AlarmId) -> Done:
        return await _give(order_handler, by, "acknowledge", signal=body.id)

    @api.post("/api/v1/alarms/shelve", summary="Shelve an alarm for up to 7 d; 0 takes it off the shelf")
    async def shelve(by: By, body: Shelving) -> Done:
        return await _give(
            order_handler, by, "shelve", signal=body.id, lasts=_days(body.lasts), text=body.reason
        )


def add_control_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    @api.post("/api/v1/mode", summary="Change the mode, up to the plant file's console.highest_mode")
    async def mode(by: By, body: NewMode) -> Done:
        return await _give(order_handler, by, "mode", value=MODES.index(body.mode))

    @api.post("/api/v1/rearm", summary="Re-arm control after an interruption")
    async def rearm(by: By) -> Done:
        return await _give(order_handler, by, "rearm")

    @api.post(
        "/api/v1/parameters", summary="Set a parameter such as a set point; null returns it to the file's"
    )
    async def parameter(by: By, body: Setting) -> Done:
        value = _number(body.value, order_handler.running_twin.compiled.unit(body.name))
        return await _give(order_handler, by, "parameter", signal=body.name, value=value)

    @api.post("/api/v1/manual", summary="Set an actuator by hand, within the guard; null ends that")
    async def manual(by: By, body: Setting) -> Done:
        value = _number(body.value, reporting_unit(order_handler.running_twin.compiled.unit(body.name)))
        return await _give(order_handler, by, "manual", signal=body.name, value=value)

    @api.post("/api/v1/plan", summary="Accept or reject the scheduler's plan")
    async def plan(by: By, body: Verdict) -> Done:
        return await _give(order_handler, by, "approve" if body.accept else "reject", plan=body.id)


def add_logbook_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    zone = order_handler.running_twin.plant.file.timezone

    @api.post("/api/v1/lab", summary="Enter a lab result")
    async def lab(by: By, body: LabResult) -> Done:
        value = _number(body.value, reporting_unit(order_handler.running_twin.compiled.unit(body.name)))
        (at, ago) = parse_moment(body.at, zone)
        return await _give(order_handler, by, "lab", signal=body.name, value=value, at=at, after=-ago)

    @api.post("/api/v1/maintenance", summary="Mark a sensor as under maintenance, or as back in service")
    async def maintenance(by: By, body: Maintenance) -> Done:
        return await _give(order_handler, by, "maintenance", signal=body.name, value=float(body.on))

    @api.post("/api/v1/stop", summary="Announce a production stop; a length of 0 calls it off")
    async def stop(by: By, body: Stop) -> Done:
        at, after = parse_moment(body.at, zone)
        return await _give(order_handler, by, "stop", at=at, after=after, lasts=_days(body.lasts))

    @api.post("/api/v1/notes", summary="Write a note in the log")
    async def note(by: By, body: Note) -> Done:
        return await _give(order_handler, by, "note", text=body.text)


def add_plant_file_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    @api.get(
        "/api/v1/plant-file", summary="Check the plant file on disk, and compare it with the one that runs"
    )
    def plant_file(_: By) -> dict[str, Any]:
        return revisions.compare(order_handler.revision, order_handler.solver) | {
            "can_roll_back": order_handler.can_roll_back
        }

    @api.post(
        "/api/v1/plant-file/apply", summary="Apply the file on disk, if only parameters and tuning differ"
    )
    async def apply(by: By, body: Version) -> Done:
        return await _give(order_handler, by, "apply", text=body.version)

    @api.post(
        "/api/v1/plant-file/rollback", summary="Run the version before; the file on disk is left as it is"
    )
    async def rollback(by: By) -> Done:
        return await _give(order_handler, by, "rollback")


def add_desk_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    for add in (add_alarm_routes, add_control_routes, add_logbook_routes, add_plant_file_routes):
        add(api, order_handler)
