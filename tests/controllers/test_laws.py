"""The control laws, on plain numbers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from controllers.laws import BlockInputs, BlockMemory, OutputSource, PiTerms, pi_step, smooth, value_step
from tests.controllers.readings import SEEDS, numbers, wild

NAN = math.nan
INPUTS = BlockInputs(low=0, high=200, fallback=50)
RUNNING = BlockMemory(70, OutputSource.LAW, 10)


def step(law, inputs=INPUTS, memory=RUNNING):
    return numbers(pi_step(law, inputs, memory))


def wild_run(seed, count=250):
    rng = np.random.default_rng(seed)
    memory = BlockMemory()
    for proportional, bias, when in zip(*(wild(rng, count, scale) for scale in (150, 80, 1)), strict=True):
        law = PiTerms(proportional, float(rng.choice([0, 0.01, 0.5, 3])), bias, has_bias=True)
        inputs = replace(INPUTS, when=0 if when < -1 else when, otherwise=-5, learning=rng.random() < 0.9)
        before = memory
        memory = step(law, inputs, memory)
        yield law, inputs, before, memory


@pytest.mark.parametrize("seed", SEEDS)
def test_pi_stays_within_its_limits_on_any_readings(seed):
    for *_, memory in wild_run(seed):
        assert 0 <= memory.output <= 200
        assert math.isfinite(memory.integral)


@pytest.mark.parametrize("seed", SEEDS)
def test_pi_leaves_a_limit_one_tick_after_its_error_turns_whatever_came_before(seed):
    tried = 0
    for *_, memory in wild_run(seed):
        if memory.output in (0, 200) and memory.source == OutputSource.LAW:
            inward = PiTerms(-1 if memory.output else 1, 0.1, 30, has_bias=True)
            assert step(inward, memory=step(inward, memory=memory)).output != memory.output
            tried += 1
    assert tried > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_pi_takes_up_each_new_law_where_the_last_one_stood(seed):
    changes = [
        (before.output, now.output)
        for _, _, before, now in wild_run(seed)
        if now.source in (OutputSource.LAW, OutputSource.FEED_FORWARD)
        and before.source not in (now.source, OutputSource.OFF, OutputSource.NONE)
    ]
    assert len(changes) > 3
    assert [now for _, now in changes] == pytest.approx([before for before, _ in changes], abs=1e-5)


def test_pi_adds_bias_integral_and_proportional_and_then_integrates():
    assert step(PiTerms(4, 0.25, 60, True)) == BlockMemory(74, OutputSource.LAW, 11)


def test_pi_integrates_up_to_a_limit_and_no_further():
    memory = RUNNING
    for _ in range(50):
        memory = step(PiTerms(40, 0.5), memory=memory)
    assert memory == BlockMemory(200, OutputSource.LAW, 160)


def test_pi_steps_down_to_feed_forward_which_still_follows_the_load_and_then_to_its_fallback():
    alone = step(PiTerms(NAN, 0.1, 55, True))
    assert (alone.output, alone.source) == (70, OutputSource.FEED_FORWARD)
    assert step(PiTerms(NAN, 0.1, 65, True), memory=alone).output == 80
    last = step(PiTerms(NAN, 0.1, NAN, True), memory=alone)
    assert (last.output, last.source) == (50, OutputSource.FALLBACK)


def test_pi_returns_from_where_the_plant_stands_when_the_fallback_was_not_yet_reached():
    assert step(PiTerms(9, 0.1, active=62), memory=BlockMemory(50, OutputSource.FALLBACK, 70)).output == 62


def test_pi_follows_the_plc_while_it_is_not_obeyed_and_takes_over_from_it():
    advising = step(PiTerms(9, 0.1, active=120, following=0))
    assert (advising.output, advising.source) == (129, OutputSource.TRACKING)
    assert step(PiTerms(9, 0.1, active=120), memory=advising).output == 120


def settled(law, memory, ticks=60):
    for _ in range(ticks):
        memory = step(replace(law, active=memory.output), memory=memory)
    return memory


def test_after_a_manual_value_pi_returns_to_the_integral_that_it_had_earned():
    law = PiTerms(2, 0, 60, True, fading=0.25, is_recent=1)
    by_hand = step(replace(law, active=150, following=0))
    first = step(replace(law, active=150), memory=by_hand)
    assert first.output == 150
    assert settled(law, first).output == pytest.approx(72, abs=1e-3)


def test_with_no_recent_integral_pi_keeps_the_plcs_value_as_its_working_point():
    law = PiTerms(9, 0, fading=0.25)
    first = step(replace(law, active=120), memory=BlockMemory())
    assert first.output == 120
    assert settled(law, first).output == pytest.approx(129, abs=1e-3)


def test_on_feed_forward_pi_keeps_its_usual_correction_and_not_that_of_the_last_sample():
    law = PiTerms(4, 0, 60, True, fading=0.25, averaging=0.01, is_recent=1)
    memory = step(replace(law, proportional=-50), memory=settled(law, RUNNING, 1000))
    alone = settled(replace(law, proportional=NAN), memory)
    assert (memory.output, alone.output) == pytest.approx((20, 73.5), abs=0.1)


def test_pi_resumes_after_a_pause_with_the_integral_that_it_had():
    paused = step(PiTerms(40, 0.5, 60), replace(INPUTS, when=0, otherwise=0))
    assert paused == BlockMemory(0, OutputSource.OFF, 10)
    assert step(PiTerms(0, 0.5, 60, active=0), memory=paused).output == 70


def test_pi_that_has_never_run_starts_from_the_plant_when_switched_on():
    idle = step(PiTerms(9, 0.1, active=120), replace(INPUTS, when=0), BlockMemory())
    assert step(PiTerms(9, 0.1, active=120), memory=idle).output == 120


@pytest.mark.parametrize(
    ("law", "inputs"), [({"blocked": 1}, {}), ({}, {"learning": 0}), ({"share": NAN}, {})]
)
def test_integral_rests_while_the_plant_cannot_follow(law, inputs):
    assert step(replace(PiTerms(4, 0.25), **law), replace(INPUTS, **inputs)).integral == 10


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("is_trim", [False, True])
def test_value_stays_within_its_limits_on_any_readings(seed, is_trim):
    rng = np.random.default_rng(seed)
    memory = BlockMemory(20)
    for reading, when in zip(wild(rng, 200, 300), wild(rng, 200, 1), strict=True):
        inputs = replace(INPUTS, when=0 if when < -1 else when, otherwise=rng.choice([NAN, 900]))
        memory = numbers(value_step(reading + is_trim * memory.output, inputs, memory, is_trim=is_trim))
        assert 0 <= memory.output <= 200


def test_a_trim_rests_when_it_cannot_learn_and_a_plain_value_does_not():
    inputs = replace(INPUTS, learning=0)
    assert float(value_step(90, inputs, RUNNING, is_trim=True).output) == 70
    assert float(value_step(90, inputs, RUNNING, is_trim=False).output) == 90


def test_an_unknown_limit_is_not_taken_for_none():
    inputs = replace(INPUTS, high=NAN)
    assert float(value_step(1e6, inputs, RUNNING, is_trim=False).output) == 50
    assert step(PiTerms(1e6, 0.1), inputs).output == 50


def test_smoothing_starts_at_the_first_value_and_never_hides_a_gap():
    assert float(smooth(10, NAN, 0.25)) == 10
    assert float(smooth(20, 10, 0.25)) == 12
    assert math.isnan(float(smooth(NAN, 10, 0.25)))
