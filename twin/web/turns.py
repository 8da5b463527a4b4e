"""Heavy requests take turns, and work for a client ends when that client has gone."""

import asyncio
import threading
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Annotated

from fastapi import Depends, Request
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from connectors.history import Point, Stretch
from twin.web.access import MAX_BODY
from twin.web.listener import BoundedListener, WebConnection
from twin.web.pacing import paced

# How many requests of a route are worked on at once. Each route has a queue of its own, so that a download
# holds up no chart, and none of them an order.
AT_ONCE = {
    "/api/v1/history": 3,
    "/api/v1/trend": 2,
    "/api/v1/trend.csv": 3,
    "/api/v1/plant": 1,
    "/api/v1/plant-file": 1,
}
WAITING_SHARE = 1 / 8  # of all connections, for one route; so the queues together leave room for others
PIECE = 65_536  # bytes
STALLED_AFTER = 60.0  # seconds in which a client has not taken a piece


class ClientGoneError(Exception):
    """Ends the work on a request for whose answer nobody waits."""


class Visit:
    """One request, between its client and its route."""

    def __init__(self, connection: WebConnection | None, receive: Receive, send: Send) -> None:
        self._connection = connection
        self._receive = receive
        self._send = send
        self._body: Message | None = None
        self._gone = threading.Event()
        self._watch: asyncio.Task[Message] | None = None
        self._reads: list[Generator[Point] | Generator[Stretch]] = []

    def check(self) -> None:
        """Raises if the client has gone. It may be called from any thread."""
        if self._gone.is_set() or (self._connection and self._connection.is_dropped):
            raise ClientGoneError

    def reading(self, points: Generator[Point]) -> Iterator[Point]:
        """A long read of history, at a pace that spares the tick, and for no longer than this visit."""
        self._reads.append(points)
        return paced(points, self.check)

    def reading_stretches(self, stretches: Generator[Stretch]) -> Iterator[Stretch]:
        """The same for a read as columns, which rests after each stretch."""
        self._reads.append(stretches)
        return paced(stretches, self.check, at_once=1)

    def marked(self, *, is_served: bool) -> AbstractContextManager[None]:
        return self._connection.marked(is_served=is_served) if self._connection else nullcontext()

    async def begin(self) -> None:
        """Take in the body, so that a slow sender holds no turn. The route refuses one that is too large."""
        body = b""
        more = True
        while more and len(body) <= MAX_BODY:
            message = await self._receive()
            if message["type"] == "http.disconnect":
                raise ClientGoneError
            body += message.get("body", b"")
            more = message.get("more_body", False)
        self._body = {"type": "http.request", "body": body, "more_body": more}
        self._watch = asyncio.create_task(self._wait_for_the_end())

    async def see_off(self) -> None:
        """Until uvicorn has noticed that the client is gone, it would log the missing answer as an error."""
        if self._watch:
            await asyncio.wait([self._watch], timeout=1)

    def end(self) -> None:
        self._gone.set()
        if self._watch:
            self._watch.cancel()
        for points in self._reads:
            with suppress(ValueError):  # a thread is still in it, and will meet the check
                points.close()

    async def receive(self) -> Message:
        assert self._watch
        body = self._body
        self._body = None
        return body or await asyncio.shield(self._watch)

    async def send(self, message: Message) -> None:
        """A large answer goes piece by piece, or each client that reads nothing would leave one in memory."""
        body = message.get("body", b"")
        if len(body) <= PIECE:
            await self._hand_over(message)
            return
        for start in range(0, len(body), PIECE):
            await self._hand_over({**message, "body": body[start : start + PIECE], "more_body": True})
            await asyncio.sleep(0)  # lets the event loop notice a client that has gone
        await self._hand_over({**message, "body": b""})

    async def _hand_over(self, message: Message) -> None:
        try:
            with self.marked(is_served=False):
                async with asyncio.timeout(STALLED_AFTER):
                    await self._send(message)
        except TimeoutError:
            if self._connection:
                self._connection.drop()
            raise ClientGoneError from None

    async def _wait_for_the_end(self) -> Message:
        while (message := await self._receive())["type"] != "http.disconnect":
            pass
        self._gone.set()
        return message


class TakingTurns:
    """Middleware that makes each request a `Visit`, and lets heavy ones wait for their turn."""

    def __init__(self, app: ASGIApp, listener: BoundedListener) -> None:
        self._app = app
        self._listener = listener
        self._turns = {path: asyncio.Semaphore(count) for path, count in AT_ONCE.items()}
        self._queued: Counter[str] = Counter()  # requests that wait or are worked on

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = self._listener.connection(scope.get("client"), scope.get("server"))
        visit = Visit(connection, receive, send)
        Request(scope).state.visit = visit
        try:
            await visit.begin()
            with visit.marked(is_served=True):
                await self._serve(scope, visit)
        except* ClientGoneError:
            await visit.see_off()
        finally:
            visit.end()

    async def _serve(self, scope: Scope, visit: Visit) -> None:
        path = scope["path"]
        if path not in AT_ONCE:
            await self._app(scope, visit.receive, visit.send)
        elif self._queued[path] >= AT_ONCE[path] + self._listener.most * WAITING_SHARE:
            detail = "Too many such requests are waiting. Ask again in a moment."
            await JSONResponse({"detail": detail}, 503, {"Retry-After": "5"})(
                scope, visit.receive, visit.send
            )
        else:
            self._queued[path] += 1
            try:
                async with self._turns[path]:
                    visit.check()
                    await self._app(scope, visit.receive, visit.send)
            finally:
                self._queued[path] -= 1


async def _visit_of(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


ThisVisit = Annotated[Visit, Depends(_visit_of)]  # as a route's parameter
