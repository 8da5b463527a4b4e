"""The pressure sewer against a reference calculation of the same equations.

Nothing is published on the pumped main and its controller, so this is their only check.
"""

from functools import cache

import numpy as np
import pytest

from tests.bundled_runs.pressure_sewer import design, hose, pool, run, third_day
from tests.printed import printed


def bottle(part):
    return run("bottle").final[f"outlet.{part}"]


def pilot(signal):
    return run("pilot", "10min").final[signal]


@cache
def recipe():
    """The thesis's estimates from a bottle with nitrite in excess, logged every 30 s."""
    start = {"units.pipe.initial.NO2": 60, "dose": 0, "inlet_XS1": 0, "inlet_XS2": 0}
    log = run("bottle", "6h", every="30s", **start).to_pandas()
    time = log.index.to_numpy()
    uptake = -np.gradient(5 * log["outlet.NO3"] + 3 * log["outlet.NO2"], time) / 14
    first_hour = time <= 1 / 24
    peak = uptake.argmax()
    mu = np.polyfit(time[first_hour], np.log(uptake[first_hour]), 1)[0]
    end = peak + np.argmax(uptake[peak:] < 0.15 * uptake[peak])
    upkeep = 0.09 * (uptake[0] + uptake[peak]) / 2 * time[end]
    growth_yield = 1 - 8 * (np.trapezoid(uptake[: end + 1], time[: end + 1]) - upkeep) / 100
    return {
        "mu": mu,
        "Y": growth_yield,
        "XB": 8 * uptake[0] / (mu * ((1 - growth_yield) / growth_yield + 0.1)),
    }


# The check, how it is obtained, and the reference's value.
CHECKS = [
    ("design, 18.2 °C", lambda: design(T=18.2, dose=20), "10.76"),
    ("design, 7.3 °C", lambda: design(T=7.3, dose=20), "14.57"),
    ("design, slow diffusion", lambda: design(T=7.3, D_SS=0.7e-4, D_NOx=1.148e-4), "15.31"),
    ("design SS", lambda: design("SS"), "44.1"),
    ("design XB", lambda: design("XB"), "51.1"),
    ("design NO3", lambda: design("NO3"), "2.08"),
    ("design NO2", lambda: design("NO2"), "8.68"),
    ("pilot flux", lambda: pilot("nitrate_flux"), "7.16"),
    ("pilot NUR", lambda: pilot("NUR"), "191"),
    ("pilot film share", lambda: pilot("film_share"), "78"),
    ("bottle SS", lambda: bottle("SS"), "48.22"),
    ("bottle XB", lambda: bottle("XB"), "79.69"),
    ("bottle XS1", lambda: bottle("XS1"), "50.34"),
    ("bottle NO3", lambda: bottle("NO3"), "0.177"),
    ("bottle NO2", lambda: bottle("NO2"), "13.10"),
    ("recipe mu", lambda: recipe()["mu"], "3.94"),
    ("recipe Y", lambda: recipe()["Y"], "0.509"),
    ("recipe XB", lambda: recipe()["XB"], "58.4"),
    ("wall shear", lambda: hose("wall_shear"), "2.953"),
]


@pytest.mark.parametrize(("obtain", "reference"), [pytest.param(*row[1:], id=row[0]) for row in CHECKS])
def test_the_closed_set_ups_give_the_reference_values(obtain, reference):
    assert obtain() == printed(reference, rel=5e-4)  # these runs are short, so little error builds up


@pytest.mark.parametrize(("dose", "median"), [(25, 13.0), (20, 7.8)])
def test_uncertain_lab_rates_give_the_reference_median(dose, median):
    """The reference made other draws, hence the width."""
    assert np.median(pool("lab-uncertainty", dose)) == pytest.approx(median, abs=0.7)


# The case, the reference's mean dose and mean NOx, and the accepted share of the volume in the band.
MAIN = [
    ("controller", {}, 9.96, 2.62, (97, 100)),
    ("constant 15", {"scenario": "constant-dose", "dose": 15}, 15, 7.21, (12, 16)),
    ("constant 21", {"scenario": "constant-dose", "dose": 21}, 21, 12.00, (10, 14)),
    ("8 °C", {"T": 8}, 6.76, 2.58, (97, 100)),
    ("18 °C", {"T": 18}, 12.24, 2.65, (95, 100)),
    ("mu 3", {"mu": 3}, 7.11, 2.57, (97, 100)),
    ("mu 6", {"mu": 6}, 13.14, 2.66, (95, 100)),
    ("mu 6, no feedback", {"mu": 6, "K_i": 0}, 10.17, 1.01, (0, 85)),
    ("inlet SS 30", {"inlet_SS": 30}, 8.49, 2.58, (88, 100)),
    ("fixed residence", {"controllers.residence.value": "2.03 h"}, 8.11, 2.57, (0, 85)),
    ("a tick of 10 s", {"tick": "10 s"}, 9.96, 2.62, (97, 100)),
    ("real sensors", {"scenario": "real-sensors"}, 9.96, 2.62, (97, 100)),
]


@pytest.mark.parametrize(
    ("changes", "dose", "nox", "band"),
    [pytest.param(*row[1:], id=row[0], marks=[pytest.mark.slow] if row[1] else []) for row in MAIN],
)
def test_the_pumped_main_gives_the_reference_s_third_day(changes, dose, nox, band):
    """With feedback the reference leaves up to 0.2 more NOx, and doses as much more."""
    kpis = third_day(**changes)
    has_feedback = changes.get("scenario") != "constant-dose" and changes.get("K_i") != 0
    assert kpis["mean_dose"] == pytest.approx(dose, abs=0.6 if has_feedback else 0.1)
    assert kpis["mean_nox"] == pytest.approx(nox, abs=0.3 if has_feedback else 0.1)
    assert band[0] <= kpis["volume_in_band_percent"] <= band[1] + 1e-6


def test_the_controller_needs_under_55_percent_of_a_constant_dose_of_21():
    assert third_day()["mean_dose"] < 0.55 * 21


@pytest.mark.slow
def test_a_steady_flow_leaves_the_reference_s_nox():
    assert run("continuous", "1d", dose=12).final["outlet.NOx"] == printed("4.89")


def test_the_full_kinetics_start_as_the_simplified_and_have_rates_of_their_own():
    def nitrite(**changes):
        return run("bottle full-kinetics", **changes).final["outlet.NO2"]

    assert nitrite() == pytest.approx(bottle("NO2"), rel=1e-6)
    assert nitrite(mu_b=0, q_b=0) > nitrite() + 3


def test_the_model_s_uptake_of_electrons_is_what_a_bottle_would_log():
    log = run("bottle", every="30s").to_pandas()
    logged = -np.gradient(5 * log["outlet.NO3"] + 3 * log["outlet.NO2"], log.index) / 14
    assert logged[1:200] == pytest.approx(log["NUR"].to_numpy()[1:200], rel=0.01)
