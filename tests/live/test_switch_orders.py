"""A switch on the emulated plant: by hand, without its sensor, and in forecasts."""

from contextlib import ExitStack
from datetime import datetime
from itertools import pairwise

import pytest

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.processes import eventually

PLANT = ROOT / "tests" / "small_plants" / "switched.yaml"


@pytest.fixture
def start(tmp_path):
    def started(*sets, speed=3000, plc_sets=(), **options):
        plc = EmulatedPlc(stack, PLANT, speed, [*sets, *plc_sets])
        return plc, stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint, sets)).start(
            **options
        )

    with ExitStack() as stack:
        yield started


def moves(plc):
    """The plant's clock and the new position, by the PLC's own log."""
    changes = [entry for entry in plc.log() if (entry["event"], entry["tag"]) == ("change", "pump.active")]
    return [(entry["clock"], entry["value"]) for entry in changes[1:]]


def minutes(moved):
    return [(position, (end - began) / 60) for (began, position), (end, _) in pairwise(moved)]


def test_off_by_hand_waits_for_the_least_time_as_the_answer_says(start):
    plc, twin = start("actuators.pump.least_on=30 min", speed=600)
    twin.until(lambda state: state["writing"])
    answer = twin.done("manual", name="pump", value="off")
    held_until = twin.get("state")["actuators"]["pump"]["switch"]["held_until"]
    assert "set Pump by hand to off. It stays on for its least on time of 30 min." in answer
    assert (
        f"The first tick after {held_until[:16].replace('T', ' ')} asks the PLC to switch it off." in answer
    )
    assert "After each 90 min off, its most off time switches it on for 30 min." in answer
    assert [entry["text"] for entry in twin.get("state")["overrides"]] == ["Set by hand to off."]
    moved_at, position = eventually(lambda: moves(plc))[0]
    assert position == 0
    assert 0 <= moved_at - datetime.fromisoformat(held_until).timestamp() <= 2 * 60

    for value in (0.5, "50 %", "maybe", 1.000001):
        assert "this is a switch" in twin.refused("manual", name="pump", value=value)
    twin.until(lambda state: state["actuators"]["pump"]["value"] == 0)
    assert "It is off already." in twin.done("manual", name="pump", value=False)
    twin.done("mode", mode="advise")
    assert "Nothing is written for now: the mode is advise." in twin.done("manual", name="pump", value=1)


@pytest.mark.slow
def test_off_by_hand_outlasts_a_restart_and_yields_to_the_most_time(start):
    plc, twin = start()
    twin.done("manual", name="pump", value="off")
    twin.kill()
    twin.start().until(lambda state: state["writing"])
    first = len(moves(plc))
    moved = eventually(lambda: len(later := moves(plc)[first + 1 :]) >= 3 and later)
    assert dict(minutes(moved)) == pytest.approx({0: 90, 1: 16}, abs=1.5)


@pytest.mark.slow
def test_a_failed_sensor_leaves_the_switch_on_the_timers_times_and_says_so(start, site):
    plc, twin = start()
    site.panel(plc.endpoint, ["Drill.probe.failed"]).drill("probe.failed", 1)
    twin.until(lambda state: state["actuators"]["pump"]["switch"]["on_timer"])
    assert any("the times of the PLC's timer" in message for message in twin.alarms().values())
    first = len(moves(plc))
    moved = eventually(lambda: len(later := moves(plc)[first:]) >= 3 and later)
    assert dict(minutes(moved)) == pytest.approx({1: 30, 0: 40}, abs=1.5)


@pytest.mark.slow
def test_a_plc_that_holds_a_switch_longer_than_the_plant_file_says_raises_an_alarm(start):
    _, twin = start("low=0", "high=0", plc_sets=["actuators.pump.least_on=30 min"], speed=600)
    assert "Pump did not give what was asked" in twin.alarm("actuator.pump")


@pytest.mark.slow
def test_a_motor_that_does_not_run_raises_an_alarm(start, site):
    plc, twin = start("actuators.pump.tags.measured=pump.Running")
    eventually(lambda: len(moves(plc)) >= 3)
    assert not [event for event in twin.get("state")["events"] if "did not give" in event["message"]]
    site.panel(plc.endpoint, ["Drill.pump.empty"]).drill("pump.empty", 1)
    assert "Pump did not give what was asked" in twin.alarm("actuator.pump")


def test_a_forecast_runs_the_timer_unless_the_twin_is_in_control(start):
    _, twin = start(speed=60)
    twin.done("mode", mode="advise")
    twin.until(lambda state: not state["actuators"]["pump"]["in_control"])

    def levels(**change):
        status, answer = twin.ask("forecast", {"for": "6h", "signals": ["tank.A"], "members": 2, **change})
        assert status == 200, answer
        band = answer["bands"]["tank.A"]["p50"]
        return min(band[len(band) // 2 :]), max(band[len(band) // 2 :])

    # 30 min toward 20 and 40 min toward 0 repeat between these two.
    assert levels() == pytest.approx((5.87, 11.43), abs=0.6)
    assert levels(control=True) == pytest.approx((6, 14), abs=0.6)
    assert levels(set={"pump": True}) == pytest.approx((20, 20), abs=0.6)
    assert "is a switch" in twin.refused("forecast", **{"for": "1h", "set": {"pump": 0.5}})


@pytest.mark.slow
def test_a_least_time_that_an_operator_shortens_without_a_range_raises_an_alarm(start):
    _, twin = start("format=1", "parameters.rest.range=null")
    twin.done("parameters", name="rest", value="3 min")
    assert "its least off time is 3 min, where the plant file gives 10 min" in twin.alarm("widened.pump")


@pytest.mark.slow
def test_a_manual_value_of_a_set_point_is_dropped_when_that_becomes_a_switch(start):
    _, twin = start()
    twin.start("actuators.pump={type: setpoint, unit: '-', request: fill, fallback: 1, limits: [0, 1]}")
    twin.done("manual", name="pump", value=0.3)
    assert twin.start().get("state")["actuators"]["pump"]["manual"] is None
    assert any("Pump is a switch" in message for message in twin.alarms().values())
