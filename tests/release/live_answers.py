"""What a running twin answers: its routes, its metrics, and the commands that use it or its history."""

import json
import os
import re
import socket
from collections import defaultdict
from unittest.mock import patch
from urllib.parse import urlencode

from prometheus_client.parser import text_string_to_metric_families

import twin
from tests.processes import eventually
from tests.release.command_line import json_of, output_of
from tests.release.pins import REQUIRED
from tests.release.python_names import study_result
from tests.release.shapes import accepted, columns, file_columns, key_paths, schema_keys
from tests.release.small_studies import flags

# Small ensembles, and a limit that is always broken, so that there is an alarm and a forecast of a breach.
SMALL = {
    "tracking.members": 8,
    "tracking.horizons": ["1 h"],
    "forecast.members": 4,
    "forecast.horizon": "2 h",
}
SBR = SMALL | {
    "forecast.limits.nitrate": {"signal": "reactor.NOx", "at_least": 900, "at_most": 1000},
    "alarms.always": {"signal": "level", "above": 0.1, "advice": "Nothing is wrong."},
    "scheduler.approval": True,
    "scheduler.at": "anoxic",
    "scheduler.members": 1,
    "scheduler.candidates": 16,
    "scheduler.rounds": 2,
    "scheduler.horizon": "8 h",
    "scheduler.max_error": {},
    "scheduler.max_saving": 1,
}
KIDNEY = SMALL | {
    "forecast.limits.sludge": {"signal": "reactor2.S_S", "at_least": 1e5, "at_most": 1e6},
    "alarms.always": {"signal": "machine.S_S", "above": 1, "advice": "Nothing is wrong."},
    "trial": {"block": "2 h", "wash_in": "20 min"},
}

# Whether these hold anything when they are asked for depends on the hour and on the machine's load.
_BY_CHANCE = re.compile(r"(troubles\.\*|unmet\[\]|notes\[\]|quality\[\])$")


def _certain(shape):
    return {path: kinds for path, kinds in shape.items() if not _BY_CHANCE.search(path)}


class Demo:
    """A twin in control of its emulated plant, and every answer that it has given to an operator."""

    def __init__(self, site, plant, arguments, speed):
        self.file = site.folder / f"{plant}.yaml"
        self.folder = site.folder / f"{plant}-data"
        output_of("init", plant, self.file)
        self.plant = [self.file, *arguments, "--data-dir", self.folder]
        self.process = site.start("demo", *self.plant, "--set=http.port=0", "--speed", speed, "--json")
        self.token = self.process.says(r"#token=(\S+)")[1]
        self.url = self.process.says(r"Serving on (\S+)")[1]
        self._answers = defaultdict(list)

    def attempt(self, method, route, body=None, **query):
        """The status and the answer."""
        path = f"{route}?{urlencode(query, doseq=True)}" if query else route
        status, text = self.process.ask(method, path, body, self.token)
        return status, json.loads(text)

    def ask(self, method, route, body=None, *, status=200, **query):
        answered, answer = self.attempt(method, route, body, **query)
        assert answered == status, f"{method} {route}: {answered} {answer}"
        return self.keep(f"{method} {route} {status}", answer)

    def order(self, route, body=None):
        return self.ask("POST", f"/api/v1/{route}", body)

    def until(self, route, holds, what):
        def look():
            status, answer = self.attempt("GET", route)
            return status == 200 and holds(answer) and answer

        return self.keep(f"GET {route} 200", eventually(look, what, pause=0.1))

    def state(self, holds, what):
        """Always with a rolling forecast, so that its keys are the same in every run."""
        return self.until("/api/v1/state", lambda state: state["forecast"]["limits"] and holds(state), what)

    def text(self, route, **query):
        status, text = self.process.get(f"{route}?{urlencode(query, doseq=True)}")
        assert status == 200, f"GET {route}: {status} {text}"
        return text

    def keep(self, name, answer):
        self._answers[name].append(answer)
        return answer

    def shapes(self):
        return {name: _certain(key_paths(*answers)) for name, answers in sorted(self._answers.items())}

    def stop(self):
        assert self.process.stop() == 0, self.process.log
        self.keep("twin demo --json", json.loads(self.process.out))


