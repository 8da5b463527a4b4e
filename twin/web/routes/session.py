"""The routes for signing in and out."""

from typing import Annotated

from fastapi import FastAPI, Request, Response
from pydantic import BaseModel, Field, StringConstraints

from twin.web.refusals import refusals
from twin.web.routes.order_bodies import RequestBody
from twin.web.sessions import SESSION_SECONDS, Identity, Sessions
from twin.web.users import Role

Secret = Annotated[str, StringConstraints(max_length=500)]


class Credentials(RequestBody):
    """A name and a password, or else a token."""

    user: Secret = ""
    password: Secret = ""
    token: Secret = ""


class SessionAnswer(BaseModel):
    """Who is signed in."""

    user: str | None = Field(description="Null if nobody is")
    role: Role | None
    sign_in_required: bool = Field(description="Even looking needs sign-in")


def add_session_routes(api: FastAPI, sessions: Sessions) -> None:
    def answer(identity: Identity | None) -> SessionAnswer:
        return SessionAnswer(
            user=identity.name if identity else None,
            role=identity.user.role if identity else None,
            sign_in_required=sessions.required,
        )

    @api.get("/api/v1/session", summary="Who is signed in")
    async def session(request: Request) -> SessionAnswer:
        return answer(sessions.identify(request))

    @api.post(
        "/api/v1/session",
        summary="Sign in with a name and password, or with a token",
        responses=refusals(401, 403, 411, 413, 422, 429),
    )
    def sign_in(given: Credentials, request: Request, response: Response) -> SessionAnswer:
        address = request.client.host if request.client else ""
        identity, key = sessions.begin(address, name=given.user, password=given.password, token=given.token)
        response.set_cookie(
            sessions.cookie, key, SESSION_SECONDS, secure=sessions.secure, httponly=True, samesite="strict"
        )
        return answer(identity)

    @api.delete("/api/v1/session", summary="Sign out", responses=refusals(403))
    async def sign_out(request: Request, response: Response) -> SessionAnswer:
        sessions.end(request)
        response.delete_cookie(sessions.cookie)
        return answer(None)
