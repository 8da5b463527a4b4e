"""A batch dose: its caps, the cycles that may take one, and whether it arrived."""

import math
from dataclasses import replace

import numpy as np
import pytest

from controllers.dosing import DoseProgress, PlannedDose, guard_dose, is_open, went_astray
from tests.controllers.readings import SEEDS, numbers, wild

NAN = math.nan


@pytest.mark.parametrize("seed", SEEDS)
def test_a_guarded_dose_is_whole_and_within_its_caps_or_is_no_dose(seed):
    rng = np.random.default_rng(seed)
    for wanted in zip(*(wild(rng, 150, scale) for scale in (300, 1, 1)), strict=True):
        allowance = rng.uniform(0, 400)
        plan = numbers(guard_dose(PlannedDose(*wanted), 0, 240, 500, allowance))
        if np.isfinite(wanted).all():
            assert 0 <= plan.amount <= min(240, allowance)
            assert plan.start >= 0 and plan.amount <= 500 * plan.duration + 1e-9
        else:
            assert np.isnan([plan.amount, plan.start, plan.duration]).all()


@pytest.mark.parametrize(
    ("change", "takes"),
    [({}, 1), ({"ack": 7}, 0), ({"delivered": 1}, 0), ({"cycle_time": 2.6}, 0)]
    + [({part: NAN}, 0) for part in ("ack", "delivered", "cycle", "cycle_time")],
)
def test_only_a_cycle_that_is_known_to_have_had_no_dose_takes_one(change, takes):
    assert float(is_open(PlannedDose(100, 2, 1), replace(DoseProgress(7, 0, 6, 0), **change), 0.5)) == takes


@pytest.mark.parametrize(
    ("time", "delivered", "astray"), [(2.5, 10, 0), (3, 98, 0), (3, 60, 1), (3, 140, 1), (3, NAN, 1)]
)
def test_a_dose_is_judged_by_the_totaliser_once_it_should_be_over(time, delivered, astray):
    assert float(went_astray(PlannedDose(100, 2, 1), DoseProgress(7, time, 7, delivered), 0)) == astray
