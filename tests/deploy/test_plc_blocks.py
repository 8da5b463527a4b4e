"""The Structured Text blocks keep the protocol."""

import math

import pytest

from tests.deploy.structured_text import Block

# The pump of sbr-1.yaml, in litres and minutes. It may run for the first 60 minutes.
PUMP = {"RecipeAmount": 2.0, "RecipeStart": 10.0, "RecipeDuration": 30.0, "High": 10.0, "MaxFlow": 20 / 60}


def run_dose(block, minutes, cycle=1, **inputs):
    for minute in minutes:
        now = {"CycleNumber": cycle, "CycleMinutes": minute, "MayRun": minute < 60, "ScanSeconds": 60.0}
        block.scan(**PUMP, **now, **inputs, MeasuredFlow=block["Flow"])
    return block["Delivered"]


def test_the_twin_is_alive_only_while_its_heartbeat_moves():
    link = Block("TwinLink").scan(TwinHeartbeat=77, WatchdogSeconds=3.0, ScanSeconds=1.0)
    assert (link["TwinAlive"], link["Heartbeat"]) == (False, 1)
    assert [link.scan(TwinHeartbeat=78)["TwinAlive"] for _ in range(6)] == [True] * 4 + [False] * 2
    assert link.scan(TwinHeartbeat=79, Heartbeat=29_999)["TwinAlive"]
    assert link["Heartbeat"] == 0
    link.restart()
    assert not link.scan()["TwinAlive"]


@pytest.mark.parametrize(
    ("request_", "active"), [(1.5, 1.5), (9.0, 3.0), (-9.0, 0.5), (math.nan, 2), (math.inf, 2)]
)
def test_a_setpoint_written_before_the_first_heartbeat_is_taken_within_its_limits(request_, active):
    block = Block("TwinSetpoint").scan(Permitted=True, Fallback=2.0, Low=0.5, High=3.0)
    assert block.scan(Request=request_)["Active"] == 2
    assert block.scan(TwinAlive=True)["Active"] == active


@pytest.mark.parametrize("lost", ["TwinAlive", "Permitted"])
def test_a_setpoint_falls_back_and_its_old_request_does_not_return(lost):
    block = Block("TwinSetpoint").scan(TwinAlive=True, Permitted=True, Fallback=2.0, High=3.0, Request=1.0)
    assert [block.scan(**{lost: on})["Active"] for on in (True, False, True)] == [1, 2, 2]


def test_a_plc_that_restarts_in_mid_dose_does_not_dose_twice():
    block = Block("TwinDose")
    remote = {"TwinAlive": True, "Permitted": True}
    assert run_dose(block, range(16), **remote, Amount=6.0, Duration=30.0, Cycle=1) == pytest.approx(3)
    block.restart()
    assert run_dose(block, range(16, 70), **remote, Cycle=1) == pytest.approx(3)
    assert run_dose(block, range(70), cycle=2) == pytest.approx(2)


def test_idle_noise_of_the_flow_meter_is_not_summed_but_a_leak_is():
    block = Block("TwinDose")
    idle = PUMP | {"CycleNumber": 1, "ScanSeconds": 60.0}
    assert [block.scan(**idle, MeasuredFlow=flow)["Delivered"] for flow in (0.001, -0.002, 0.004)] == [
        0,
        0,
        0,
    ]
    assert block.scan(MeasuredFlow=0.1)["Delivered"] == pytest.approx(0.1)


def test_a_dose_slower_than_the_meters_cut_off_is_counted():
    plan = {"Amount": 0.06, "Duration": 30.0, "Cycle": 1}
    assert run_dose(Block("TwinDose"), range(70), TwinAlive=True, Permitted=True, **plan) == pytest.approx(
        0.06
    )


def test_an_abort_outlasts_silence_and_a_restart_but_not_its_cycle():
    block = Block("TwinDose")
    remote = {"TwinAlive": True, "Permitted": True}
    run_dose(block, range(5), **remote, Amount=6.0, Duration=30.0, Cycle=1)
    assert run_dose(block, [5], **remote, AbortCycle=1) == pytest.approx(1)
    block.restart()
    assert run_dose(block, range(6, 70), TwinAlive=False) == pytest.approx(1)
    assert run_dose(block, range(70), cycle=2) == pytest.approx(2)


AIR = {
    "TimerOnMinutes": 4,
    "TimerOffMinutes": 5,
    "LeastOnMinutes": 2,
    "LeastOffMinutes": 3,
    "ScanSeconds": 60.0,
}


def run_switch(block, minutes, **inputs):
    block.values |= AIR | inputs
    return "".join("#" if block.scan()["Active"] else "." for _ in range(minutes))


def test_a_switch_that_was_asked_off_runs_on_its_timer_once_the_twin_is_silent():
    block = Block("TwinSwitch")
    assert run_switch(block, 12, TwinAlive=True, Permitted=True, Request=False) == "##.........."
    assert run_switch(block, 18, TwinAlive=False) == "####.....####....."


def test_a_most_time_ends_what_the_twin_asks_for_one_least_time():
    asked_off = {"TwinAlive": True, "Permitted": True, "Request": False}
    assert run_switch(Block("TwinSwitch"), 18, MostOffMinutes=6, **asked_off) == "##......##......##"


def test_a_plc_that_restarts_keeps_a_least_time():
    block = Block("TwinSwitch")
    assert run_switch(block, 3, TwinAlive=True, Permitted=True, Request=False) == "##."
    block.restart()
    assert run_switch(block, 5, Request=True) == "...##"


def test_a_timer_that_is_set_too_short_keeps_the_least_times():
    assert run_switch(Block("TwinSwitch"), 10, TimerOnMinutes=0, TimerOffMinutes=0) == "##...##..."


def test_an_old_request_does_not_undo_the_timers_move():
    block = Block("TwinSwitch")
    assert run_switch(block, 8, TwinAlive=False, Permitted=True) == "####...."
    assert run_switch(block, 4, TwinAlive=True) == "...."
