"""Orders over restarts, kills, torn files, a dead link, a full disk and edits of the plant file."""

import json
import shutil
import socket
import time
from contextlib import ExitStack
from datetime import datetime, timedelta

import pytest

from tests.live.in_process import EmulatedPlc, Operated, active_alarms
from tests.needs import ROOT
from twin.live.backup import back_up, restore

SMALL = ROOT / "tests/small_plants"
PLANT = SMALL / "pausing.yaml"
SPEED = 30_000
GIVEN = ["manual.pump", "parameter.wanted", "stop", "maintenance.probe"]


@pytest.fixture(scope="module")
def plc():
    with ExitStack() as stack:
        yield EmulatedPlc(stack, PLANT, SPEED)


@pytest.fixture
def twin(plc, tmp_path):
    for name in ("decay-model.yaml", PLANT.name):
        shutil.copy(SMALL / name, tmp_path)
    with Operated(tmp_path / PLANT.name, tmp_path / "data", plc.endpoint) as twin:
        yield twin


@pytest.fixture
def no_plc():
    """A `--set` for a port of ours on which nothing listens."""
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"opcua.endpoint=opc.tcp://127.0.0.1:{unused.getsockname()[1]}"


def announce(twin, at, lasts):
    return twin.done("stop", **{"at": at, "for": lasts})


def give_orders(twin):
    twin.done("manual", name="pump", value=0)
    twin.done("parameters", name="wanted", value=1.5)
    announce(twin, "300d", "2d")
    twin.done("maintenance", name="probe", on=True)


def listed(twin):
    return {item["id"]: item for item in twin.get("state")["overrides"]}


def events(twin):
    return " ".join(event["message"] for event in twin.get("state")["events"])


def moment(text):
    return datetime.fromisoformat(text)


def writes(twin, plc, value):
    twin.until(lambda _: plc.written("pump.request")[-1:] == [pytest.approx(value)])


def tear(path):
    path.write_bytes(path.read_bytes()[:100])


def test_orders_outlast_a_torn_checkpoint_and_each_can_be_undone(plc, twin):
    assert twin.start().get("state")["armed"]
    give_orders(twin)
    before = listed(twin)
    twin.kill()
    tear(twin.folder / "checkpoint.json")
    count = len(plc.written("pump.request"))
    twin.start().until(lambda _: len(plc.written("pump.request")) > count + 2)
    assert set(plc.written("pump.request")[count:]) == {0}
    assert (listed(twin), list(before)) == (before, GIVEN)
    assert {item["by"] for item in before.values()} == {"olga"}
    for item in before.values():
        twin.done(item["undo"]["route"], **item["undo"]["body"])
    assert listed(twin) == {}
    writes(twin, plc, 0.7)


@pytest.mark.slow
def test_lost_orders_disarm_until_an_operator_has_heard_of_it(plc, twin, tmp_path):
    give_orders(twin.start())
    twin.kill()
    tear(twin.folder / "desk.json")
    count = len(plc.written("pump.request"))
    assert "taken from the checkpoint" in twin.start().alarm("orders")
    assert (list(listed(twin)), twin.get("state")["armed"]) == (GIVEN, False)

    twin.kill()
    tear(twin.folder / "checkpoint.json")
    assert "orders" in twin.start().alarms()
    assert (list(listed(twin)), len(plc.written("pump.request"))) == (GIVEN, count)
    twin.done("rearm")
    twin.until(lambda state: state["writing"] and "orders" not in active_alarms(state))

    back_up(twin.folder, "pausing", tmp_path / "backup.zip")
    twin.stop()
    shutil.rmtree(twin.folder)
    restore(tmp_path / "backup.zip", "pausing", twin.folder)
    assert "restored from a backup" in twin.start().get("state")["obstacle"]
    assert list(listed(twin)) == GIVEN


