"""The routes by which an operator gives orders, and compares the plant file before applying it."""

import asyncio
import sys
from typing import Annotated

from fastapi import Depends, FastAPI, HTTPException, Request
from pydantic import BaseModel, Field

from twin.files.errors import InputError
from twin.files.fields import to_amount
from twin.files.times import days_of, parse_moment
from twin.files.units import Unit, parse_unit, reporting_unit, require_like
from twin.live.editing.revisions import PlantFileComparison
from twin.live.orders import kinds
from twin.live.service import Service
from twin.web.refusals import refusals
from twin.web.routes import order_bodies as bodies

PATIENCE = 60.0  # seconds for the service to come to an order
_REFUSALS = refusals(401, 403, 411, 413, 422, 503)


class OrderAnswer(BaseModel):
    """An order that has been carried out."""

    done: str = Field(description="Who did what, as the audit log has it")


def operator(request: Request) -> str:
    """The name of the operator who is signed in, which the access check has left with the request."""
    if not (name := getattr(request.state, "operator", None)):
        raise HTTPException(403, "Only an operator who is signed in may change anything.")
    return str(name)


Operator = Annotated[str, Depends(operator)]


def add_order_routes(api: FastAPI, service: Service) -> None:
    _add_alarm_routes(api, service)
    _add_control_routes(api, service)
    _add_logbook_routes(api, service)
    _add_plant_file_routes(api, service)


def _add_alarm_routes(api: FastAPI, service: Service) -> None:
    @api.post("/api/v1/alarms/acknowledge", summary="Acknowledge an alarm", responses=_REFUSALS)
    async def acknowledge(by: Operator, body: bodies.AlarmBody) -> OrderAnswer:
        return await _give(service, kinds.AcknowledgeOrder(by=by, alarm=body.id))

    @api.post(
        "/api/v1/alarms/shelve",
        summary="Shelve an alarm for up to 7 d; 0 takes it off the shelf",
        responses=_REFUSALS,
    )
    async def shelve(by: Operator, body: bodies.ShelveBody) -> OrderAnswer:
        order = kinds.ShelveOrder(by=by, alarm=body.id, lasts=days_of("for", body.lasts), reason=body.reason)
        return await _give(service, order)


def _add_control_routes(api: FastAPI, service: Service) -> None:
    @api.post(
        "/api/v1/mode",
        summary="Change the mode, up to the plant file's console.highest_mode",
        responses=_REFUSALS,
    )
    async def mode(by: Operator, body: bodies.ModeBody) -> OrderAnswer:
        return await _give(service, kinds.ModeOrder(by=by, mode=body.mode))

    @api.post("/api/v1/rearm", summary="Re-arm control after an interruption", responses=_REFUSALS)
    async def rearm(by: Operator) -> OrderAnswer:
        return await _give(service, kinds.RearmOrder(by=by))

    @api.post(
        "/api/v1/parameters",
        summary="Set a parameter such as a set point; null returns it to the file's",
        responses=_REFUSALS,
    )
    async def parameter(by: Operator, body: bodies.SettingBody) -> OrderAnswer:
        value = _number(service, body, service.twin.compiled.unit(body.name))
        return await _give(service, kinds.ParameterOrder(by=by, parameter=body.name, value=value))

    @api.post(
        "/api/v1/manual",
        summary="Set an actuator by hand, within the guard; null ends that",
        responses=_REFUSALS,
    )
    async def manual(by: Operator, body: bodies.ManualBody) -> OrderAnswer:
        if service.twin.compiled.describe(body.name).is_on_off:
            position = _position(body.value)
            return await _give(service, kinds.ManualOrder(by=by, actuator=body.name, value=position))
        if isinstance(body.value, bool):
            raise InputError("value: give a number. Only a switch takes true or false.")
        own = service.twin.compiled.unit(body.name)
        bare = reporting_unit(own)
        value = _number(service, body, bare)
        try:
            return await _give(service, kinds.ManualOrder(by=by, actuator=body.name, value=value))
        except InputError as error:
            if value is None or to_amount(body.value).unit or bare.scale == own.scale:
                raise
            advice = f'A bare number is in {bare.text} here; give its unit, as in "1 {own.text}".'
            raise InputError(f"{error} {advice}") from None

    @api.post(
        "/api/v1/abort-dose",
        summary="Stop a batch dose for this cycle, the recipe's remainder included; it needs an abort tag",
        responses=_REFUSALS,
    )
    async def abort_dose(by: Operator, body: bodies.AbortBody) -> OrderAnswer:
        return await _give(service, kinds.AbortDoseOrder(by=by, actuator=body.name, cycle=body.cycle))

    @api.post("/api/v1/plan", summary="Accept or reject the scheduler's plan", responses=_REFUSALS)
    async def plan(by: Operator, body: bodies.PlanBody) -> OrderAnswer:
        decision = kinds.ApproveOrder if body.accept else kinds.RejectOrder
        return await _give(service, decision(by=by, plan=body.id))


