"""A forecast is given the recorded future of the inputs that are named as known, and of no other."""

import numpy as np
import pandas as pd
import pytest

from tests.needs import ROOT
from twin import InputError, replay

TANK = ROOT / "tests/small_plants/dosed-tank.yaml"


@pytest.fixture
def steps(tmp_path):
    """The feed gets stronger by 10 g/m³ after 3 h, and the pump adds another 5 after 6 h."""
    hours = np.arange(0, 10, 0.25)
    nh4 = 10 - 10 * np.expm1(-np.maximum(hours - 3, 0)) - 5 * np.expm1(-np.maximum(hours - 6, 0))
    columns = {"nh4": nh4, "meter": 10 + 10 * (hours >= 3), "pump": 500 * (hours > 6)}
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(hours, "h")
    pd.DataFrame(columns, times.rename("time")).to_csv(tmp_path / "steps.csv")
    return tmp_path / "steps.csv"


def errors(path, known):
    table = replay(TANK, path, horizons=["2h"], known=known).to_pandas()
    return (table["nh4"] - table["nh4.forecast_2h"]).to_numpy()


def test_with_all_inputs_known_a_true_model_makes_no_error(steps):
    assert np.nanmax(abs(errors(steps, ["meter", "pump"]))) < 0.01


def test_an_input_that_is_not_named_stays_unknown(steps):
    surprise = -np.expm1(-2)
    assert errors(steps, ["meter"])[[4 * 5, 4 * 8]] == pytest.approx([0, 5 * surprise], abs=0.01)
    assert errors(steps, ["pump"])[4 * 5] == pytest.approx(10 * surprise, abs=0.01)


def test_the_table_says_that_an_input_was_known(steps, run_twin):
    ran = run_twin("replay", TANK, steps, "--horizons=2h", "--known=pump", "--known=meter")
    assert "recorded future of Liquor pump, Feed meter" in ran.out


def test_only_a_recorded_input_can_be_known(steps):
    with pytest.raises(InputError, match=r'"nh4" is no actuator.*Choose from: meter, pump'):
        replay(TANK, steps, known=["nh4"])
    pd.read_csv(steps).drop(columns="pump").to_csv(steps, index=False)
    with pytest.raises(InputError, match='no values of "pump"'):
        replay(TANK, steps, known=["pump"])
