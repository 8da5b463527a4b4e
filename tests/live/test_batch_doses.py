"""What a cycle gets of a batch dose, and what the twin says of it. The emulated PLC's log is the witness."""

import csv
import json
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.processes import Panel

PLANT = ROOT / "tests" / "small_plants" / "short_sbr.yaml"
LATE_DOSE = [
    "actuators.pump.request={amount: 3 L, start: 35 min, duration: 20 min}",
    "actuators.pump.recipe={amount: 2 L, start: 40 min, duration: 15 min}",
]
DRILLS = ["permit", "write_lag", "pump.meter_offset", "pump.meter_noise"]


@pytest.fixture(scope="module")
def running_site(tmp_path_factory):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, 2000, LATE_DOSE)
        panel = Panel(plc.endpoint, [f"Drill.{name}" for name in DRILLS])
        stack.callback(panel.close)
        twin = stack.enter_context(Operated(PLANT, tmp_path_factory.mktemp("doses"), plc.endpoint))
        yield SimpleNamespace(plc=plc, panel=panel, twin=twin.start("tracking.members=0", *LATE_DOSE))


@pytest.fixture
def site(running_site):
    """Between two doses."""
    running_site.twin.until(lambda state: state["phase"] == "aerate")
    yield running_site
    for name in DRILLS:
        running_site.panel.drill(name, name == "permit")
    running_site.twin.done("manual", name="pump", value=None)


def dose(state):
    return state["actuators"]["pump"]["dose"]


def next_cycle(site, holds):
    cycle = site.twin.get("state")["cycle"]
    return site.twin.until(lambda state: state["cycle"] > cycle and holds(state))


def end_of(site, cycle):
    """The state when the cycle's dosing is over, and the litres that the PLC has really given."""
    state = site.twin.until(lambda state: state["cycle"] > cycle or dose(state)["over"])
    log = [entry for entry in site.plc.log() if entry["event"] == "change"]
    now = 0
    given = 0
    for entry in log:
        now = entry["value"] if entry["tag"] == "plc:cycle" else now
        if entry["tag"] == "pump.delivered" and now == cycle:
            given = max(given, entry["value"])
    return state, given


def test_a_latched_dose_is_told_truthfully_and_can_be_aborted_with_the_recipes_remainder(site):
    twin = site.twin
    assert "are over" in twin.refused("abort-dose", name="pump")
    twin.done("manual", name="pump", value="4 L")
    cycle = next_cycle(site, lambda state: dose(state)["source"] == "manual")["cycle"]
    told = twin.done("manual", name="pump", value=0)
    assert f"has latched a dose of 4 L, set by hand, for cycle {cycle}. That stands" in told
    assert "Abort dose" in told
    assert "has latched a dose of 4 L" in twin.done("manual", name="pump", value=None)
    assert dose(twin.get("state"))["source"] == "manual"
    assert f"the plant is in cycle {cycle}" in twin.refused("abort-dose", name="pump", cycle=cycle - 1)

    twin.done("abort-dose", name="pump", cycle=cycle)
    assert twin.done("abort-dose", name="pump", cycle=cycle).startswith("Nothing changes. The abort")
    assert json.loads((twin.folder / "desk.json").read_text())["aborts"] == {"pump": cycle}
    twin.until(lambda state: cycle in site.plc.written("pump.abort"))
    twin.after_ticks(1)
    site.panel.drill("permit", 0)  # without the abort, the recipe would now make it 2 L
    twin.until(lambda state: not state["permit"])
    assert "may not write now" in twin.refused("abort-dose", name="pump")
    told = twin.done("manual", name="pump", value=None)
    assert "not in control of it now" in told and "from the next cycle" not in told
    state, given = end_of(site, cycle)
    assert given < 1.9
    assert (dose(state)["source"], state["alarms"]) == ("aborted", [])


@pytest.mark.parametrize("lag", [0.05, *(pytest.param(lag, marks=pytest.mark.slow) for lag in (0, 0.2))])
def test_a_dose_arrives_whole_behind_a_lag_and_with_a_meter_that_is_a_little_off(site, lag):
    site.twin.until(lambda state: state["writing"])
    for name, value in {"write_lag": lag, "pump.meter_offset": 0.001, "pump.meter_noise": 0.002}.items():
        site.panel.drill(name, value)
    first = len(site.plc.log())
    cycle = next_cycle(site, lambda state: dose(state)["source"] not in ("open", "sent"))["cycle"]
    state, given = end_of(site, cycle)
    assert (dose(state)["source"], state["alarms"], given) == ("twin", [], pytest.approx(3))
    writes = [one for one in site.plc.log()[first:] if one["event"] == "write" and one["tag"][:5] == "pump."]
    assert [one["tag"] for one in writes[:4]] == ["pump.amount", "pump.start", "pump.duration", "pump.cycle"]


def test_a_meter_that_is_far_off_is_alarmed_and_its_cycles_are_not_the_twins(site, run_twin, tmp_path):
    site.panel.drill("pump.meter_offset", 0.5)
    state = next_cycle(site, lambda state: dose(state)["trouble"])
    assert "meter_tolerance" in site.twin.alarm("actuator.pump")
    assert (dose(state)["source"], state["actuators"]["pump"]["in_control"]) == ("recipe", False)
    assert end_of(site, state["cycle"])[1] == pytest.approx(2)
    site.twin.get("history?limit=1")  # which waits until all is stored
    out = tmp_path / "report.csv"
    assert run_twin("report", PLANT, "--data-dir", site.twin.folder, "--out", out).status == 0
    rows = {line["cycle"]: line for line in csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())}
    assert float(rows[str(state["cycle"])]["in_control_h [h]"]) == 0
    assert float(rows["1"]["in_control_h [h]"]) > 1
