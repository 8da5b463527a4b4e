"""Hysteresis, and the guard of a switch against a PLC that keeps no times of its own."""

import math
from itertools import pairwise
from random import Random

import pytest

from controllers.switching import AskedMove, Dwell, Spans, SwitchTimes, guard_switch, hysteresis, watch

NAN = math.nan
TIMES = SwitchTimes(least=Spans(5, 3), most=Spans(20, 12))
TIMER = Spans(8, 9)


def seen(active, elapsed, last):
    return Dwell(*map(float, vars(watch(active, elapsed, TIMES, 1, last)).values()))


@pytest.mark.parametrize(
    ("on_when", "off_when", "standing", "position"),
    [(1, 0, 0, 1), (0, 1, 1, 0), (0, 0, 1, 1), (0, 0, 0, 0), (1, 1, 0, 1), (0, 0, NAN, 0), (1, NAN, 1, NAN)],
)
def test_the_position_stands_between_the_two_conditions(on_when, off_when, standing, position):
    assert float(hysteresis(on_when, off_when, standing)) == pytest.approx(position, nan_ok=True)


@pytest.mark.parametrize("seed", range(5))
def test_no_wish_breaks_a_least_or_a_most_time(seed):
    random = Random(seed)
    active = wanted = 1
    dwell = Dwell()
    moves = []
    for now in range(600):
        wanted = random.choice([0, 1, NAN, 7, math.inf]) if random.random() < 0.15 else wanted
        dwell = seen(active, 1, dwell)
        if (request := float(guard_switch(wanted, dwell, AskedMove(), TIMES, TIMER, 1))) != active:
            active = request
            moves.append((now, active))
    spans = [(position, end - start) for (start, position), (end, _) in pairwise(moves)]
    assert {position for position, _ in spans} == {0, 1}
    assert all(5 <= span <= 20 if position else 3 <= span <= 12 for position, span in spans)


def test_after_a_gap_in_which_it_could_have_gone_and_come_back_the_time_counts_anew():
    on = Dwell(1, 10, 11)
    assert seen(1, 2.9, on) == Dwell(1, 12.9, 13.9)
    assert seen(1, 3, on) == Dwell(1, 0, 0)
    assert seen(0, 2, on) == Dwell(0, 0, 2)
    assert seen(NAN, 2, on) == on


def test_a_move_on_its_way_is_not_taken_back_within_its_least_time():
    requests = [guard_switch(0, Dwell(0, 6, 6), AskedMove(1, waited), TIMES, TIMER, 1) for waited in (4, 5)]
    assert list(map(float, requests)) == [1, 0]


def test_nothing_is_requested_of_a_switch_that_was_never_seen():
    assert math.isnan(float(guard_switch(1, Dwell(), AskedMove(), TIMES, TIMER, 1)))
