"""The guard on a continuous actuator: its limits, its rate and its pulses."""

import math
from dataclasses import replace

import numpy as np
import pytest

from controllers.guard import Guarded, GuardLimits, guard
from tests.controllers.readings import SEEDS, numbers, wild

NAN = math.nan
BOUNDS = GuardLimits(low=0, high=100, fallback=40, rate=5)


def obeyed(requests, bounds, active=40.0):
    """What is written to a PLC that takes each value at once."""
    last = Guarded()
    written = []
    for wanted in requests:
        last = numbers(guard(wanted, active, bounds, 1, last))
        written.append(active := last.value)
    return np.array(written)


@pytest.mark.parametrize("seed", SEEDS)
def test_guard_keeps_limits_and_rate_whatever_is_asked_and_whoever_else_writes(seed):
    rng = np.random.default_rng(seed)
    last = Guarded()
    active = 40.0
    for wanted in wild(rng, 300, 100):
        elapsed = rng.choice([0, 0.3, 1])
        last = numbers(guard(wanted, active, BOUNDS, elapsed, last))
        if math.isnan(active):
            assert math.isnan(last.value)
        else:
            assert 0 <= last.value <= 100
            assert abs(last.value - active) <= 5 * elapsed + 1e-9
        active = rng.choice([last.value, rng.uniform(0, 100), NAN], p=[0.8, 0.15, 0.05])


@pytest.mark.parametrize("wanted", [NAN, math.inf, -math.inf])
def test_a_request_that_is_no_number_ramps_to_the_fallback(wanted):
    assert obeyed([wanted] * 4, BOUNDS, active=52).tolist() == [47, 42, 40, 40]


@pytest.mark.parametrize("bound", ["low", "high", "rate", "ceiling"])
def test_nothing_is_written_while_a_bound_is_unknown(bound):
    assert np.isnan(obeyed([1e6], replace(BOUNDS, **{bound: NAN}))).all()


def test_a_plc_that_takes_no_write_is_never_asked_for_more_than_two_steps():
    last = Guarded()
    for wanted in [40, 40, *[100] * 20]:
        last = numbers(guard(wanted, 40, BOUNDS, 1, last))
        assert last.value <= 50


@pytest.mark.parametrize("seed", SEEDS)
def test_pulses_give_the_amount_that_was_asked_for(seed):
    requests = np.random.default_rng(seed).uniform(0.01, 1, 200) * (seed + 1) * 1.5
    written = obeyed(requests, replace(BOUNDS, minimum=10, rate=1e300))
    assert set(written) == {0, 10}
    assert np.abs(np.cumsum(written - requests)).max() <= 5 + 1e-9


def test_pulses_owe_no_more_than_one_pulse_after_the_daily_cap():
    last = Guarded()
    for _ in range(50):
        last = numbers(guard(3, 0, replace(BOUNDS, minimum=10, ceiling=4), 1, last))
        assert last.value == 0 and last.owed <= 10
