"""The life of an alarm."""

import pytest

from twin import InputError
from twin.live.alarms.alarm_list import AlarmList, Cause

HIGH = Cause("Ammonium is high.", "Check the air.", "high", delay=60)


@pytest.fixture
def alarms():
    return AlarmList([])


def see(alarms, now, cause):
    return [change for change, _ in alarms.update(now, {"nh4": cause}, {"nh4"})]


def states(alarms):
    return [alarm.state for alarm in alarms.listed()]


def raise_it(alarms):
    assert see(alarms, 0, HIGH) + see(alarms, 60, HIGH) == ["raised"]


def test_a_cause_must_last_for_its_delay_and_is_raised_once(alarms):
    causes = [(0, HIGH), (50, None), (70, HIGH), (120, HIGH), (130, HIGH), (900, HIGH)]
    assert [see(alarms, *each) for each in causes] == [[], [], [], [], ["raised"], []]


def test_an_alarm_stays_until_it_has_cleared_and_been_acknowledged(alarms):
    raise_it(alarms)
    assert alarms.calls_out()
    assert (see(alarms, 70, None), states(alarms)) == (["cleared"], ["cleared"])
    alarms.acknowledge("nh4", "olga")
    assert states(alarms) == []


def test_an_acknowledged_alarm_calls_nobody_out_and_goes_when_it_clears(alarms):
    raise_it(alarms)
    alarms.acknowledge("nh4", "olga")
    assert (states(alarms), alarms.calls_out()) == (["acknowledged"], False)
    see(alarms, 70, None)
    assert states(alarms) == []


def test_a_chattering_cause_is_one_call(alarms):
    brief = Cause("Ammonium is high.", "Check the air.")
    changes = [change for now in range(10) for change in see(alarms, now, None if now % 2 else brief)]
    assert changes.count("raised") == 1


def test_a_shelved_alarm_is_silent_and_comes_back_by_itself(alarms):
    raise_it(alarms)
    alarms.shelve("nh4", 60, 3600)
    assert see(alarms, 100, None) + see(alarms, 200, HIGH) + see(alarms, 300, HIGH) == []
    assert (states(alarms), alarms.calls_out()) == (["shelved"], False)
    assert (see(alarms, 3660, HIGH), states(alarms)) == (["raised"], ["unacknowledged"])
    with pytest.raises(InputError, match="at most 7 d"):
        alarms.shelve("nh4", 0, 8 * 86_400)


def test_an_alarm_that_cannot_be_judged_stays_and_one_that_no_longer_exists_clears(alarms):
    raise_it(alarms)
    assert list(alarms.update(70, {}, {"nh4"})) == []
    assert [change for change, _ in alarms.update(80, {}, set())] == ["cleared"]


def test_an_acknowledged_alarm_calls_anew_when_its_cause_grows_more_urgent(alarms):
    see(alarms, 0, Cause("It has failed.", "Clean it."))
    alarms.acknowledge("nh4", "olga")
    assert see(alarms, 10, HIGH) + see(alarms, 20, HIGH) == ["raised"]
    assert [(one.priority, one.advice) for one in alarms.listed()] == [("high", HIGH.advice)]
    assert alarms.calls_out()
