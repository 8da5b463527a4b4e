"""Suspect sensors are left out, and real changes are not."""

import math

import numpy as np
import pytest

from tests.tracking.watch import Watch
from twin import InputError, load_plant
from twin.plant.sensors import Quality
from twin.tracking.channels import Channel

FAULTS = ("left out", "spike")


def sensor_faults(watch):
    return [message for _, _, message in watch.news if any(word in message for word in FAULTS)]


@pytest.fixture
def watch():
    """A twin that has had a day to find its plant."""
    return Watch().run(24)


def quality(watch, sensor):
    return Quality(watch.loop.screen.quality[watch.row(sensor), 0])


@pytest.mark.parametrize(
    ("scores", "told_at"), [([5] * 6 + [1] * 9, None), ([5] * 15, 12), ([1] + [5] * 14, 4)]
)
def test_a_twin_that_is_still_finding_its_plant_tells_of_no_misfit(scores, told_at):
    channel = Channel(load_plant("alternating-ditch").with_real_sensors(), "nh4", reads_contents=True)
    told = []
    for count, score in enumerate(scores, 1):
        channel.is_diverging(score, count)
        told += [count] * channel.misfits
    assert min(told, default=None) == told_at


def test_a_frozen_probe_is_left_out_after_half_an_hour(watch):
    last = float(watch.loop.screen.used[watch.row("nox"), 0]) + 1
    watch.run(2, nox=lambda value, hours: last)
    assert watch.first("NOx: the sensor is frozen") == pytest.approx(24.5)
    assert quality(watch, "nox") is Quality.FROZEN
    watch.run(0.5)
    assert watch.first("NOx: the sensor is used again") == pytest.approx(26)


def test_control_runs_on_an_estimate_only_while_it_is_sure():
    watch = Watch(overrides={"tracking.sensors.nox.estimate_within": 2.5}).run(24)
    errors = []
    while "nox" in watch.loop.vetting.estimated or not errors or watch.hour < 25:
        watch.run(1 / 12, nox=lambda value, hours: math.nan)
        used = watch.loop.screen.used[watch.row("nox"), 0]
        errors.append(used - watch.signal(watch.truth, "reactor.NOx")[0])
        assert watch.hour < 24 * 4
    assert watch.hour > 26
    assert math.isnan(errors[-1])
    assert np.nanmax(np.abs(errors)) < 3 * 2.5


def test_a_spike_reaches_neither_the_model_nor_control(watch):
    watch.run(1).run(1 / 12, nox=lambda value, hours: value + 80)
    assert quality(watch, "nox") is Quality.SPIKE
    true = watch.signal(watch.truth, "reactor.NOx")[0]
    assert watch.loop.screen.used[watch.row("nox"), 0] == pytest.approx(true, abs=10)
    assert watch.signal(watch.model, "reactor.NOx")[0] == pytest.approx(true, abs=5)
    assert watch.run(1).first("NOx: the sensor gave a spike") == pytest.approx(25 + 1 / 12)


def test_a_drifting_level_probe_is_left_out(watch):
    watch.run(24, level=lambda value, hours: value + 0.1 * hours / 24)
    assert 24 + 12 <= watch.first("Level: the sensor drifts") <= 24 + 16
    assert quality(watch, "level") is Quality.DRIFT


def test_ammonium_that_drifts_upward_is_reported_and_still_believed(watch):
    watch.run(40, nh4=lambda value, hours: value + 2 * hours / 24)
    assert watch.first("no longer fits Ammonium: it stays above")
    assert not sensor_faults(watch)


@pytest.mark.slow
@pytest.mark.parametrize("within", [pytest.param(48, marks=pytest.mark.xfail(reason="it takes 48.4 h")), 72])
def test_ammonium_that_drifts_downward_is_left_out(watch, within):
    watch.run(within, nh4=lambda value, hours: max(value - 2 * hours / 24, 0))
    assert watch.first("Ammonium: the sensor drifts")


@pytest.mark.slow
def test_drifting_nox_shows_at_last_as_a_misfit(watch):
    watch.run(60, nox=lambda value, hours: value + 10 * hours / 24)
    assert watch.first("no longer fits NOx")


def test_a_load_step_is_learned_and_blamed_on_no_sensor(watch):
    watch.truth["load_factor"] *= 1.2
    watch.run(16)
    assert watch.model["load_factor"][0] == pytest.approx(watch.truth["load_factor"][0], rel=0.05)
    assert not sensor_faults(watch)


