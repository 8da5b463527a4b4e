"""Seeded sequences of orders, restarts, kills, torn files and link cuts, held against the PLC's own log.

`Shift` keeps its own account of what the answered orders should have brought about.
"""

import re
import shutil
from contextlib import ExitStack
from datetime import datetime, timedelta
from random import Random
from urllib.parse import urlsplit

import pytest

from tests.drills.relay import Relay
from tests.live.in_process import EmulatedPlc, Operated, active_alarms
from tests.needs import ROOT

SMALL = ROOT / "tests/small_plants"
PLANT = SMALL / "pausing.yaml"
SPEED = 30_000
MOST = 5  # kg/d, by the plant file
OWN = 0.9  # kg/d, the PLC's


class Shift:
    def __init__(self, stack, folder, seed):
        self.random = Random(seed)
        self.plc = EmulatedPlc(stack, PLANT, SPEED)
        self.link = Relay(urlsplit(self.plc.endpoint).port)
        stack.callback(self.link.close)
        for name in ("decay-model.yaml", PLANT.name):
            shutil.copy(SMALL / name, folder)
        endpoint = f"opc.tcp://127.0.0.1:{self.link.port}"
        self.twin = stack.enter_context(Operated(folder / PLANT.name, folder / "data", endpoint))
        self.mode = "control"
        self.given = {}  # by the id of an override
        self.must_rearm = False
        self.on_disk = 0.7
        self.versions = [0.7]  # the dose of each version of the file that has run since the start
        self.answers = []
        self.silent_from = None  # the count of writes when the twin lost its right to make any
        (found,) = self.twin.start().until(lambda state: state["alarms"])["alarms"]
        self.alarm = found["id"]

    def order(self, route, **body):
        """Whether it was carried out."""
        status, answer = self.twin.ask(route, body)
        assert status in (200, 422), answer
        self.has_changed = status == 200 and not answer["done"].startswith("Nothing changes.")
        if self.has_changed:
            self.answers.append(answer["done"])
        return status == 200

    def value(self):
        return self.random.choice([None, 0, round(self.random.uniform(0, MOST), 2), 2.5, 5.01, -1, 1e30])

    def setting(self, route, name, key):
        value = self.value()
        is_done = self.order(route, name=name, value=value)
        assert is_done == (value is None or 0 <= value <= MOST)
        if self.has_changed:
            self.note(key, value is not None, value)

    def note(self, key, stands, value=None):
        self.given.pop(key, None)
        if stands:
            self.given[key] = value

    def manual(self):
        self.setting("manual", "pump", "manual.pump")

    def knob(self):
        self.setting("parameters", "wanted", "parameter.wanted")

    def stop(self):
        """One that pauses the dose from now on, one that is far off, or none."""
        at, lasts = self.random.choice([("1d", "390d"), ("900d", "2d"), ("1d", "0")])
        if self.order("stop", **{"at": at, "for": lasts}):
            self.note("stop", lasts != "0", at == "1d")
        else:
            assert lasts != "0" and not self.twin.get("state")["ticks"]

    def mark(self):
        on = self.random.random() < 0.5
        assert self.order("maintenance", name="probe", on=on)
        self.note("maintenance.probe", on)

    def change_mode(self):
        self.mode = self.random.choice(["monitor", "advise", "control", "control"])
        assert self.order("mode", mode=self.mode)
        self.note("mode", self.mode != "control")

    def undo(self):
        if overrides := self.twin.get("state")["overrides"]:
            one = self.random.choice(overrides)
            assert self.order(one["undo"]["route"], **one["undo"]["body"])
            del self.given[one["id"]]
            self.mode = "control" if one["id"] == "mode" else self.mode

    def shelve(self):
        self.order("alarms/shelve", **{"id": self.alarm, "for": "7d", "reason": "known"})

    def other_order(self):
        """None of these may change what is in force."""
        route, body = self.random.choice(
            [
                ("notes", {"text": f"note {self.random.random()}"}),
                ("lab", {"name": "tank.A", "value": "8 g/m3", "at": "0h"}),
                ("alarms/acknowledge", {"id": self.alarm}),
                ("vouch", {"name": "probe"}),
                ("plan", {"id": 1, "accept": True}),
                ("abort-dose", {"name": "pump"}),
            ]
        )
        self.order(route, **body)

    def rearm(self):
        if self.order("rearm"):
            self.must_rearm = False
        else:
            assert not self.twin.get("state")["ticks"]

    def edit(self):
        self.on_disk = round(self.random.uniform(0.5, 2), 3)
        text = re.sub(r"(?<=wanted: {value: )\S+", str(self.on_disk), self.twin.path.read_text())
        self.twin.path.write_text(text)
        if self.order("plant-file/apply", version=self.twin.get("plant-file")["on_disk"]):
            self.versions.append(self.on_disk)

    def roll_back(self):
        """Two operators confirm the same one."""
        if offered := self.twin.get("plant-file")["roll_back"]:
            if self.order("plant-file/rollback", version=offered["version"]):
                self.versions.pop()
            assert not self.order("plant-file/rollback", version=offered["version"])

    def restart(self):
        self.twin.start(ticks=0 if self.link.trouble else 1)
        self.versions = [self.on_disk]

    def kill(self):
        self.twin.kill()
        self.restart()

    def tear(self):
        self.twin.kill()
        names = self.random.choice([["checkpoint.json"], ["desk.json"], ["checkpoint.json", "desk.json"]])
        for path in (self.twin.folder / name for name in names):
            whole = path.read_bytes() if path.exists() else b"{"
            path.write_bytes(whole[: self.random.randrange(len(whole))])
        before = len(self.writes())
        self.restart()
        if "desk.json" in names:
            self.accept_loss(before)

    def accept_loss(self, writes_before):
        """Orders may go only with an alarm, and then nothing is written until an operator re-arms."""
        state = self.twin.until(lambda state: "orders" in active_alarms(state))
        assert not state["armed"]
        self.must_rearm = True
        self.silent_from = writes_before
        self.mode = state["mode"]
        self.given = {one["id"]: one["value"] for one in state["overrides"]}
        if "stop" in self.given:
            self.given["stop"] = state["stop"]["lasts_s"] > 100 * 86400

    def cut_or_mend_link(self):
        self.link.trouble = None if self.link.trouble else "reset"
        self.twin.until(lambda state: state["connected"] == (not self.link.trouble))
        self.twin.after_ticks(0 if self.link.trouble else 1)

    def writes(self):
        return [entry for entry in self.plc.log() if entry["event"] == "write"]

    def shown(self, tag):
        return [entry["value"] for entry in self.plc.log() if entry["tag"] == tag][-1]

    def due(self):
        wanted = 0 if self.given.get("stop") else self.given.get("parameter.wanted", self.versions[-1])
        return self.given.get("manual.pump", wanted)

    def check(self):
        state = self.twin.get("state")
        listed = {one["id"]: one["value"] for one in state["overrides"]}
        assert (state["mode"], listed.keys()) == (self.mode, self.given.keys())
        for key in listed.keys() & {"manual.pump", "parameter.wanted"}:
            in_kg = {one["id"]: one["unit"] for one in state["overrides"]}[key] == "kg/d"
            assert listed[key] == pytest.approx(self.given[key] * (1 if in_kg else 1000))
        assert not (self.must_rearm and state["armed"])
        if self.mode == "control" and not self.must_rearm and not self.link.trouble:
            self.silent_from = None
            self.check_control()
        elif self.silent_from is None:
            self.silent_from = len(self.writes())
        else:
            if not self.link.trouble:
                self.twin.after_ticks(1)
            assert not self.twin.get("state")["writing"]
            assert self.writes()[self.silent_from :] == []

    def check_control(self):
        state = self.twin.until(lambda state: state["writing"] or not state["armed"])
        if not state["armed"]:
            assert (
                "times in an hour"
                in self.twin.until(lambda state: "times" in (state["obstacle"] or ""))["obstacle"]
            )
            self.rearm()
        self.twin.until(
            lambda state: state["writing"] and self.shown("pump.active") == pytest.approx(self.due())
        )
        state = self.twin.after_ticks(2)
        pump = state["actuators"]["pump"]
        scale = 1 if pump["unit"] == "kg/d" else 1000
        assert [pump["value"] / scale, self.shown("pump.request")] == pytest.approx([self.due()] * 2)

    def check_the_record(self):
        assert all(0 <= value <= MOST for value in self.plc.written("pump.request"))
        points = self.twin.get("history?measurement=event&signal=audit&limit=10000")["points"]
        audited = [point["message"] for point in points]
        assert sorted(audited) == sorted(self.answers)