def test_a_stop_is_shown_with_its_pause_and_dosing_goes_on_once_it_is_called_off(plc, twin, run_twin):
    twin.start()
    assert "the twin pauses Pump from" in announce(twin, "300d", "2d")
    stop = twin.get("state")["stop"]
    edges = [moment(stop[key]) - moment(stop["from"]) for key in ("pause_from", "until", "pause_until")]
    assert edges == [timedelta(days=days) for days in (-2, 2, 3.5)]
    assert run_twin("announce", twin.path, "--data-dir", twin.folder).out.strip() == stop["text"]
    slip = run_twin("announce", twin.path, "--at", "2020-01-01", "--for", "2d", "--data-dir", twin.folder)
    assert (slip.status, twin.get("state")["stop"]["from"]) == (2, stop["from"]), slip.err

    done = announce(twin, "1d", "300d")
    assert "It replaces the stop" in done and "That pause begins now" in done
    writes(twin, plc, 0)
    assert announce(twin, "1d", "0") == "olga called off the stop. Dosing goes on, with no pause."
    count = len(plc.written("pump.request"))
    twin.until(lambda _: len(plc.written("pump.request")) > count + 3)
    assert plc.written("pump.request")[count + 1 :][:3] == pytest.approx([0.7] * 3)
    assert (twin.get("state")["stop"], listed(twin)) == (None, {})

    twin.start("stop_at=1000")
    assert twin.get("state")["stop"]
    assert "called off" in run_twin("announce", twin.path, "--for", "0", "--data-dir", twin.folder).out
    assert twin.get("state")["stop"] is None
    undo = listed(twin)["stop"]["undo"]
    twin.done(undo["route"], **undo["body"])
    assert twin.get("state")["stop"]


def test_an_edit_that_does_not_act_says_so_and_an_override_yields_only_with_an_event(plc, twin):
    twin.start().done("parameters", name="wanted", value=4)
    twin.edit("0.7 kg/d", "0.6 kg/d")
    twin.edit("100 m3/d", "110 m3/d")
    changes = twin.get("plant-file")["changes"]
    assert [change["acts"] for change in changes] == [False, False]
    done = twin.apply()
    assert all(change["text"] in done for change in changes)
    assert "does not act: the value that an operator has set stays, 4 kg/d" in done
    assert "does not act: the filter's estimate runs instead" in done
    assert "Wanted dose does not follow the plant file" in twin.get("plant-file")["overruled"][0]

    twin.edit("0.6 kg/d", "0.5 kg/d")
    assert "0.6 kg/d → 0.5 kg/d, but this edit does not act" in events(twin.start())
    writes(twin, plc, 4)
    twin.edit("knobs: [wanted]", "knobs: []")
    assert "no longer lets an operator set it" in twin.start().alarm("override.wanted")
    writes(twin, plc, 0.5)
    assert listed(twin) == {}


def test_two_operators_who_confirm_one_roll_back_go_back_one_version(twin):
    twin.start()
    for old, new in (("0.7 kg/d", "0.6 kg/d"), ("0.6 kg/d", "0.5 kg/d")):
        twin.edit(old, new)
        twin.apply()
    seen = twin.get("plant-file")["roll_back"]
    assert [change["text"] for change in seen["changes"]] == ["Wanted dose: 0.5 kg/d → 0.6 kg/d"]
    assert "+  wanted: {value: 0.6 kg/d" in seen["diff"]
    assert f"to {seen['version']}. Wanted dose: 0.5" in twin.done(
        "plant-file/rollback", version=seen["version"]
    )
    assert "runs already" in twin.refused("plant-file/rollback", version=seen["version"])
    assert twin.parameter("wanted") == (0.6, "kg/d")


def test_with_no_link_orders_are_stored_and_the_mode_can_be_lowered(plc, twin, no_plc):
    twin.start().alarm("limit.always")
    twin.after_ticks(24)
    twin.done("alarms/shelve", id="limit.always", reason="known", **{"for": "7d"})
    last = moment(twin.get("state")["time"])
    twin.kill()
    twin.start(no_plc, ticks=0)
    twin.done("manual", name="pump", value=0.2)
    twin.done("mode", mode="monitor")
    state = twin.get("state")
    audit = [moment(event["time"]) for event in state["events"] if event["signal"] == "audit"]
    assert abs(audit[0] - last) < timedelta(hours=12)  # the plant's clock is a day or more ahead of ours
    assert [alarm["state"] for alarm in state["alarms"] if alarm["id"] == "limit.always"] == ["shelved"]
    twin.kill()
    count = len(plc.written("pump.request"))
    state = twin.start().after_ticks(2)
    assert (state["mode"], list(listed(twin))) == ("monitor", ["mode", "manual.pump"])
    assert len(plc.written("pump.request")) == count


