"""/openapi.json against what running twins really answer."""

import json
from urllib.parse import urlencode

import pytest
from jsonschema import Draft202012Validator, ValidationError

from tests.processes import eventually

SMALL = {
    "http.port": 0,
    "tracking.members": 8,
    "tracking.horizons": ["1 h"],
    "forecast.members": 4,
    "forecast.horizon": "2 h",
}
# It plans, it has an alarm that always stands, and it forecasts a breach.
SBR = SMALL | {
    "alarms.always": {"signal": "level", "above": 0.1, "advice": "Nothing is wrong."},
    "forecast.limits.nitrate": {"signal": "reactor.NOx", "at_least": 900},
    "actuators.ethanol.tags": {"abort": "ethanol.Abort"},
    "scheduler.approval": True,
    "scheduler.at": "anoxic",
    "scheduler.members": 1,
    "scheduler.candidates": 16,
    "scheduler.rounds": 2,
    "scheduler.horizon": "8 h",
    "scheduler.max_error": {},
    "scheduler.max_saving": 1,
    "controllers.raw.value": 100_000,  # too small a dose, so that every search finds a better one
}
KIDNEY = SMALL | {"trial": {"block": "2 h", "wash_in": "20 min"}}


def closed(schema):
    """The published schema lets an answer grow. In this copy a key that is not declared is an error."""
    if isinstance(schema, list):
        return [closed(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(part) for key, part in schema.items()}
    if schema.get("type") == "object" and not isinstance(schema.get("additionalProperties"), dict):
        copy["additionalProperties"] = False
    return copy


class CheckedClient:
    """An operator's client of a demo, which holds every answer against the demo's own /openapi.json."""

    def __init__(self, site, plant, settings, *arguments):
        sets = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
        self.demo = site.start("demo", plant, *arguments, *sets)
        self.token = self.demo.says(r"#token=(\S+)")[1]
        self.document = json.loads(self.demo.get("/openapi.json")[1])
        self._components = closed(self.document["components"])
        self.answered = set()  # the routes that have answered with 200

    def validate(self, method, route, status, answer, media_type="application/json"):
        declared = self.document["paths"][route][method.lower()]["responses"][str(status)]
        schema = closed(declared["content"][media_type]["schema"])
        assert schema, f"{method} {route} declares no shape for {status}"
        Draft202012Validator(schema | {"components": self._components}).validate(answer)

    def attempt(self, method, route, body=None, headers=None, **query):
        path = f"{route}?{urlencode(query, doseq=True)}"
        status, text = self.demo.ask(method, path, body, self.token, headers)
        answer = json.loads(text)
        self.validate(method, route, status, answer)
        if status == 200:
            self.answered.add((method.lower(), route))
        return status, answer

    def ask(self, method, route, body=None, status=200, **more):
        answered, answer = self.attempt(method, route, body, **more)
        assert answered == status, answer
        return answer

    def order(self, route, status=200, **body):
        return self.ask("POST", f"/api/v1/{route}", body, status)

    def text(self, route, **query):
        status, text = self.demo.get(f"{route}?{urlencode(query, doseq=True)}")
        (media_type,) = self.document["paths"][route]["get"]["responses"]["200"]["content"]
        assert status == 200
        assert self.demo.headers["content-type"].startswith(media_type)
        self.validate("GET", route, 200, text, media_type)
        self.answered.add(("get", route))

    def until(self, holds):
        self.demo.until(holds)
        return self.ask("GET", "/api/v1/state")


def look_at_everything(client, sensor, signal):
    client.attempt("GET", "/api/v1/state")  # as early as can be, while it is still empty
    client.attempt("GET", "/readyz")
    state = client.until(lambda state: state["scores"] and state["forecast"]["time"] and state["writes"])
    for route in ("/healthz", "/readyz", "/api/v1/alarms", "/api/v1/plant", "/api/v1/forecast"):
        client.ask("GET", route)
    answer = client.ask("POST", "/api/v1/forecast", {"for": "9h", "question": "load_peak"})
    assert client.ask("GET", "/api/v1/what-if", id=answer["id"]) == answer
    client.ask("GET", "/api/v1/what-if", id="none", status=404)
    client.text("/api/v1/what-if.csv", id=answer["id"])
    window = {"from": "2020-01-01", "to": state["time"]}
    stored = [f"reading:{sensor}", f"estimate:{signal}"]
    trend = client.ask("GET", "/api/v1/trend", series=[*stored, f"forecast:{signal}"], **window)
    assert all(series["time_ms"] for series in trend["series"].values())
    client.ask("GET", "/api/v1/trend", series=stored, means="true", **window)
    client.text("/api/v1/trend.csv", series=stored, **window)
    client.text("/metrics")
    for measurement in ("reading", "estimate", "setpoint", "kpi", "event"):
        client.ask("GET", "/api/v1/history", measurement=measurement, limit=1500)


def approve_a_plan(client):
    """On a busy machine a plan may lapse before the approval arrives. Then the next one is taken."""

    def approve():
        plan = client.until(lambda state: state["plan"] and state["plan"]["status"] == "waiting")["plan"]
        return client.attempt("POST", "/api/v1/plan", {"id": plan["id"], "accept": True})[0] == 200

    eventually(approve)
    client.until(lambda state: state["plan"]["in_force"])


def give_orders(client):
    client.until(lambda state: any(alarm["id"] == "limit.always" for alarm in state["alarms"]))
    client.order("alarms/acknowledge", id="limit.always")
    client.order("alarms/shelve", id="limit.always", reason="known", **{"for": "7d"})
    client.order("parameters", name="nox_target", value=None)
    client.order("manual", name="ethanol", value=50)
    client.order("lab", name="reactor.TSS", value="2.1 g/L", at="1h")
    client.order("maintenance", name="nh4", on=True)
    client.order("notes", text="hello")
    client.order("rearm")
    client.order("plant-file/apply", version=client.ask("GET", "/api/v1/plant-file")["on_disk"])
    client.order("plant-file/rollback")
    client.order("mode", mode="advise")
    # A change of mode or of the plant file drops the rolling forecast, and a worker makes the next.
    client.until(lambda state: state["forecast"]["time"])
    client.ask("GET", "/api/v1/history", measurement="event")
    client.ask("POST", "/api/v1/session", {"token": client.token})
    client.ask("GET", "/api/v1/session")
    client.ask("DELETE", "/api/v1/session")


def abort_a_dose(client):
    eventually(lambda: client.attempt("POST", "/api/v1/abort-dose", {"name": "ethanol"})[0] == 200)
    client.ask("GET", "/api/v1/history", measurement="setpoint", signal="ethanol.abort")


def vouch_for_a_reading(site, client):
    endpoint = client.ask("GET", "/api/v1/plant")["endpoint"]
    site.panel(endpoint, ["Drill.level.scale"]).drill("level.scale", 0)
    client.until(lambda state: state["readings"]["level"]["quality"] == "doubted")
    client.ask("GET", "/api/v1/history", measurement="reading", signal="level")
    client.order("vouch", name="level")


def be_refused(client):
    client.order("manual", 422, name="nothing", value=1)
    client.order("mode", 422, mode=1)
    client.order("forecast", 422)
    client.order("session", 401, token="guess")
    client.ask("GET", "/api/v1/history", status=422, limit=0)
    client.ask("GET", "/api/v1/trend.csv", status=422)
    client.ask("GET", "/api/v1/forecast", status=422, signal="nothing")
    client.ask("GET", "/metrics", status=400, headers={"Host": "elsewhere.example"})
    client.ask("POST", "/api/v1/rearm", status=403, headers={"Sec-Fetch-Site": "cross-site"})
    client.ask("POST", "/api/v1/rearm", status=401, headers={"Authorization": "Bearer guess"})


def test_every_route_answers_as_the_reference_says(site):
    sbr = CheckedClient(site, "sludge-liquor-sbr", SBR, "--scenario=scheduled", "--speed=6000")
    approve_a_plan(sbr)
    look_at_everything(sbr, "nox", "reactor.NOx")
    abort_a_dose(sbr)
    give_orders(sbr)
    vouch_for_a_reading(site, sbr)
    be_refused(sbr)
    state = sbr.ask("GET", "/api/v1/state")
    assert sbr.demo.stop() == 0

    kidney = CheckedClient(site, "whitewater-kidney", KIDNEY, "--speed=12000")
    look_at_everything(kidney, "nh4", "reactor2.S_NH")
    kidney.order("stop", at="2d", **{"for": "1d"})

    routes = {(method, route) for route, methods in sbr.document["paths"].items() for method in methods}
    assert sbr.answered | kidney.answered == routes
    state["readings"]["nox"]["undeclared"] = 1
    with pytest.raises(ValidationError, match="undeclared"):
        sbr.validate("GET", "/api/v1/state", 200, state)
