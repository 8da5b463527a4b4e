"""A listening socket that bounds its connections, so that web clients cannot use up the process's files."""

import os
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

MOST_CONNECTIONS = 256
SHARE_OF_FILES = 0.25  # the rest is for the PLC's link, the data folder and the work on requests
GRACE = 0.25  # seconds in which a new connection may send its request undisturbed
BREATH = 0.002  # seconds; while a client waits for room, the event loop would otherwise spin


@dataclass
class WebConnection:
    """A client's connection, and whether the service is at work for it."""

    socket: socket.socket
    quiet_since: float  # on the monotonic clock
    is_served: bool = False
    is_dropped: bool = False

    @contextmanager
    def marked(self, *, is_served: bool) -> Iterator[None]:
        before = self.is_served
        self.is_served = is_served
        self.quiet_since = time.monotonic()
        try:
            yield
        finally:
            self.is_served = before
            self.quiet_since = time.monotonic()

    def drop(self) -> None:
        """The event loop owns the socket, and closes it when it sees the end."""
        self.is_dropped = True
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)


class BoundedListener(socket.socket):
    """Takes over a listening socket. When it is full, a new client displaces the one that was quiet longest.

    Uvicorn's own limit answers 503 only once a request has come, so it does not bound silent connections.
    """

    def __init__(self, listening: socket.socket) -> None:
        super().__init__(fileno=listening.detach())
        self.most = _most_connections()
        self._connections: dict[tuple[Any, ...], WebConnection] = {}

    def accept(self) -> tuple[socket.socket, Any]:
        self._connections = {ends: one for ends, one in self._connections.items() if one.socket.fileno() >= 0}
        if len(self._connections) >= self.most:
            self._make_room()
            raise BlockingIOError  # the client stays in the system's queue, and the event loop comes back
        accepted, address = super().accept()
        ends = (*address[:2], *accepted.getsockname()[:2])
        self._connections[ends] = WebConnection(accepted, time.monotonic())
        return accepted, address

    def connection(self, client: Sequence[Any] | None, server: Sequence[Any] | None) -> WebConnection | None:
        """None once it has ended, and on Windows, whose event loop accepts by other means."""
        return self._connections.get((*(client or ()), *(server or ())))

    def drop_all(self) -> None:
        """It may be called from any thread."""
        for connection in list(self._connections.values()):
            connection.drop()

    def _make_room(self) -> None:
        quiet = [one for one in self._connections.values() if not (one.is_served or one.is_dropped)]
        longest = min(quiet, key=lambda one: one.quiet_since, default=None)
        if longest and time.monotonic() - longest.quiet_since > GRACE:
            longest.drop()
        else:
            time.sleep(BREATH)


def _most_connections() -> int:
    files = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else -1
    return min(int(files * SHARE_OF_FILES), MOST_CONNECTIONS) if files > 0 else MOST_CONNECTIONS