def _add_logbook_routes(api: FastAPI, service: Service) -> None:
    zone = service.twin.plant.file.timezone

    @api.post(
        "/api/v1/lab",
        summary="Enter a lab result; a bare number far from the model is refused with a question",
        responses=_REFUSALS,
    )
    async def lab(by: Operator, body: bodies.LabBody) -> OrderAnswer:
        unit = _lab_unit(body, reporting_unit(service.twin.compiled.unit(body.name)))
        value = _number(service, body, unit)
        assumed = None if value is None or to_amount(body.value).unit else unit
        at, ago = parse_moment(body.at, zone)
        order = kinds.LabOrder(by=by, signal=body.name, value=value, at=at, after=-ago, assumed_unit=assumed)
        return await _give(service, order)

    @api.post(
        "/api/v1/maintenance",
        summary="Mark a sensor as under maintenance, or as back in service",
        responses=_REFUSALS,
    )
    async def maintenance(by: Operator, body: bodies.MaintenanceBody) -> OrderAnswer:
        return await _give(service, kinds.MaintenanceOrder(by=by, sensor=body.name, on=body.on))

    @api.post(
        "/api/v1/vouch", summary="Say that the reading of a sensor in doubt is right", responses=_REFUSALS
    )
    async def vouch(by: Operator, body: bodies.VouchBody) -> OrderAnswer:
        return await _give(service, kinds.VouchOrder(by=by, sensor=body.name))

    @api.post(
        "/api/v1/stop",
        summary="Announce or change a production stop; a length of 0 calls it off",
        responses=_REFUSALS,
    )
    async def stop(by: Operator, body: bodies.StopBody) -> OrderAnswer:
        lasts = days_of("for", body.lasts)
        if body.at is None and lasts:
            raise InputError("at: say when the stop begins.")
        at, after = (None, 0.0) if body.at is None else parse_moment(body.at, zone)
        return await _give(service, kinds.StopOrder(by=by, at=at, after=after, lasts=lasts))

    @api.post("/api/v1/notes", summary="Write a note in the log", responses=_REFUSALS)
    async def note(by: Operator, body: bodies.NoteBody) -> OrderAnswer:
        return await _give(service, kinds.NoteOrder(by=by, text=body.text))


def _add_plant_file_routes(api: FastAPI, service: Service) -> None:
    @api.get(
        "/api/v1/plant-file",
        summary="Check the plant file on disk, and compare it with the one that runs",
        responses=refusals(401, 403, 503),
    )
    def plant_file(_: Operator) -> PlantFileComparison:
        return service.revisions.compare(service.twin.record)

    @api.post(
        "/api/v1/plant-file/apply",
        summary="Apply the file on disk, if only parameters and tuning differ; this confirms its changes",
        responses=_REFUSALS,
    )
    async def apply(by: Operator, body: bodies.VersionBody) -> OrderAnswer:
        return await _give(service, kinds.ApplyOrder(by=by, version=body.version))

    @api.post(
        "/api/v1/plant-file/rollback",
        summary="Run the version before; the file on disk is left as it is",
        responses=_REFUSALS,
    )
    async def rollback(by: Operator, body: bodies.RollbackBody | None = None) -> OrderAnswer:
        return await _give(service, kinds.RollbackOrder(by=by, version=body.version if body else None))


async def _give(service: Service, order: kinds.Order) -> OrderAnswer:
    answer = await asyncio.to_thread(service.submit, order)
    try:
        return OrderAnswer(done=await asyncio.wait_for(asyncio.wrap_future(answer), PATIENCE))
    except TimeoutError:
        raise HTTPException(503, "The service did not come to the order, and it is withdrawn.") from None


def _number(service: Service, body: bodies.SettingBody | bodies.ManualBody, bare: Unit) -> float | None:
    """One that overflows stays a number, so that its refusal can give the range."""
    if body.value is None:
        return None
    currency = service.twin.plant.file.currency
    try:
        amount = to_amount(body.value)
        if currency and amount.unit and not amount.unit.is_in(currency):
            raise ValueError(f"this is in {amount.unit.currency}, and the plant's currency is {currency}.")
        return min(max(amount.inward(bare), -sys.float_info.max), sys.float_info.max)
    except ValueError as error:
        raise InputError(f"value: {error}") from None


def _position(value: float | str | None) -> float | None:
    if value is None:
        return None
    words = {"on": 1.0, "true": 1.0, "1": 1.0, "off": 0.0, "false": 0.0, "0": 0.0}
    text = value.strip().lower() if isinstance(value, str) else f"{value:.17g}"
    if text not in words:
        raise InputError(f'value: this is a switch, so give "on" or "off", not "{value}".')
    return words[text]


def _lab_unit(body: bodies.LabBody, reported: Unit) -> Unit:
    try:
        unit = parse_unit(body.unit) if body.unit else reported
        require_like(unit, reported)
    except ValueError as error:
        raise InputError(f"unit: {error}") from None
    return unit
