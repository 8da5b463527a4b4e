"""Which faults are a cause for which alarm."""

from dataclasses import replace

import pytest

from tests.live.states import twin_state
from twin import load_plant
from twin.live.alarms.conditions import AlarmConditions
from twin.live.faults import ServiceFaults
from twin.world.compiled_plant import compile_plant


@pytest.fixture(scope="module")
def compiled():
    return compile_plant(load_plant("step-feed-cascade"))


@pytest.fixture
def changes():
    return []


@pytest.fixture
def faults(compiled, changes):
    return ServiceFaults(compiled.plant, "the PLC", lambda *change: changes.append(change))


def causes(compiled, faults, state):
    found = AlarmConditions(compiled).find(state, faults, lambda _: False)
    return {name: cause.message for name, cause in found.items() if cause}


def test_a_filling_spool_and_a_filling_disk_each_raise_an_alarm(compiled, faults):
    def raised(share, free):
        history = replace(twin_state().history, spool_share=share, free_bytes=free)
        return list(causes(compiled, faults, twin_state(history=history)))

    assert (raised(0.4, 1e9), raised(0.6, None), raised(0, 1e8)) == ([], ["spool"], ["disk"])


def test_points_that_are_set_aside_raise_an_alarm(compiled, faults):
    history = replace(twin_state().history, refused=1200)
    assert "1,200" in causes(compiled, faults, twin_state(history=history))["refused"]


def test_a_fault_is_a_cause_while_it_stands_and_is_logged_only_when_it_changes(compiled, faults, changes):
    state = twin_state(time="2026-03-02T00:00:00+00:00")
    faults.writes.report("Refused.")
    faults.writes.report("Refused.")
    assert causes(compiled, faults, state) == {"writes": "Refused."}
    faults.writes.report(None)
    assert causes(compiled, faults, state) == {}
    assert [message for _, message, _ in changes] == ["Refused.", None]


def test_without_a_link_its_fault_is_the_one_cause(compiled, faults):
    faults.writes.report("Refused.")
    faults.plc.report("Readings are stale.")
    faults.link.report("No route.")
    state = twin_state(time="2026-03-02T00:00:00+00:00", plc_alive=False)
    assert causes(compiled, faults, state) == {"link": "Readings are stale."}
    assert causes(compiled, faults, replace(state, connected=False)) == {"link": "No route."}
