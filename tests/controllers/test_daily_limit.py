"""What an actuator has given today is counted once, whatever the readings do."""

import math

import pytest

from controllers.daily_limit import DailyUse, DoseCount, RateCount, add_use, given_at_rate, given_in_doses
from controllers.dosing import DoseProgress
from tests.controllers.readings import numbers


def test_the_allowance_is_used_up_and_returns_at_midnight():
    use = add_use(3.9, 70, add_use(3.2, 50, DailyUse()))
    assert float(use.left_of(150)) == 30
    assert float(add_use(3.95, 70, use).left_of(150)) == 0
    assert float(add_use(4.0, 10, use).left_of(150)) == 140


def test_a_pump_counts_through_missed_ticks_but_only_since_midnight():
    given, _ = given_at_rate(3.75, 100, 100, RateCount(seen=3.25, rate=100))
    assert float(given) == pytest.approx(50)
    given, _ = given_at_rate(4.25, 100, 100, RateCount(seen=3.25, rate=100))
    assert float(given) == pytest.approx(25)


@pytest.mark.parametrize(("written", "rate"), [(80, 80), (math.nan, 60)])
def test_an_unread_pump_is_taken_to_run_as_it_was_told_or_last_seen(written, rate):
    given, count = given_at_rate(3.5, math.nan, written, RateCount(seen=3.25, rate=60))
    assert float(given) == pytest.approx(rate / 4)
    assert numbers(count) == RateCount(3.5, rate)


def test_a_totaliser_counts_each_litre_once_over_gaps_and_new_cycles():
    count = DoseCount()
    total = 0.0
    for cycle, delivered in [(1, 0), (1, 30), (1, math.nan), (1, 50), (2, 10), (2, 40), (4, 45)]:
        given, count = given_in_doses(DoseProgress(cycle, 0, cycle, delivered), count)
        total += float(given)
    assert total == 50 + 40 + 45


def test_a_totalisers_noise_does_not_count_the_dose_again():
    count = DoseCount()
    total = 0
    for cycle, delivered in [(1, 0.001), (1, 200), (1, 199.99), (1, 200), (2, 0.001), (2, 50)]:
        given, count = given_in_doses(DoseProgress(cycle, 0, cycle, delivered, tolerance=2), count)
        total += float(given)
    assert total == pytest.approx(250)
