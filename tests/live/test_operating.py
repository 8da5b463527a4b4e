"""An operator's orders to the service, on the emulator."""

import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.processes import eventually
from twin.web.users import User, save_users

PLANT = "boulder-basin"
NAME = '=cmd|"<b>Olga</b>", \\'
LIGHT = ["--set", "tracking.members=16", "--set", "forecast.horizon=0"]


class Operator:
    def __init__(self, site):
        user = User(role="operator")
        self._token = user.new_token()
        self.twin = None
        save_users(site.folder / "twin-data" / PLANT, {NAME: user})

    def __call__(self, route, status=200, method="POST", **body):
        answer = self.twin.ask(method, f"/api/v1/{route}", body if method == "POST" else None, self._token)
        assert answer[0] == status, answer
        return json.loads(answer[1])


@pytest.fixture
def operator(site):
    return Operator(site)


@pytest.fixture
def webhook():
    """Its URL, and what it got. It refuses the first message."""
    got = []
    refusals = [503]

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            got.extend([] if refusals else [body])
            self.send_response(refusals.pop() if refusals else 204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", got
        server.shutdown()


def alarms(state):
    return {alarm["id"]: alarm["state"] for alarm in state["alarms"]}


def test_a_lost_sensor_is_one_alarm_which_calls_out_and_survives_a_restart(site, operator, webhook):
    sets = [*LIGHT, "--set", "opcua.alarm_tag=TwinAlarm", "--set", f"console.webhook={webhook[0]}"]
    endpoint = site.emulate(PLANT, 3000, *sets)
    panel = site.panel(endpoint, ["Drill.nh4.failed", "TwinAlarm"], "urn:stand-in:plc")
    operator.twin = twin = site.run(PLANT, endpoint, "--mode", "control", *sets)
    twin.until(lambda state: state["writing"])
    panel.drill("nh4.failed", 1)
    assert alarms(twin.until(alarms)) == {"sensor.nh4": "unacknowledged"}
    panel.until(lambda tags: tags["TwinAlarm"] == 1)
    assert [(message["id"], message["change"]) for message in eventually(lambda: webhook[1])] == [
        ("sensor.nh4", "raised")
    ]
    assert webhook[1][0]["message"] in webhook[1][0]["text"]
    operator("alarms/acknowledge", id="sensor.nh4")
    panel.until(lambda tags: tags["TwinAlarm"] == 0)
    twin.stop()

    operator.twin = twin = site.run(PLANT, endpoint, "--mode", "control", *sets)
    state = twin.until(lambda state: state["ticks"] > 5)
    assert [(alarm["state"], alarm["acknowledged_by"]) for alarm in state["alarms"]] == [
        ("acknowledged", NAME)
    ]
    operator("maintenance", name="nh4", on=True)
    twin.until(lambda state: not state["alarms"])
    assert [message["change"] for message in webhook[1]].count("raised") == 1


def test_orders_pass_the_guard_and_are_audited_as_text(site, operator, start_influxd):
    influxd = start_influxd()
    history = ["--set", f"history.influxdb={{url: '{influxd.url}', bucket: twin}}"]
    endpoint = site.emulate(PLANT, 6000)
    operator.twin = twin = site.run(PLANT, endpoint, "--mode", "control", *LIGHT, *history)
    twin.until(lambda state: state["writing"])
    assert "0.5 to 3 mg O2/L" in operator("manual", 422, name="DO", value=99)["detail"]
    operator("manual", name="DO", value=3)
    twin.until(lambda state: state["actuators"]["DO"]["value"] == 3)
    operator("manual", name="DO", value=None)
    assert "from 3 g N/m3 to 5 g N/m3" in operator("parameters", name="nh4_setpoint", value="5 mg/L")["done"]
    twin.until(lambda state: state["actuators"]["DO"]["value"] < 2.9)
    assert "no parameter that the console may set" in operator("parameters", 422, name="D", value=1)["detail"]
    assert "m3" in operator("parameters", 422, name="nh4_setpoint", value="5 h")["detail"]

    operator("notes", text=(note := '=1+1 <script>"a",b\nevent,plant=x value=1 \\'))
    operator("mode", mode="advise")
    assert "no higher than advise" in operator("mode", 422, mode="control")["detail"]
    assert twin.stop() == 0
    audit = influxd.query("SELECT * FROM event WHERE signal = 'audit'")
    assert [row["kind"] for row in audit] == ["manual", "manual", "parameter", "note", "mode"]
    assert {row["by"] for row in audit} == {NAME}
    assert audit[3]["message"] == f"{NAME} noted: {note}"
    assert site.start("export", PLANT, *history, "--out", "history.csv").wait() == 0
    with (site.folder / "history.csv").open() as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)

    again = site.run(PLANT, endpoint, "--mode", "control", *LIGHT)
    assert again.until(lambda state: True)["mode"] == "advise"


def test_an_edited_plant_file_is_compared_applied_and_rolled_back(site, operator, run_twin):
    path = site.folder / "basin.yaml"
    assert run_twin("init", PLANT, path).status == 0
    text = path.read_text()
    name = ["--data-dir", site.folder / "twin-data" / PLANT]
    operator.twin = twin = site.run(path, site.emulate(PLANT, 6000), "--mode", "control", *LIGHT, *name)
    first = twin.until(lambda state: state["writing"])["version"]

    def compared(old, new):
        path.write_text(text.replace(old, new))
        return operator("plant-file", method="GET")

    assert "basin.yaml:" in compared("gain: 0.3", "gian: 0.3")["problem"]
    needs_restart = compared("limits: [0.5, 3.0]", "limits: [0.5, 9.0]")
    assert "actuators needs a restart" in needs_restart["problem"]
    operator("plant-file/apply", 422, version=needs_restart["on_disk"])
    edit = compared("{value: 3 g N/m3", "{value: 0.2 g N/m3")
    assert (edit["problem"], "+  nh4_setpoint: {value: 0.2" in edit["diff"]) == (None, True)
    operator("plant-file/apply", 422, version=first)
    operator("plant-file/apply", version=edit["on_disk"])
    assert twin.until(lambda state: state["actuators"]["DO"]["value"] == 3)["version"] == edit["on_disk"]
    operator("plant-file/rollback")
    assert twin.until(lambda state: state["actuators"]["DO"]["value"] < 2.9)["version"] == first
    assert twin.get("/api/v1/history?measurement=event&signal=audit")[1].count(edit["on_disk"]) == 2