@pytest.mark.parametrize("cause", ["bacteria", "unexplained"])
def test_tenfold_n2o_is_believed_and_the_model_is_blamed(watch, cause):
    watch.run(4)
    if cause == "bacteria":
        watch.truth["fD"] *= 10
    watch.run(8, **({} if cause == "bacteria" else {"n2o": lambda value, hours: min(10 * value, 10)}))
    assert watch.first("no longer fits N₂O") < 28.5
    assert not sensor_faults(watch)


def test_a_loss_of_nitrifiers_in_the_filter_is_reported():
    loss = {"events": [{"at": "20 min", "truth": {"X_ns": 3300}}]}
    watch = Watch("trickling-filter", ["real-sensors"], loss).run(0.75)
    label = watch.compiled.describe("X_ns").label
    assert 1 / 3 < watch.first(f"{label} has fallen") < 1 / 2
    assert watch.model["X_ns"][0] == pytest.approx(3300, rel=0.05)
    assert not sensor_faults(watch)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_healthy_week_raises_no_alarm(seed):
    assert Watch(seed=seed).run(7 * 24).news == []


def test_a_lab_result_counts_against_the_model_of_its_own_time():
    watch = Watch(overrides={"tracking.lab": {"reactor.TSS": {"noise": 5}}}).run(24)
    high = watch.signal(watch.model, "reactor.TSS")[0] + 40  # the volume, and so the TSS, is another by then
    sampled = watch.closed_loop.simulated.time
    members = watch.loop.tracker.ensemble.state
    watch.run(5)
    before = watch.signal(members, "reactor.TSS").copy()
    watch.loop.tracker.enter_lab_result("reactor.TSS", high, sampled)
    watch.loop.tracker.enter_lab_result("reactor.TSS", 9999, sampled - 2)
    watch.run(1 / 12)
    assert watch.signal(members, "reactor.TSS").mean() - before.mean() == pytest.approx(30, abs=15)
    assert watch.first("has corrected the model")
    assert watch.first("older than the twin remembers")


def test_the_filter_recovers_from_a_state_that_is_far_off_and_from_failed_members(watch):
    members = watch.loop.tracker.ensemble.state
    members["reactor.S_NO3"] += 150
    members["reactor.S_NH"][:5] = math.nan
    watch.run(3)
    assert watch.signal(watch.model, "reactor.NOx")[0] == pytest.approx(
        watch.signal(watch.truth, "reactor.NOx")[0], abs=6
    )
    assert np.isfinite(members.x).all()
    assert members["reactor.S_NH"].min() >= 0
    assert not sensor_faults(watch)


def test_an_analysers_sample_counts_once(monkeypatch):
    slow = {"sensors.nh4.interval": "30 min", "sensors.nh4.dead_time": "10 min"}
    slow |= {
        f"tracking.sensors.{name}": {"assimilate": False}
        for name in ("nox", "n2o", "do", "pH", "level", "kla", "cod")
    }
    watch = Watch(overrides=slow)
    readings = []
    monkeypatch.setattr(
        watch.loop.tracker.ensemble, "assimilate", lambda _, reading, __: readings.append(reading)
    )
    watch.run(2)
    assert len(readings) == len(set(readings)) == 4


@pytest.mark.parametrize(
    ("key", "value", "complaint"),
    [
        ("estimate.muAA", {"spread": "5 %"}, 'Did you mean "muA"'),
        ("estimate.muA", {"spread": "3 m"}, "wrong kind of unit"),
        ("sensors.nh3", {}, 'Did you mean "nh4"'),
        ("members", 3, "at least 8"),
    ],
)
def test_a_mistake_in_the_tracking_block_is_named(key, value, complaint):
    with pytest.raises(InputError, match=complaint):
        Watch(overrides={f"tracking.{key}": value})


def test_a_sensor_that_no_member_can_follow_does_not_blow_the_filter_up():
    thermometer = {"measures": "reactor1.T", "unit": "°C", "noise": 0.1}
    watch = Watch(
        "whitewater-kidney",
        ["real-sensors"],
        {"temperature": 35, "sensors.warmth": thermometer, "truth.mu": "mu"},
    )
    watch.run(30, warmth=lambda value, hours: value - 15)
    assert watch.signal(watch.model, "machine.S_S")[0] == pytest.approx(
        watch.signal(watch.truth, "machine.S_S")[0], rel=0.15
    )
    assert watch.first("no longer fits Temperature")
