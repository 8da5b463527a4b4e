"""Damaged bodies to every POST route of a running demo."""

import json
from random import Random

from tests.fuzz.damage import batches, damage_data

BODIES = {
    "session": {"user": "shift", "password": "not-this-one", "token": "nor-this"},
    "forecast": {"for": "20min", "members": 2, "set": {"srt": "12 d"}, "scale": {"load_factor": 1.2}}
    | {"without": ["nox"], "changes": [{"at": "5min", "scenarios": ["late-dose"]}]},
    "alarms/acknowledge": {"id": "link"},
    "alarms/shelve": {"id": "link", "for": "1h", "reason": "known"},
    "mode": {"mode": "control"},
    "rearm": {"none": "is read"},
    "parameters": {"name": "do_setpoint", "value": 2},
    "manual": {"name": "ethanol", "value": "100 L"},
    "abort-dose": {"name": "ethanol", "cycle": 1},
    "plan": {"id": 1, "accept": True},
    "lab": {"name": "reactor.TSS", "value": 2000, "at": "5min"},
    "maintenance": {"name": "nh4", "on": False},
    "vouch": {"name": "nh4"},
    "stop": {"at": "2d", "for": "1d"},
    "notes": {"text": "checked"},
    "plant-file/apply": {"version": "0123456789"},
    "plant-file/rollback": {"version": "0123456789"},
}
WHOLE_BODIES = [[], "\ud800", float("nan"), {"text": "x" * 70_000}, json.loads("[" * 300 + "]" * 300)]


@batches(6, 200)
def test_every_body_gets_an_answer_or_a_reason_and_the_service_runs_on(site, seeds):
    demo = site.start("demo", "--speed=600", "--set=http.port=0", "--set=tracking.members=8")
    token = demo.says(r"#token=(\S+)")[1]
    demo.until(lambda state: state["ticks"])
    routes = json.loads(demo.get("/openapi.json")[1])["paths"]
    assert {path for path in routes if "post" in routes[path]} == {f"/api/v1/{name}" for name in BODIES}
    wrong = []
    for name, sound in BODIES.items():
        for body in [*WHOLE_BODIES, *(damage_data(sound, Random(f"{name} {seed}"))[0] for seed in seeds)]:
            status, text = demo.ask("POST", f"/api/v1/{name}", body, token)
            if not (status == 200 or (status < 500 and 0 < len(text) < 2000 and json.loads(text)["detail"])):
                wrong.append((name, status, ascii(body)[:120], text[:120]))
    assert not wrong
    ticks = demo.state()["ticks"]
    demo.until(lambda state: state["ticks"] > ticks)
    assert {demo.get(route)[0] for route in ("/metrics", "/api/v1/history?measurement=event")} == {200}
    assert demo.stop() == 0
