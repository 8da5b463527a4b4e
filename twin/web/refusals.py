"""The API's error answers: their one shape, what each status means, and the errors that become one."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from connectors.history import HistoryError
from twin.files.errors import InputError

DeclaredAnswers = dict[int | str, dict[str, Any]]  # by status, as a route's `responses`
_MEANINGS = {
    401: "Sign-in is needed, or has failed",
    403: "It needs an operator, or it comes from another site",
    411: "The body has no Content-Length",
    413: "The body is too large",
    422: "Bad input, or an order that cannot be carried out",
    429: "Too many requests; see Retry-After",
    503: "The service cannot answer this now",
}


class ErrorAnswer(BaseModel):
    """A refusal."""

    detail: str = Field(description="Its cause, in words")


ANY_ROUTE: DeclaredAnswers = {
    400: {"model": ErrorAnswer, "description": "The request cannot be read, or names another host"}
}


def refusals(*statuses: int) -> DeclaredAnswers:
    """The error answers of a route, for /openapi.json."""
    return {status: refusal(_MEANINGS[status]) for status in statuses}


def refusal(meaning: str) -> dict[str, Any]:
    """It refers to the schema that `ANY_ROUTE` brings in. Naming the model each time would slow the start."""
    schema = {"$ref": f"#/components/schemas/{ErrorAnswer.__name__}"}
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}


def sendable(text: str) -> str:
    """JSON can spell half of a character, and a message that quotes it could not be sent."""
    return text.encode(errors="replace").decode()


def add_error_handlers(api: FastAPI) -> None:
    @api.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        return JSONResponse({"detail": sendable(str(error))}, 422)

    @api.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        # FastAPI's own answer quotes the request, which may hold a password, or a NaN that JSON cannot.
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:] or first["loc"]))[:100]
        return JSONResponse({"detail": sendable(f"{place}: {first['msg']}.")}, 422)

    @api.exception_handler(HistoryError)
    async def unavailable(_: Request, error: HistoryError) -> Response:
        return JSONResponse({"detail": str(error)}, 503)