def live_sbr(site):
    demo = Demo(site, "sludge-liquor-sbr", ["--scenario=scheduled", *flags(SBR)], speed=6000)
    _approve_a_plan(demo)
    demo.state(lambda state: (state["plan"] or {}).get("in_force"), "a plan in force")
    demo.state(lambda state: state["kpis"]["cost"]["value"] is not None, "a whole cycle")
    found = {"requests": _requests(demo)} | _look_around(demo, "nox", "reactor.NOx", span="9h")
    demo.order("lab", {"name": "reactor.TSS", "value": "2.1 g/L", "at": "1h"})
    _operate(demo, knob="nox_target", actuator="ethanol", sensor="nh4")
    _sign_in_and_out(demo)
    _change_the_plant_file(demo)
    found |= _stop_and_read_history(demo)
    return found | {"answers": demo.shapes()}


def live_continuous_plant(site):
    demo = Demo(site, "whitewater-kidney", flags(KIDNEY), speed=12_000)
    demo.state(lambda state: state["ticks"] > 60, "several blocks of the trial")
    found = _look_around(demo, "nh4", "reactor2.S_NH", span="2h")
    demo.order("stop", {"at": "2d", "for": "1d"})
    _operate(demo, knob="cod_ref", actuator=next(iter(demo.process.state()["actuators"])), sensor="po4")
    found |= _stop_and_read_history(demo)
    found["twin report: .trial.csv"] = file_columns(demo.folder / "report.trial.csv")
    return found | {"answers": demo.shapes()}


def live_without_a_plc(site):
    """Before the first tick, the state has its keys and nothing in them."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        service = site.run("sludge-liquor-sbr", f"opc.tcp://127.0.0.1:{deaf.getsockname()[1]}")
        service.until(lambda state: state["events"])
        requests = [("GET", route) for route in ("/api/v1/state", "/readyz", "/api/v1/forecast")]
        found = {}
        for method, route in (*requests, ("POST", "/api/v1/rearm")):
            status, text = service.ask(method, route)
            shape = key_paths(json.loads(text))
            # The alarm for the link comes after a delay.
            found[f"{method} {route} {status}"] = {
                path: kinds for path, kinds in shape.items() if not path.startswith("alarms[]")
            }
        service.stop()
    return found | {"twin run --json": key_paths(service.result())}


def _approve_a_plan(demo):
    """On a busy machine a plan may lapse before the approval arrives. Then the next one is taken."""

    def approve():
        plan = demo.state(lambda state: (state["plan"] or {}).get("status") == "waiting", "a plan")["plan"]
        status, answer = demo.attempt("POST", "/api/v1/plan", {"id": plan["id"], "accept": True})
        return status == 200 and answer

    demo.keep("POST /api/v1/plan 200", eventually(approve, "an approval in time"))


def _requests(demo):
    """Each route's query and body, as the service describes them."""
    document = json.loads(demo.text("/openapi.json"))
    found = {}
    for route, methods in sorted(document["paths"].items()):
        for method, operation in methods.items():
            parameters = operation.get("parameters", [])
            query = {one["name"]: accepted(one["schema"], document) for one in parameters}
            query[REQUIRED] = [one["name"] for one in parameters if one.get("required")]
            content = operation.get("requestBody", {}).get("content", {})
            body = schema_keys(content.get("application/json", {}).get("schema"), document)
            found[f"{method.upper()} {route}"] = {"query": query, "body": body}
    return found


def _look_around(demo, sensor, signal, span):
    demo.state(lambda state: state["scores"], "a scored forecast")
    state = demo.state(lambda state: state["writing"] and state["alarms"], "control, and an alarm")
    demo.until("/readyz", bool, "a ready twin")
    demo.until("/api/v1/forecast", lambda answer: answer["kpis"], "a rolling forecast with KPIs")
    for route in ("/healthz", "/api/v1/plant", "/api/v1/alarms"):
        demo.ask("GET", route)
    demo.ask("GET", "/api/v1/history", status=422, limit=0)
    window = {"from": f"{int(state['time'][:4]) - 1}-01-01", "to": state["time"]}
    stored = [f"reading:{sensor}", f"estimate:{signal}"]
    demo.ask("GET", "/api/v1/trend", series=[*stored, f"forecast:{signal}"], **window)
    return {
        "GET /": "<html" in demo.text("/"),
        "GET /metrics": _metrics(demo.text("/metrics")),
        "GET /api/v1/trend.csv": columns(demo.text("/api/v1/trend.csv", series=stored, **window)),
        "GET /api/v1/trend.csv?long": columns(
            demo.text("/api/v1/trend.csv", series=stored, long="true", **window)
        ),
    } | _what_if(demo, span)


