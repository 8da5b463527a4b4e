"""Nothing that a web client does stops the tick, or shuts other clients out."""

import http.client
import resource
import socket
from contextlib import ExitStack, closing
from itertools import count
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from fastapi import FastAPI

from connectors.history import Point
from connectors.history.columns import stretches_of
from tests.processes import PATIENCE, eventually
from twin import load_plant
from twin.web import listener, turns
from twin.web.routes.history import add_history_routes
from twin.web.routes.trend import add_trend_routes
from twin.web.server import WebServer

YEAR = "from=2025-01-01&to=2026-01-01"
DOWNLOAD = f"/api/v1/trend.csv?{YEAR}&series=reading:nh4"
HEAD = "Host: localhost\r\n"
SLOW = [
    "",
    "GET /api/v1/sta",
    f"POST /api/v1/session HTTP/1.1\r\n{HEAD}Content-Length: 100\r\n\r\n{{",
    f"POST /api/v1/forecast HTTP/1.1\r\n{HEAD}Transfer-Encoding: chunked\r\n\r\n1\r\n{{\r\n",
]


class EndlessHistory:
    """A read goes on until it is ended, unless it has a limit."""

    def __init__(self):
        self.begun = []
        self.ended = []

    def read(self, start_ms, _end_ms, _measurement, _signals, limit=None):
        self.begun.append(start_ms)
        try:
            for number in range(limit) if limit else count():
                yield Point("reading", "nh4", start_ms + number, 1.0, {"message": "x" * 1000})
        finally:
            self.ended.append(start_ms)

    def window(self, start_ms, end_ms, pace):
        def stretches():
            with closing(self.read(start_ms, end_ms, None, None)) as points:
                yield from stretches_of(points, 1000)

        return SimpleNamespace(
            series=lambda _: {("reading", "nh4")}, stretches=lambda *_, **__: pace(stretches())
        )

    def envelope(self, *_, **__):
        return []


@pytest.fixture
def served(tmp_path):
    plant = load_plant("step-feed-cascade", (), {"http.port": 0})
    service = SimpleNamespace(history=EndlessHistory(), twin=SimpleNamespace(plant=plant))
    api = FastAPI()
    add_history_routes(api, service)
    add_trend_routes(api, service)
    server = WebServer(plant, tmp_path)
    with server.listener, server.serving(api), ExitStack() as clients:
        address = server.listener.getsockname()

        def ask_without_reading(route):
            client = clients.enter_context(socket.create_connection(address))
            client.sendall(f"GET {route} HTTP/1.1\r\n{HEAD}\r\n".encode())
            return client

        def status_of(route):
            with closing(http.client.HTTPConnection(*address, timeout=PATIENCE)) as client:
                client.request("GET", route)
                return client.getresponse().status

        yield SimpleNamespace(history=service.history, ask=ask_without_reading, status_of=status_of)


def test_many_downloads_take_turns_and_end_when_abandoned(request, monkeypatch, caplog):
    monkeypatch.setattr(listener, "MOST_CONNECTIONS", 64)
    served = request.getfixturevalue("served")
    at_once = turns.AT_ONCE["/api/v1/trend.csv"]
    first = [served.ask(DOWNLOAD) for _ in range(at_once)]
    eventually(lambda: len(served.history.begun) == at_once)
    waiting = [served.ask(DOWNLOAD) for _ in range(8)]
    assert served.status_of(DOWNLOAD) == 503
    assert served.status_of(f"/api/v1/trend?{YEAR}&series=reading:nh4") == 200
    assert served.status_of(f"/api/v1/history?{YEAR}&limit=5") == 200
    for client in (*waiting, *first):
        client.close()
    eventually(lambda: served.status_of("/api/v1/trend.csv") == 422)
    eventually(lambda: len(served.history.ended) == len(served.history.begun))
    assert len(served.history.begun) == at_once + 1
    assert "ERROR" not in caplog.text


@pytest.mark.parametrize("route", [f"{DOWNLOAD}&long=true", f"/api/v1/history?{YEAR}&limit=20000"])
def test_a_client_that_reads_nothing_loses_its_turn(request, monkeypatch, route):
    path = urlsplit(route).path
    monkeypatch.setattr(turns, "STALLED_AFTER", 0.2)
    monkeypatch.setitem(turns.AT_ONCE, path, 1)
    served = request.getfixturevalue("served")
    client = served.ask(route)
    eventually(lambda: served.history.begun)
    assert served.status_of(f"{path}?limit=0") == 422
    client.settimeout(PATIENCE)
    assert sum(map(len, iter(lambda: client.recv(1_000_000), b""))) < 20_000_000


def test_a_burst_of_more_clients_than_there_is_room_for_is_served_whole(request, monkeypatch):
    monkeypatch.setattr(listener, "MOST_CONNECTIONS", 8)
    served = request.getfixturevalue("served")
    clients = [served.ask("/api/v1/session") for _ in range(24)]
    assert {client.recv(12) for client in clients} == {b"HTTP/1.1 200"}


def test_silent_and_slow_connections_beyond_the_limit_of_files_stop_nothing(site):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, hard))
    try:
        light = ["--set=http.port=0", "--set=forecast.members=2", "--set=forecast.horizon=1h"]
        demo = site.start("demo", "step-feed-cascade", "--speed=3000", *light)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    url = urlsplit(demo.says(r"Serving on (\S+)")[1])
    with ExitStack() as clients:
        for number in range(320):
            client = clients.enter_context(socket.create_connection((url.hostname, url.port)))
            client.sendall(SLOW[number % len(SLOW)].encode())
        ticks = demo.state()["ticks"]
        assert demo.until(lambda state: state["ticks"] > ticks + 3)["history"]["problem"] is None
        assert demo.stop() == 0
    assert "ERROR" not in demo.log
