"""Nitrate dosing on the pumped main, with and without its controller."""

import pytest

from tests.bundled_runs.pressure_sewer import third_day


@pytest.mark.slow
def test_a_constant_dose_of_15_runs_out_at_night():
    assert third_day("constant-dose", dose=15)["lowest_nox"] < 0.2


@pytest.mark.slow
def test_the_band_is_kept_with_an_inflow_and_a_growth_rate_that_the_twin_was_not_told_of():
    assert third_day("mismatch")["volume_in_band_percent"] >= 97
