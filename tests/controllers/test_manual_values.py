"""An operator's value takes the place of the controller's request."""

import math

from controllers.dosing import PlannedDose
from controllers.manual import dose_by_hand, setpoint_by_hand
from tests.controllers.readings import numbers


def test_a_manual_set_point_wins_even_when_it_is_zero():
    assert float(setpoint_by_hand(0, 2.5)) == 0
    assert float(setpoint_by_hand(math.nan, 2.5)) == 2.5


def test_a_manual_dose_is_given_at_the_times_of_the_recipe():
    requested = PlannedDose(amount=200, start=0.1, duration=0.02)
    assert numbers(dose_by_hand(80, requested, 0.15, 0.04)) == PlannedDose(80, 0.15, 0.04)
    assert numbers(dose_by_hand(math.nan, requested, 0.15, 0.04)) == requested
