"""Sign-in sessions. Users are read anew for each request, so one who is removed is out at once."""

import secrets
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fastapi import HTTPException, Request

from twin.files.errors import InputError
from twin.web.users import User, digest, load_users

SESSION_SECONDS = 12 * 3600
MAX_SESSIONS = 1000
MAX_FAILURES = 10  # in a minute, from one address

Attempt = tuple[float, str]  # when on the monotonic clock, and from which address


@dataclass(frozen=True)
class Identity:
    """Who has sent a request."""

    name: str
    user: User


@dataclass(frozen=True)
class OpenSession:
    """A user who has signed in, and for how long."""

    identity: Identity
    until: float  # on the monotonic clock


class Sessions:
    """Knows who is signed in, and slows down guessing. Its methods suit any thread.

    The lock guards the tables alone. It is never held while a password is hashed or a file is read, since
    every request waits for it.
    """

    def __init__(self, folder: Path, port: int, *, required: bool, secure: bool) -> None:
        self._folder = folder
        self.required = required
        self.secure = secure
        self.cookie = f"twin_{port}"  # cookies do not tell ports apart
        self._lock = threading.Lock()
        self._guests: dict[str, User] = {}
        self._open: dict[str, OpenSession] = {}  # by the digest of the cookie, the oldest first
        self._failures: deque[Attempt] = deque(maxlen=1000)

    def invite(self, name: str) -> str:
        """The token of an operator who exists only while this process runs."""
        guest = User(role="operator")
        token = guest.new_token()
        with self._lock:
            self._guests[name] = guest
        return token

    def identify(self, request: Request) -> Identity | None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self._holder_of(token.strip())
        with self._lock:
            session = self._open.get(self._cookie_digest(request))
        if not session or time.monotonic() >= session.until:
            return None
        identity = session.identity
        # A new password, token or role ends the sessions that began before it.
        return identity if self._users().get(identity.name) == identity.user else None

    def begin(
        self, address: str, *, name: str = "", password: str = "", token: str = ""
    ) -> tuple[Identity, str]:
        """Who has signed in from that address, and the value of their cookie."""
        now = time.monotonic()
        attempt = (now, address)
        self._count_as_failed(attempt)  # before the slow check, so that parallel tries count too
        identity = self._holder_of(token) if token else self._owner_of(name, password)
        if not identity:
            raise HTTPException(401, "That name and password, or that token, is not known.")
        key = secrets.token_urlsafe(32)
        with self._lock:
            with suppress(ValueError):  # later attempts may have pushed it out
                self._failures.remove(attempt)
            if len(self._open) > MAX_SESSIONS:
                del self._open[next(iter(self._open))]
            self._open[digest(key)] = OpenSession(identity, now + SESSION_SECONDS)
        return identity, key

    def end(self, request: Request) -> None:
        with self._lock:
            self._open.pop(self._cookie_digest(request), None)

    def _count_as_failed(self, attempt: Attempt) -> None:
        now, address = attempt
        with self._lock:
            if sum(at > now - 60 and source == address for at, source in self._failures) >= MAX_FAILURES:
                raise HTTPException(429, "Too many failed attempts. Wait a minute.", {"Retry-After": "60"})
            self._failures.append(attempt)

    def _cookie_digest(self, request: Request) -> str:
        return digest(request.cookies.get(self.cookie, ""))

    def _owner_of(self, name: str, password: str) -> Identity | None:
        # An unknown name costs as much time as a known one.
        user = self._users().get(name) or User(role="viewer")
        return Identity(name, user) if user.has_password(password) else None

    def _holder_of(self, token: str) -> Identity | None:
        hashed = digest(token)
        return next(
            (Identity(name, user) for name, user in self._users().items() if hashed in user.tokens), None
        )

    def _users(self) -> dict[str, User]:
        with self._lock:
            guests = dict(self._guests)
        try:
            return load_users(self._folder) | guests
        except (InputError, OSError):
            return guests
