"""The routes that show how the service stands: its health, its metrics, its state and its alarms."""

from fastapi import FastAPI, Response
from pydantic import BaseModel, Field

from twin.live.metrics import CONTENT_TYPE
from twin.live.service import Service
from twin.live.state import AlarmState, TwinState
from twin.web.refusals import DeclaredAnswers, refusals


class HealthAnswer(BaseModel):
    """The result of a health check."""

    ok: bool
    problem: str | None = Field(description="Why not")


class AlarmsAnswer(BaseModel):
    """The alarm list."""

    alarms: tuple[AlarmState, ...] = Field(description="The most urgent first")


_FAILED_CHECK: DeclaredAnswers = {503: {"model": HealthAnswer, "description": "The check has failed"}}
_METRICS: DeclaredAnswers = {200: {"content": {CONTENT_TYPE: {"schema": {"type": "string"}}}}}


def add_status_routes(api: FastAPI, service: Service) -> None:
    @api.get("/healthz", summary="200 while the loop turns, else 503", responses=_FAILED_CHECK)
    async def health(response: Response) -> HealthAnswer:
        return _check(response, None if service.is_alive() else "the loop hangs")

    @api.get(
        "/readyz",
        summary="200 while the plant is connected and its readings are fresh, else 503",
        responses=_FAILED_CHECK,
    )
    async def readiness(response: Response) -> HealthAnswer:
        return _check(response, service.unready())

    @api.get(
        "/metrics", summary="Prometheus metrics", response_class=Response, responses=_METRICS | refusals(401)
    )
    async def metrics() -> Response:
        return Response(service.metrics.render(service.state()), media_type=CONTENT_TYPE)

    @api.get("/api/v1/state", summary="The plant and the twin at the last tick", responses=refusals(401))
    async def state() -> TwinState:
        return service.state()

    @api.get("/api/v1/alarms", summary="The alarm list, the most urgent first", responses=refusals(401))
    async def alarms() -> AlarmsAnswer:
        return AlarmsAnswer(alarms=service.state().alarms)


def _check(response: Response, problem: str | None) -> HealthAnswer:
    response.status_code = 503 if problem else 200
    return HealthAnswer(ok=not problem, problem=problem)
