"""Rests that keep work for web clients from starving the tick.

Python runs one thread at a time, and a tick needs its turn thousands of times. Beside threads that never
rest it would wait for each of those turns.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from starlette.types import ASGIApp, Receive, Scope, Send

STRETCH = 1000  # items between two rests
LONGEST_REST = 1.0  # seconds

Item = TypeVar("Item")
_reading = threading.Lock()
_this_thread = threading.local()


def paced(items: Iterable[Item], check: Callable[[], None], at_once: int = STRETCH) -> Iterator[Item]:
    """All long reads take turns, and rest for as long as they work. `check` raises to end this one."""
    remaining = iter(items)
    while True:
        with _reading:
            check()
            stretch = list(islice(remaining, at_once))
            time.sleep(_work_since_last_rest())
        if not stretch:
            return
        yield from stretch


def _work_since_last_rest() -> float:
    """By the thread's own clock, so that what the reader does with the items counts too."""
    before: float = getattr(_this_thread, "worked", 0.0)
    _this_thread.worked = time.thread_time()
    return min(time.thread_time() - before, LONGEST_REST)


class PacedRequests:
    """Middleware that holds requests back while the server's own thread works more than half of the time."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._queue = asyncio.Lock()
        self._rested_at = 0.0  # on the monotonic clock, when the work so far is made up for

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._queue:
            now = time.monotonic()
            # Time that passed unused makes up for a burst, such as the loading of the console.
            self._rested_at = max(self._rested_at, now - LONGEST_REST) + 2 * _work_since_last_rest()
            if self._rested_at > now:
                await asyncio.sleep(self._rested_at - now)
        await self._app(scope, receive, send)
