"""A master's thesis on J. Vollertsen's anoxic WATS concept (Aalborg University, about 2007).

Nothing is published on the pumped main; its figures are those of a reference calculation.
"""

from functools import cache

import numpy as np
import pytest

import twin


@cache
def run(scenario, span="2h", *, mean_from=None, members=1, every="0", **changes):
    plant = twin.load_plant("pressure-sewer", scenario.split(), changes)
    return twin.simulate(plant, span, mean_from=mean_from, members=members, every=every)


def design(part="NOx", **changes):
    return run("design", **changes).final[f"outlet.{part}"]


def pool(scenario, dose):
    return run(scenario, members=1000, dose=dose).by_member["final"]["outlet.NOx"]


def bottle(part):
    return run("bottle").final[f"outlet.{part}"]


def pilot(signal):
    return run("pilot", "10min").final[signal]


def hose(signal):
    return run("pilot", "1min", L_F=(0.02 - 0.01332) / 2).final[signal]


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


def about(centre, width):
    return centre - width, centre + width


# The check, how it is obtained, the published value, and the range that is accepted.
CHECKS = [
    ("design, 18.2 °C", lambda: design(T=18.2, dose=20), 10.5, about(10.5, 0.45)),
    ("design, 7.3 °C", lambda: design(T=7.3, dose=20), 14.5, about(14.5, 0.3)),
    ("design, slow diffusion", lambda: design(T=7.3, D_SS=0.7e-4, D_NOx=1.148e-4), 15.4, about(15.4, 0.3)),
    ("design SS", lambda: design("SS"), None, about(44.1, 1)),
    ("design XB", lambda: design("XB"), None, about(51.1, 1)),
    ("design NO3", lambda: design("NO3"), None, about(2.08, 0.25)),
    ("design NO2", lambda: design("NO2"), None, about(8.68, 0.15)),
    ("lab pool, 25: least", lambda: pool("lab-uncertainty", 25).min(), 1, (-1e-3, 4)),
    ("lab pool, 25: most", lambda: pool("lab-uncertainty", 25).max(), 20, (19, 22)),
    ("lab pool, 25: median", lambda: np.median(pool("lab-uncertainty", 25)), None, about(13.0, 0.7)),
    ("lab pool, 20: least", lambda: pool("lab-uncertainty", 20).min(), 0, (-1e-3, 0.1)),
    ("lab pool, 20: most", lambda: pool("lab-uncertainty", 20).max(), 16, (14.5, 17)),
    ("lab pool, 20: median", lambda: np.median(pool("lab-uncertainty", 20)), None, about(7.8, 0.7)),
    ("field pool: below 5", lambda: np.mean(pool("field-uncertainty", 8) < 5), 0.95, (0.91, 0.98)),
    ("field pool: exhausted", lambda: np.mean(pool("field-uncertainty", 8) < 0.05), 0.05, (0.02, 0.11)),
    ("pilot flux", lambda: pilot("nitrate_flux"), 7, about(7.16, 0.3)),
    ("pilot NUR", lambda: pilot("NUR"), 175, about(191, 8)),
    ("pilot film share", lambda: pilot("film_share"), 80, about(78, 3)),
    ("bottle SS", lambda: bottle("SS"), None, about(48.22, 0.05)),
    ("bottle XB", lambda: bottle("XB"), None, about(79.69, 0.05)),
    ("bottle XS1", lambda: bottle("XS1"), None, about(50.34, 0.05)),
    ("bottle NO3", lambda: bottle("NO3"), None, about(0.177, 0.05)),
    ("bottle NO2", lambda: bottle("NO2"), None, about(13.10, 0.05)),
    ("recipe mu", lambda: recipe()["mu"], None, about(3.94, 0.1)),
    ("recipe Y", lambda: recipe()["Y"], None, about(0.509, 0.015)),
    ("recipe XB", lambda: recipe()["XB"], None, about(58.4, 3)),
    ("Reynolds number", lambda: hose("reynolds"), 1665, about(1665, 0.005 * 1665)),
    ("wall shear", lambda: hose("wall_shear"), 2.95, about(2.953, 0.005 * 2.953)),
]


@pytest.mark.parametrize(("obtain", "accepted"), [pytest.param(c[1], c[3], id=c[0]) for c in CHECKS])
def test_the_closed_set_ups_give_the_known_values(obtain, accepted):
    assert accepted[0] <= obtain() <= accepted[1]


def third_day(scenario="controlled", **changes):
    return run(scenario, "3d", mean_from="2d", **changes).kpis


# The case, the reference's mean dose and mean NOx, and the accepted share of the volume in the band.
MAIN = [
    ("controller", {}, 9.96, 2.62, (97, 100)),
    ("constant 15", {"scenario": "constant-dose", "dose": 15}, 15, 7.21, (0, 100)),
    ("constant 21", {"scenario": "constant-dose", "dose": 21}, 21, 12.00, (0, 100)),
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
    kpis = third_day(**changes)
    assert kpis["mean_dose"] == pytest.approx(dose, abs=0.6)
    assert kpis["mean_nox"] == pytest.approx(nox, abs=0.3)
    assert band[0] <= kpis["volume_in_band_percent"] <= band[1] + 1e-6


def test_the_controller_needs_under_55_percent_of_a_constant_dose_of_21():
    assert third_day()["mean_dose"] < 0.55 * 21


@pytest.mark.slow
def test_a_constant_dose_of_15_runs_out_at_night():
    assert third_day("constant-dose", dose=15)["lowest_nox"] < 0.2


@pytest.mark.slow
def test_a_steady_flow_leaves_the_reference_s_nox():
    assert run("continuous", "1d", dose=12).final["outlet.NOx"] == pytest.approx(4.89, abs=0.3)


@pytest.mark.slow
def test_the_band_is_kept_with_an_inflow_and_a_growth_rate_that_the_twin_was_not_told_of():
    assert third_day("mismatch")["volume_in_band_percent"] >= 97


def test_the_full_kinetics_start_as_the_simplified_and_have_rates_of_their_own():
    def nitrite(**changes):
        return run("bottle full-kinetics", **changes).final["outlet.NO2"]

    assert nitrite() == pytest.approx(bottle("NO2"), rel=1e-6)
    assert nitrite(mu_b=0, q_b=0) > nitrite() + 3


def test_the_model_s_uptake_of_electrons_is_what_a_bottle_would_log():
    log = run("bottle", every="30s").to_pandas()
    logged = -np.gradient(5 * log["outlet.NO3"] + 3 * log["outlet.NO2"], log.index) / 14
    assert logged[1:200] == pytest.approx(log["NUR"].to_numpy()[1:200], rel=0.01)


@pytest.mark.parametrize(("flow", "warns"), [(90, False), (21, True)])
def test_a_slow_pump_brings_the_warning_of_low_wall_shear(run_twin, flow, warns):
    ran = run_twin("check", "pressure-sewer", "--scenario", "design", "--set", f"pump_flow={flow}")
    assert (ran.status, "wall shear is below 1 Pa" in ran.err) == (0, warns)
