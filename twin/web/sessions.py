"""Signing in. Users are read anew for each request, so one who is removed is out at once."""

import secrets
import time
from collections import deque
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Request, Response
from pydantic import StringConstraints

from twin.files.errors import InputError
from twin.web.order_routes import RequestBody
from twin.web.users import User, digest, load_users

SHIFT = 12 * 3600  # seconds that a session lasts
MAX_SESSIONS = 1000
MAX_FAILURES = 10  # in a minute, from one address
Secret = Annotated[str, StringConstraints(max_length=500)]
Who = tuple[str, User]


class Credentials(RequestBody):
    user: Secret = ""
    password: Secret = ""
    token: Secret = ""


class Sessions:
    def __init__(self, folder: Path, port: int, *, required: bool, secure: bool) -> None:
        self._folder = folder
        self.required = required
        self.secure = secure
        self.cookie = f"twin_{port}"  # cookies do not tell ports apart
        self._guests: dict[str, User] = {}
        self._open: dict[str, tuple[str, User, float]] = {}
        self._failures: deque[tuple[float, str]] = deque(maxlen=1000)

    def invite(self, name: str) -> str:
        """The token of an operator who exists only while this process runs."""
        self._guests[name] = User(role="operator")
        return self._guests[name].new_token()

    def identify(self, request: Request) -> Who | None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self._holder(token.strip())
        if not (session := self._open.get(digest(request.cookies.get(self.cookie, "")))):
            return None
        name, user, until = session
        # A new password, token or role ends the sessions that began before it.
        return (name, user) if time.monotonic() < until and self._users().get(name) == user else None

    def begin(self, given: Credentials, address: str) -> tuple[Who, str]:
        now = time.monotonic()
        if sum(at > now - 60 and source == address for at, source in self._failures.copy()) >= MAX_FAILURES:
            raise HTTPException(429, "Too many failed attempts. Wait a minute.", {"Retry-After": "60"})
        self._failures.append(attempt := (now, address))  # before the slow check, so parallel tries count too
        # An unknown name costs as much time as a known one.
        user = self._users().get(given.user) or User(role="viewer")
        who = (
            self._holder(given.token)
            if given.token
            else (given.user, user)
            if user.has_password(given.password)
            else None
        )
        if not who:
            raise HTTPException(401, "That name and password, or that token, is not known.")
        self._failures.remove(attempt)
        key = secrets.token_urlsafe(32)
        self._open = dict(list(self._open.items())[-MAX_SESSIONS:]) | {digest(key): (*who, now + SHIFT)}
        return who, key

    def end(self, request: Request) -> None:
        self._open.pop(digest(request.cookies.get(self.cookie, "")), None)

    def _holder(self, token: str) -> Who | None:
        return next(
            ((name, user) for name, user in self._users().items() if digest(token) in user.tokens), None
        )

    def _users(self) -> dict[str, User]:
        try:
            return load_users(self._folder) | self._guests
        except (InputError, OSError):
            return dict(self._guests)


def add_session_routes(api: FastAPI, sessions: Sessions) -> None:
    def shown(who: Who | None) -> dict[str, Any]:
        return {"user": who and who[0], "role": who and who[1].role, "sign_in_required": sessions.required}

    @api.get("/api/v1/session", summary="Who is signed in")
    async def session(request: Request) -> dict[str, Any]:
        return shown(sessions.identify(request))

    @api.post("/api/v1/session", summary="Sign in with a name and password, or with a token")
    def sign_in(given: Credentials, request: Request, response: Response) -> dict[str, Any]:
        who, key = sessions.begin(given, request.client.host if request.client else "")
        response.set_cookie(
            sessions.cookie, key, SHIFT, secure=sessions.secure, httponly=True, samesite="strict"
        )
        return shown(who)

    @api.delete("/api/v1/session", summary="Sign out")
    async def sign_out(request: Request, response: Response) -> dict[str, Any]:
        sessions.end(request)
        response.delete_cookie(sessions.cookie)
        return shown(None)
