"""Two SBRs on an emulated PLC that ends a phase on a reading. The PLC's log is the witness."""

from contextlib import ExitStack
from itertools import pairwise
from types import SimpleNamespace

import pytest

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.processes import Panel

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"
AERATE = 2  # the step


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, 6000)
        panel = Panel(plc.endpoint, ["Drill.nh4.scale", "Drill.b_pump.empty"])
        stack.callback(panel.close)
        twin = stack.enter_context(Operated(PLANT, tmp_path_factory.mktemp("phases"), plc.endpoint))
        yield SimpleNamespace(plc=plc, panel=panel, twin=twin.start())


def until_next(site, sbr, phase):
    site.twin.until(lambda state: state["sbrs"][sbr]["phase"] != phase)
    return site.twin.until(lambda state: state["sbrs"][sbr]["phase"] == phase)


def last_aeration(site):
    """In minutes."""
    steps = [entry for entry in site.plc.log() if entry["tag"] == "plc:step:a"]
    return [(end["clock"] - one["clock"]) / 60 for one, end in pairwise(steps) if one["value"] == AERATE][-1]


def test_the_plc_ends_aeration_on_the_twins_threshold_and_on_the_fixed_time_when_told_of_a_lie(site):
    state = until_next(site, "a", "draw")
    assert 95 < last_aeration(site) < 115  # 145 min at the PLC's own threshold
    assert state["actuators"]["a_pump"]["value"] == pytest.approx(3)
    assert set(site.plc.written("nh4.doubt")) == {0}

    until_next(site, "a", "aerate")
    site.panel.drill("nh4.scale", 0)
    assert "The twin asks it to use the fixed time" in site.twin.alarm("sensor.nh4")
    until_next(site, "a", "anoxic")
    assert last_aeration(site) == pytest.approx(150, abs=3)
    audit = site.twin.get("history?measurement=setpoint&signal=nh4.doubt")["points"]
    assert (1, "confirmed") in {(point["value"], point["outcome"]) for point in audit}


@pytest.mark.slow
def test_a_dose_that_is_not_given_is_an_event_and_an_alarm_of_its_own_sbr(site):
    until_next(site, "b", "aerate")
    site.panel.drill("b_pump.empty", 1)
    cycle = until_next(site, "b", "aerate")["sbrs"]["b"]["cycle"]
    assert "did not give what was asked" in site.twin.alarm("actuator.b_pump")
    events = site.twin.get("history?measurement=event&signal=b_pump")["points"]
    told = f"Cycle {cycle}: {cycle} L of Carbon to B was requested, and 0 L was given."
    assert told in [event["message"] for event in events]
    assert "actuator.a_pump" not in site.twin.alarms()
