"""The real service in `control`, with a real InfluxDB and a PLC, joined by relays that can fail."""

import json
import math
import re
import time
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from tests.drills.relay import Relay
from tests.influxd import running_influxd
from tests.processes import Site, eventually
from tests.standin import StandIn
from twin.emulator.server import NAMESPACE
from twin.web.users import User, save_users

COMMON = [
    "opcua.timeout=2 s",
    "console.highest_mode=control",
    "tracking.members=32",
    "forecast.horizon=0",
]


class Rig:
    """`log()` is the PLC's own, as (event, tag, value): a "write", or a "change" of one of its tags."""

    def __init__(self, folder, stack):
        self.site = Site(folder, stack)
        self.data = folder / "data-folder"
        self.influxd = stack.enter_context(running_influxd(folder / "influxdb"))
        self.link = Relay(self.start_plc(stack))
        self.database = Relay(self.influxd.port)
        stack.callback(self.link.close)
        stack.callback(self.database.close)
        operator = User(role="operator")
        self.token = operator.new_token()
        save_users(self.data, {"drill": operator})
        self.shown = set()  # the times of the ticks that the service has reported
        self.twins = []
        self.second_fault = None  # of a drill that makes two
        self.restart()
        self.until(lambda state: state["writing"])

    def service(self, folder, *sets):
        sets = [f"--set={item}" for item in (*COMMON, *self.sets, *sets)]
        endpoint = f"opc.tcp://127.0.0.1:{self.link.port}"
        return self.site.run(self.plant, endpoint, "--mode=control", f"--data-dir={folder}", *sets)

    def restart(self):
        url = f"http://127.0.0.1:{self.database.port}"
        self.twin = self.service(self.data, f"history.influxdb={{url: '{url}', bucket: twin}}")
        self.twins.append(self.twin)

    def state(self):
        state = self.twin.state()
        self.shown |= {state["time"]} - {None}
        return state

    def until(self, holds, what="the awaited state"):
        return eventually(lambda: holds(state := self.state()) and state, what, pause=0.1)

    def watch(self, seconds):
        end = time.monotonic() + seconds
        return self.until(lambda _: time.monotonic() > end)

    def order(self, route, body=None):
        status, text = self.twin.ask("POST", f"/api/v1/{route}", body or {}, self.token)
        assert status == 200, text

    def said(self):
        return [line for twin in self.twins for line in twin.log.splitlines()]


class Basin(Rig):
    """A set point, on the stand-in PLC."""

    plant = "boulder-basin"
    sensor = "nh4"
    sets = []
    tags = {"DO.Request", "TwinHeartbeat"}
    probe = "AB3.Z7.Ammonia.mg.N.L"
    audited = ("DO.Request", "DO.request")  # a tag in the PLC's log, and its signal in history
    lags = [0.05, 0.2, 0.6, 1.2]  # seconds; a tick takes 0.5, and the watchdog 3

    def start_plc(self, stack):
        start = datetime(2027, 1, 4, tzinfo=UTC)
        path = self.site.folder / "basin.csv"
        rows = (
            f"{start + timedelta(minutes=5 * row):%Y-%m-%dT%H:%M:%SZ},{3 + 2.5 * math.sin(row / 15):.3f},"
            f"{2.5 + 0.1 * math.sin(row):.3f},{2 + 0.1 * math.cos(row):.3f}"
            for row in range(10_000)
        )
        path.write_text("\n".join([f"time,{self.probe},AB3.Z6.DO.mg.L,AB3.Z7.DO.mg.L", *rows]))
        self.options = ["--csv", path, "--setpoint", "DO=2.0", "--speed", 600, "--watchdog", 3]
        self.options += ["--strict-writes", "--max-read", 5]
        self.plc = stack.enter_context(StandIn(*self.options))
        return self.plc.port

    def permit(self, on):
        self.plc.command(f"permit {'on' if on else 'off'}")

    def delay_writes(self, seconds, *, answers_async):
        self.plc.command(f"lag {1000 * seconds:.0f}")
        self.plc.command(f"async {'on' if answers_async else 'off'}")

    def log(self):
        entries = []
        for event in self.plc.events("write", "active", "command"):
            if event["event"] == "write":
                entries.append(("write", event["tag"], float(event["value"])))
            elif event["event"] == "active":
                entries.append(("change", "active", float(event["value"])))
                entries.append(("change", "twin_alive", event["source"] == "request"))
            elif found := re.fullmatch("permit (on|off)", event["line"]):
                entries.append(("change", "permit", found[1] == "on"))
        return entries


class Sbr(Rig):
    """A batch dose, on the emulator. It does not wait for the twin, and a cycle takes 12 s."""

    plant = "sludge-liquor-sbr"
    sensor = "nox"
    sets = [
        "units.reactor.initial.S_NO3=78",
        "tick=15 min",
        "opcua.watchdog=30 min",
        "console.knobs=[bH]",
        "bH={value: 1.3, range: [0, 1e30]}",
    ]
    tags = {"twin_heartbeat", *(f"ethanol.{part}" for part in ("amount", "start", "duration", "cycle"))}
    audited = ("ethanol.amount", "ethanol.amount")
    lags = [0.05, 0.1, 0.2, 0.4]  # seconds; a tick takes 0.375, and the watchdog 2

    def start_plc(self, stack):
        self._path = self.site.folder / "plc.jsonl"
        sets = [f"--set={item}" for item in self.sets]
        emulator = self.site.start(
            "emulate", self.plant, "--port=0", "--speed=2400", f"--log={self._path}", *sets
        )
        endpoint = emulator.says(r"opc\.tcp://\S+")[0]
        drills = ["permit", "nox.failed", "write_lag", "ethanol.meter_offset", "ethanol.meter_noise"]
        self.panel = self.site.panel(endpoint, [f"Drill.{name}" for name in drills], NAMESPACE)
        return urlsplit(endpoint).port

    def permit(self, on):
        self.panel.drill("permit", on)

    def delay_writes(self, seconds, *, answers_async):
        """The emulator always answers Good."""
        self.panel.drill("write_lag", seconds)

    def log(self):
        events = (
            json.loads(line) for line in self._path.read_text().split("\n")[:-1] if "drill:" not in line
        )
        return [
            (e["event"], e["tag"].removeprefix("plc:"), math.nan if e["value"] is None else e["value"])
            for e in events
        ]