def test_audit_entries_carry_the_time_at_which_they_were_given_while_the_link_is_down(twin):
    with ExitStack() as stack:
        twin.start(f"opcua.endpoint={EmulatedPlc(stack, PLANT, SPEED).endpoint}")
    twin.until(lambda state: not state["connected"])
    began = time.monotonic()
    for value in (0.1, 0.2, 0.3):
        twin.done("manual", name="pump", value=value)
    state = twin.get("state")
    times = [moment(event["time"]) for event in state["events"] if event["signal"] in ("link", "audit")]
    assert timedelta(0) < times[-1] - times[-3] <= timedelta(seconds=time.monotonic() - began)
    assert state["actuators"]["pump"]["manual"] == pytest.approx(0.3)
    assert json.loads((twin.folder / "desk.json").read_text())["manual"] == {"pump": pytest.approx(300)}


def test_when_nothing_can_be_stored_only_what_is_safe_acts_and_a_restart_is_disarmed(plc, twin):
    twin.start()
    obstacles = [twin.folder / f"{name}.json.part" for name in ("desk", "checkpoint")]
    for path in obstacles:
        twin.until(lambda _, path=path: block(path))
    assert "cannot be stored" in twin.refused("parameters", name="wanted", value=2)
    assert "was not stored" in twin.done("manual", name="pump", value=0.1)
    writes(twin, plc, 0.1)
    assert "was not stored" in twin.done("mode", mode="advise")
    assert "cannot be stored" in twin.refused("mode", mode="control")
    twin.kill()
    for path in obstacles:
        path.rmdir()
    assert "could not be stored" in twin.start().alarm("orders")
    assert not twin.get("state")["armed"]


def block(path):
    """A folder in the place of the file that is written first. False while that file is being written."""
    try:
        path.mkdir()
    except FileExistsError:
        return False
    return True


def test_the_past_for_lab_results_outlasts_a_change_of_mode_or_file_and_one_too_old_says_so(twin):
    sampled = twin.start().after_ticks(2)["time"]
    assert "too old to be used" in twin.refused("lab", name="tank.A", value=9, at="8d")
    assert "It is not used" in twin.done("lab", name="tank.A", value=9, at="6d")
    twin.done("mode", mode="advise")
    twin.edit("0.7 kg/d", "0.6 kg/d")
    twin.apply()
    assert "not used" not in twin.done("lab", name="tank.A", value=9, at=sampled)
    twin.until(lambda _: "has corrected the model" in events(twin))


def test_an_accepted_plan_outlasts_changes_of_mode_and_a_restart_but_not_an_edit(tmp_path):
    for name in ("decay-model.yaml", "dosed.yaml"):
        shutil.copy(SMALL / name, tmp_path)
    slow = {"approval": "true", "lead": "59 d", "every": "60 d", "horizon": "60 d", "rounds": 1}
    sets = [f"scheduler.{key}={value}" for key, value in slow.items()]
    sets += ["console.highest_mode=control", "scheduler.max_error={}", "tick=12 h", "scheduler.max_saving=1"]
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, tmp_path / "dosed.yaml", 100_000, sets)
        twin = stack.enter_context(Operated(tmp_path / "dosed.yaml", tmp_path / "data", plc.endpoint, sets))
        plan = twin.start().until(lambda state: (state["plan"] or {}).get("status") == "waiting")["plan"]
        twin.done("plan", id=plan["id"], accept=True)
        accepted = plan | {"status": "ready", "seconds": None, "approved_by": "olga"}
        for mode in ("advise", "monitor", "control"):
            twin.done("mode", mode=mode)
        twin.kill()
        tear(twin.folder / "checkpoint.json")
        assert twin.start().get("state")["plan"] == accepted
        twin.edit("price: 1", "price: 2")
        assert "Plan 1, which olga approved, is withdrawn" in twin.apply()
        assert twin.until(lambda state: state["plan"])["plan"]["id"] == 2
