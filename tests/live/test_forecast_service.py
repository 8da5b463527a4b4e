"""Forecasts over HTTP, from the command line and from Python."""

import csv
import http.client
import json
import threading
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import ANY

import pytest
from fastapi import FastAPI

import twin
from tests.forecasting.applied import Tended
from tests.processes import PATIENCE, eventually
from twin.forecasting.forecast import ForecastMaker
from twin.live.workers import forecaster as module
from twin.live.workers.forecaster import QUEUE, Forecaster
from twin.plant.schema.site import Http
from twin.web.routes.forecast import add_forecast_routes
from twin.web.server import WebServer, listen

SBR = "sludge-liquor-sbr"
SMALL = {"forecast.members": 8, "forecast.horizon": "1 h", "forecast.interval": "10 min", "http.port": 0}


@pytest.fixture(scope="module")
def sbr():
    return Tended(twin.load_plant(SBR, (), SMALL))


@pytest.fixture
def served(sbr, tmp_path):
    api = FastAPI()
    forecaster = Forecaster(sbr.compiled, "rodas")
    tokens = []
    add_forecast_routes(api, lambda: forecaster)

    @api.middleware("http")
    async def listen_in(request, proceed):
        tokens.append(request.headers.get("authorization"))
        return await proceed(request)

    def call(method, body=None, route="/api/v1/forecast"):
        with closing(http.client.HTTPConnection(*listener.getsockname(), timeout=PATIENCE)) as connection:
            connection.request(method, route, body)
            response = connection.getresponse()
            return response.status, json.loads(response.read())

    server = WebServer(sbr.plant, tmp_path)
    with server.listener as listener, server.serving(api):
        yield SimpleNamespace(url=server.url, forecaster=forecaster, call=call, tokens=tokens)
    forecaster.close()


def test_the_service_forecasts_by_itself_and_a_what_if_writes_nothing(site):
    endpoint = site.emulate(SBR, 600)
    panel = site.panel(endpoint, ["ethanol.Amount", "ethanol.Cycle", "TwinHeartbeat"])
    before = panel.read()
    service = site.run(SBR, endpoint, "--set", "forecast.horizon=9 h", "--set", "forecast.members=8")
    summary = service.until(lambda state: state["forecast"]["time"])["forecast"]
    assert set(summary["limits"]) == {"ammonium", "removal", "emission"}
    assert 'twin_forecast_breach_probability{limit="ammonium"}' in service.get("/metrics")[1]
    rolling = json.loads(service.get("/api/v1/forecast?signal=nox")[1])
    assert list(rolling["bands"]) == ["nox"]
    assert rolling["after_s"][-1] == 9 * 3600
    assert "post" in json.loads(service.get("/openapi.json")[1])["paths"]["/api/v1/forecast"]
    answer = twin.forecast(service.says(r"Serving on (\S+)")[1], "17h", control=True)
    assert answer.kpis["ethanol_litres"] != pytest.approx(answer.baseline["kpis"]["ethanol_litres"], rel=0.01)
    assert panel.read() == before
    assert service.stop() == 0


def test_before_the_first_tick_there_is_no_forecast(served):
    assert served.call("GET")[0] == served.call("POST", '{"for": "1h"}')[0] == 503
    assert served.forecaster.summary().problem == "no forecast has run yet"


def test_the_command_gives_json_a_table_and_a_figure(sbr, served, run_twin, tmp_path, monkeypatch):
    served.forecaster.see(sbr.live_model)
    monkeypatch.setenv("TWIN_TOKEN", "abc")
    question = ["forecast", served.url, "--for", "9h", "--set", "parameters.do_setpoint=1"]
    answer = run_twin(*question, "--json", "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.png").json
    assert served.tokens == ["Bearer abc"]
    assert {"final", "mean", "kpis", "quantiles"} <= answer.keys() & answer["baseline"].keys()
    assert answer["mean"]["reactor.S_O"] < answer["baseline"]["mean"]["reactor.S_O"]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["time"] for row in rows] == answer["times"]
    assert float(rows[-1]["nox"]) == pytest.approx(answer["final"]["nox"], rel=1e-4)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "at most 10 g N/m3 during Decanting" in run_twin(*question).out


def test_python_gets_a_table(sbr, served):
    served.forecaster.see(sbr.live_model)
    answer = twin.forecast(served.url, "1h", every="30min", signals=["nox"])
    assert answer.to_pandas("p95").shape == (3, 1)
    assert answer.to_pandas()["nox"].iloc[-1] == pytest.approx(answer.final["nox"], rel=1e-4)


def test_bad_input_is_exit_2_and_no_service_is_exit_1(served, run_twin):
    refused = run_twin("forecast", served.url, "--for", "99d")
    assert (refused.status, refused.err) == (2, "for: the limit is 14 d (forecast.longest).\n")
    assert run_twin("forecast", "ftp://127.0.0.1", "--for", "1h").status == 2
    with listen(Http(port=0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    assert run_twin("forecast", url, "--for", "1h").status == 1


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("", 422),
        ("[]", 422),
        ("[" * 9000, 422),
        ("[" * 900 + "]" * 900, 422),
        ('{"for": "1h", "set": {"srt": NaN}}', 422),
        ('{"for": "1h", "set": {"srt": 1' + "0" * 400 + "}}", 422),
        ('{"for": "1h", "without": ["\\ud800"]}', 422),
        ('{"for": "1h", "set": {"srt": {"uniform": [1, 2]}}}', 422),
        (" " * 40_000, 413),
    ],
    ids=range(9),
)
def test_a_malformed_body_is_refused(sbr, served, body, status):
    served.forecaster.see(sbr.live_model)
    answered, answer = served.call("POST", body)
    assert (answered, type(answer["detail"])) == (status, str)


def test_while_the_worker_is_stuck_ticks_go_on_and_a_full_queue_refuses(sbr, served, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(ForecastMaker, "answer", lambda *_, **__: release.wait(PATIENCE) and {"done": True})
    served.forecaster.see(sbr.live_model)
    waiting = [served.forecaster.ask({"for": "1h"}) for _ in range(QUEUE)]
    status, answer = served.call("POST", '{"for": "1h"}')
    assert status == 429
    assert "limit" in answer["detail"]
    assert served.call("POST", '{"for": "99d"}')[0] == 422
    sbr.go(3)
    served.forecaster.see(sbr.live_model)
    assert not any(one.done() for one in waiting)
    release.set()
    waiting[-1].result(PATIENCE)
    assert served.call("POST", '{"for": "1h"}') == (200, {"done": True, "id": ANY})


def test_work_past_its_limit_is_ended(sbr, served, monkeypatch):
    served.forecaster.see(sbr.live_model)
    eventually(served.forecaster.rolling)
    monkeypatch.setattr(module, "PATIENCE", -1)
    assert "passed its limit" in served.call("POST", '{"for": "1h"}')[1]["detail"]


def test_the_rolling_forecast_rests_four_times_as_long_as_it_works(sbr, monkeypatch):
    clock = [0.0]
    runs = []

    def work(*_, **__):
        runs.append(clock[0])
        clock[0] += 1
        return {}

    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(ForecastMaker, "answer", work)
    forecaster = Forecaster(sbr.compiled, "rodas")
    forecaster._worker = SimpleNamespace(submit=lambda job: job())
    while clock[0] < 14:
        sbr.go(1)
        forecaster.see(sbr.live_model)
        clock[0] += 0.5
    assert runs == [0, 5, 10]
