"""The check that every request passes before any route sees it. What is not listed here needs an operator."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from fastapi import Request
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from twin.web.sessions import Sessions

MAX_BODY = 64_000  # bytes
_OPEN = ("/", "/healthz", "/readyz", "/api/v1/session")
_WHAT_IF = "/api/v1/forecast"  # a POST that changes nothing
_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]
Refusal = tuple[int, str]  # the status, and its cause


def is_loopback(host: str) -> bool:
    return host == "localhost" or ((address := _address(host)) is not None and address.is_loopback)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


class Access:
    """Middleware that refuses a request from another site, one that is too large, and one without the right.

    `names` are the host names under which the service may be asked for, besides any IP address.
    """

    def __init__(self, app: ASGIApp, sessions: Sessions, names: Collection[str]) -> None:
        self._app = app
        self._sessions = sessions
        self._names = {"localhost", *(name.lower() for name in names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        if scope["type"] != "http":
            return
        request = Request(scope)
        refusal = self._foreign(request) or _too_large(request) or self._unauthorised(request)
        app = JSONResponse({"detail": refusal[1]}, refusal[0]) if refusal else self._app
        await app(scope, receive, guarded)

    def _foreign(self, request: Request) -> Refusal | None:
        """A page elsewhere must not act through a visitor's browser, nor point its own name at us."""
        host = request.headers.get("host", "")
        origin = request.headers.get("origin")
        try:
            name = urlsplit(f"//{host}").hostname or ""
            source = urlsplit(origin or "").netloc
        except ValueError:
            return 400, "The Host or Origin header cannot be read."
        if name not in self._names and not _address(name):
            return 400, "This host name is not the service's. List it under http.names in the plant file."
        crosses = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if request.method not in ("GET", "HEAD") and (crosses or (origin and source != host)):
            return 403, "A request from another site is refused."
        return None

    def _unauthorised(self, request: Request) -> Refusal | None:
        path = request.scope["path"]
        identity = self._sessions.identify(request)
        is_operator = identity is not None and identity.user.role == "operator"
        if identity and is_operator:
            request.state.operator = identity.name
        only_looks = request.method in ("GET", "HEAD") or path == _WHAT_IF
        anyone_may_look = path.startswith("/console/") or not self._sessions.required
        if path in _OPEN or (only_looks and anyone_may_look):
            return None
        if not identity:
            return 401, "Sign in, or send a token as Authorization: Bearer TOKEN."
        if not (only_looks or is_operator):
            return 403, "Only an operator may change anything."
        return None


def _too_large(request: Request) -> Refusal | None:
    if request.scope["path"] == _WHAT_IF:  # it counts as it reads
        return None
    if "transfer-encoding" in request.headers:
        return 411, "Send the body with a Content-Length."
    if int(request.headers.get("content-length", 0)) > MAX_BODY:
        return 413, f"The request is larger than {MAX_BODY:,} bytes, which is the limit."
    return None