def _metrics(text):
    """A sample's name, with its type and labels. What Prometheus's library adds by itself stays out."""
    found = defaultdict(set)
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            if not (sample.name.startswith("twin_process_") or sample.name.endswith("_created")):
                found[sample.name] |= {family.type, *(f"label {label}" for label in sample.labels)}
                found[sample.name] |= {
                    f"{label}={sample.labels[label]}"
                    for label in sample.labels.keys() & {"mode", "outcome", "priority"}
                }
    return {name: sorted(traits) for name, traits in sorted(found.items())}


def _what_if(demo, span):
    demo.ask("POST", "/api/v1/forecast", {"for": span, "scale": {"load_factor": 1.2}})
    demo.ask("POST", "/api/v1/forecast", {}, status=422)
    out = demo.folder / "what-if.csv"
    with patch.dict(os.environ, TWIN_TOKEN=demo.token):
        answer = json_of("forecast", demo.url, "--for", span, "--scale=load_factor=1.2", "--out", out)
        result = twin.forecast(demo.url, span, scale={"load_factor": 1.2})
    demo.keep("twin forecast --json", answer)
    returned = {part: _certain(shape) for part, shape in study_result(result).items()}
    return {"twin forecast --out": file_columns(out), "returned by twin.forecast": returned}


def _operate(demo, knob, actuator, sensor):
    demo.order("alarms/acknowledge", {"id": "limit.always"})
    demo.order("alarms/shelve", {"id": "limit.always", "for": "7d", "reason": "It always stands."})
    demo.ask("GET", "/api/v1/alarms")
    demo.order("parameters", {"name": knob, "value": None})
    limits = demo.attempt("GET", "/api/v1/plant")[1]["actuators"][actuator]["limits"]
    demo.order("manual", {"name": actuator, "value": sum(limits) / 2})
    demo.order("maintenance", {"name": sensor, "on": True})
    demo.order("notes", {"text": "A note."})
    demo.order("rearm")
    demo.ask("POST", "/api/v1/manual", {"name": "nothing", "value": 1}, status=422)
    demo.state(lambda state: state["actuators"][actuator]["manual"] is not None, "the manual value")
    eventually(lambda: "A note." in demo.text("/api/v1/history", signal="audit"), "the note in history", 0.1)
    for measurement in ("reading", "estimate", "setpoint", "kpi", "event"):
        answer = demo.attempt("GET", "/api/v1/history", measurement=measurement, limit=3000)[1]
        demo.keep(f"GET /api/v1/history?measurement={measurement} 200", answer)
    demo.order("mode", {"mode": "advise"})
    demo.state(lambda state: state["obstacle"], "why it does not write")


def _sign_in_and_out(demo):
    demo.ask("POST", "/api/v1/session", {"token": "not the token"}, status=401)
    demo.ask("POST", "/api/v1/session", {"token": demo.token})
    demo.ask("GET", "/api/v1/session")
    demo.ask("DELETE", "/api/v1/session")


def _change_the_plant_file(demo):
    text = demo.file.read_text(encoding="utf-8")
    demo.file.write_text(text + "no_such_key: 1\n", encoding="utf-8")
    demo.ask("GET", "/api/v1/plant-file")
    demo.file.write_text(text + "# A remark.\n", encoding="utf-8")
    demo.order("plant-file/apply", {"version": demo.ask("GET", "/api/v1/plant-file")["on_disk"]})
    demo.order("plant-file/rollback")


def _stop_and_read_history(demo):
    demo.stop()
    found = {}
    for command in ("export", "export --long", "report --by day", "report"):
        out = demo.folder / f"{command.split()[0]}.csv"
        output_of(*command.split(), *demo.plant, "--out", out)
        found[f"twin {command}"] = file_columns(out)
    return found
