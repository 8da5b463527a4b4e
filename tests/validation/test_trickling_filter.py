"""The trickling filter against the measurements of T. Wik (1998), which wik.py holds."""

import numpy as np
import pytest

from tests.bundled_runs.trickling_filter import outlet, pulse, step
from tests.printed import printed
from tests.validation import wik

FLOW = 792 / 86400  # m3/s
# The test, the component, and the most RMSE that is accepted.
ERRORS = [
    (pulse, wik.PULSE["Li"], 0.08),
    (step, wik.STEP["NH4"], 0.28),
    (step, wik.STEP["NOx"], 0.9),
    (step, wik.STEP["NO2"], 0.13),
    (step, wik.STEP["ALK"], 0.20),
]


@pytest.mark.parametrize(("run", "measured", "most"), [pytest.param(*e, id=e[1].name) for e in ERRORS])
def test_outlet_follows_the_measurements(run, measured, most):
    assert wik.rmse(run(), measured) <= most


def test_all_the_lithium_that_was_dosed_comes_out():
    assert FLOW * np.trapezoid(pulse()["Li"], pulse().index) == printed("3.91")


def test_ammonium_at_high_load_is_the_measured_one():
    """The samples on the step's plateau scatter from 3.18 to 3.40."""
    assert outlet("high-load", "NH4") == pytest.approx(3.28, abs=0.22)
