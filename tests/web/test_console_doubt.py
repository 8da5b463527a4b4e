"""The SBR's NOx probe sticks at zero: a service on the emulator, and an operator at its console."""

import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated, active_alarms
from tests.needs import ROOT
from tests.web.at_the_console import answer, press, row, visit

SBR = "sludge-liquor-sbr"
# With no estimate to run on the dose has to fall back.
SETS = ["tracking.members=8", "tracking.sensors={}", "console.highest_mode=control"]


@pytest.fixture
def plc():
    with ExitStack() as stack:
        yield EmulatedPlc(stack, SBR, speed=6000)


@pytest.fixture
def twin(plc, tmp_path):
    path = tmp_path / "sbr.yaml"
    shutil.copy(ROOT / f"twin/library/plants/{SBR}.yaml", path)
    with Operated(path, tmp_path / "data", plc.endpoint, SETS) as twin:
        yield twin.start()


def test_a_stuck_probe_is_one_alarm_until_an_operator_vouches_for_it(site, plc, twin, page):
    panel = site.panel(plc.endpoint, ["Drill.nox.scale"])
    twin.after_ticks(4)
    assert "NOx is not in doubt" in twin.refused("vouch", name="nox")
    panel.drill("nox.scale", 0)
    doubt = it_is_alarmed_once(twin)
    it_outlasts_apply_a_change_of_mode_and_a_restart(twin, doubt)
    an_operator_vouches(twin, page)


def about_nox(state):
    return [key for key in active_alarms(state) if key.endswith((".nox", ".ethanol"))]


def it_is_alarmed_once(twin):
    message = twin.alarm("sensor.nox")
    assert "in doubt, and is left out" in message
    assert "leapt to under 1 g N/m3" in message
    assert "Ethanol dose runs on the controller's fallback (Ethanol needed" in message
    state = twin.after_ticks(3)
    assert about_nox(state) == ["sensor.nox"]
    assert [one["priority"] for one in state["alarms"] if one["id"] == "sensor.nox"] == ["high"]
    reading = state["readings"]["nox"]
    assert [reading[key] for key in ("quality", "raw", "value", "used")] == ["doubted", 0, None, None]
    return reading["doubt"]


def it_outlasts_apply_a_change_of_mode_and_a_restart(twin, doubt):
    twin.edit("label: Dose trim", "label: Trim")
    twin.apply()
    twin.done("mode", mode="advise")
    twin.until(lambda state: "In advise the twin runs nothing" in active_alarms(state)["sensor.nox"])
    twin.done("mode", mode="control")
    state = twin.start().after_ticks(4)
    assert (state["readings"]["nox"]["quality"], state["readings"]["nox"]["doubt"]) == ("doubted", doubt)
    assert about_nox(state) == ["sensor.nox"]
    events = twin.get("history?measurement=event&signal=nox&signal=alarm")["points"]
    assert len([event for event in events if "NOx: the sensor" in event["message"]]) == 2  # and its alarm


def an_operator_vouches(twin, page):
    page.goto(f"{twin.url}/#token={twin.token}")
    expect(page.get_by_role("main")).to_contain_text("0?")
    sensor = row(visit(page, "Control"), "Sensors", "nox")
    expect(sensor).to_contain_text("doubted")
    expect(sensor.get_by_role("button", name="This reading is right: NOx")).to_be_enabled()
    press(row(visit(page, "Alarms"), "Alarms", "sensor.nox"), "This reading is right: NOx")
    expect(page.get_by_role("dialog")).to_contain_text("It reads 0")
    answer(page, {}, "Confirm")
    assert "sensor.nox" not in twin.alarms()
    assert page.watch.errors == []
    page.goto("about:blank")
    state = twin.until(lambda state: any("no longer in doubt" in one["message"] for one in state["events"]))
    told = "\n".join(event["message"] for event in state["events"])
    assert "olga confirmed that the reading of NOx, 0 g N/m3, is right." in told
    assert "NOx: the sensor is no longer in doubt, and is used again." in told


@pytest.mark.slow
def test_maintenance_ends_a_limit_alarm_and_a_renamed_sensor_keeps_its_mark(site, plc, twin):
    site.panel(plc.endpoint, ["Drill.pH.offset"]).drill("pH.offset", -2)
    twin.alarm("limit.low_ph")
    for name in ("pH", "kla", "cod"):
        twin.done("maintenance", name=name, on=True)
    assert "limit.low_ph" not in twin.alarms()
    twin.edit("  kla: {label: Measured kLa,", "  air: {label: Measured kLa, tag: kla,")
    twin.edit("  cod: {label: COD of the liquor, measures: liquor.COD, preset: cod-lab}\n", "")
    state = twin.start().after_ticks(4)
    assert [name for name, reading in state["readings"].items() if reading["maintenance"]] == ["pH", "air"]
    assert '"cod" was under maintenance' in active_alarms(state)["maintenance.cod"]
    twin.done("alarms/acknowledge", id="maintenance.cod")
    assert "maintenance.cod" not in twin.alarms()
