"""The model that follows a PLC, and the state that is read from it."""

import math
from dataclasses import FrozenInstanceError

import pytest

from tests.plc.sbr_frames import SBR, frame
from twin import load_plant
from twin.following.live_model import LiveModel
from twin.following.state_reader import StateReader
from twin.plc.tags import bind
from twin.world.compiled_plant import compile_plant


@pytest.fixture(scope="module")
def compiled():
    return compile_plant(load_plant(SBR).with_real_sensors())


@pytest.fixture
def live_model(compiled):
    return LiveModel(compiled, bind(compiled.plant), "rodas", None)


def tick(live_model, *arguments, **more):
    return live_model.tick(frame(*arguments, **more), ["ethanol"], stale=False)


def test_a_dose_is_sent_until_it_is_acknowledged(live_model):
    assert list(tick(live_model, 0)) == [
        f"ethanol.{part}" for part in ("amount", "start", "duration", "cycle")
    ]
    assert tick(live_model, 0.1, since=0)["ethanol.cycle"] == 1
    assert tick(live_model, 0.2, since=0, **{"ethanol.ack": 1}) == {}


@pytest.mark.parametrize(
    "state",
    [
        {"step": 77},
        {"step": 0},
        {"step": 9},
        {"step": math.nan},
        {"step": 2},
        {"cycle": math.nan},
        {"since": -1},
    ]
    + [{f"ethanol.{part}": value} for part in ("delivered", "fault", "local") for value in (1, math.nan)],
    ids=str,
)
def test_when_in_doubt_no_dose_is_sent(live_model, state):
    assert tick(live_model, 0, **state) == {}


def test_the_model_follows_the_totaliser_and_the_reported_step(live_model):
    tick(live_model, 0)
    for count in range(1, 37):  # the PLC fills for three hours, and gives 20 L whatever was asked
        tick(live_model, count / 12, since=0, **{"ethanol.delivered": 0.02 * (count > 6)})
    estimates = StateReader(live_model).read(advises=True).estimates
    assert estimates["reactor.volume"].value == pytest.approx(950.02)
    assert estimates["reactor.phase"].value == 0


def test_a_cycle_that_was_not_seen_gives_no_kpi(live_model):
    tick(live_model, 0)
    tick(live_model, 8 * 3 + 4, step=3, cycle=4, since=8 * 3 + 3.5)
    state = StateReader(live_model).read(advises=True)
    assert state.estimates["reactor.volume"].value == pytest.approx(950.16, abs=0.01)
    assert state.kpis["n2o_percent"].value is None
    assert state.controllers["dose"].value is None


def test_a_dose_is_advised_in_the_operator_s_units_and_not_at_all_in_monitor(live_model):
    writes = tick(live_model, 0)
    reader = StateReader(live_model)
    assert reader.read(advises=True).actuators["ethanol"].advice == pytest.approx(
        {
            "amount": 1000 * writes["ethanol.amount"],
            "start": 24 * writes["ethanol.start"],
            "duration": 24 * writes["ethanol.duration"],
            "cycle": 1,
        }
    )
    silent = reader.read(advises=False)
    assert (silent.actuators["ethanol"].advice, silent.controllers) == ({}, {})


def test_a_tick_s_state_stays_as_it_is_when_the_next_tick_runs(live_model):
    reader = StateReader(live_model)
    tick(live_model, 0)
    first = reader.read(advises=True)
    before = repr(first)
    tick(live_model, 0.1, since=0, nox=71)
    assert reader.read(advises=True).readings["nox"].raw == 71
    assert repr(first) == before
    with pytest.raises(FrozenInstanceError):
        first.readings["nox"].raw = 71