STEPS = [
    *[Shift.manual, Shift.knob, Shift.change_mode, Shift.rearm] * 2,
    *(Shift.stop, Shift.mark, Shift.undo, Shift.shelve, Shift.other_order, Shift.edit, Shift.roll_back),
    *(Shift.restart, Shift.kill, Shift.tear, Shift.cut_or_mend_link),
]


@pytest.mark.parametrize(
    ("seed", "length"), [(0, 25), *(pytest.param(seed, 80, marks=pytest.mark.slow) for seed in range(1, 9))]
)
def test_what_the_api_says_is_in_force_is_what_the_plc_gets(tmp_path, seed, length):
    with ExitStack() as stack:
        shift = Shift(stack, tmp_path, seed)
        for _ in range(length):
            step = shift.random.choice(STEPS)
            print(step.__name__, shift.answers[-1:])
            step(shift)
            shift.check()
        if shift.link.trouble:
            shift.cut_or_mend_link()
        shift.rearm()
        assert shift.order("mode", mode="control")
        shift.note("mode", stands=False)
        shift.mode = "control"
        shift.check()
        shift.check_the_record()


def test_a_lowered_mode_says_until_when_the_last_value_holds(tmp_path):
    with ExitStack() as stack:
        # Slow enough that the emulator's watchdog is the file's, and not its least.
        plc = EmulatedPlc(stack, PLANT, 4000, lockstep=False)
        twin = stack.enter_context(Operated(PLANT, tmp_path, plc.endpoint))
        assert twin.start().until(lambda state: state["writing"] and plc.written("plc:twin_heartbeat")[1:])
        assert twin.after_ticks(1)["holds_until"] is None
        done = twin.done("mode", mode="advise")
        count = len(plc.written("pump.request"))
        until = twin.get("state")["holds_until"]
        assert f"keeps its last values until the watchdog runs out, at about {until}" in done
        twin.until(lambda state: state["actuators"]["pump"]["value"] == pytest.approx(OWN))
        fell_back = [entry["clock"] for entry in plc.log() if entry["tag"] == "pump.active"][-1]
        assert abs(fell_back - datetime.fromisoformat(until).timestamp()) < timedelta(hours=1).total_seconds()
        assert twin.until(lambda state: state["holds_until"] is None)
        assert len(plc.written("pump.request")) == count
