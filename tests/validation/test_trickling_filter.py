"""T. Wik (1998), Nitrifikation i biobädd, Chalmers University of Technology. See wik.py."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import least_squares

import twin
from tests.validation import wik
from twin.studies.profiles import final_profiles, with_profiles

FLOW = 792 / 86400  # m3/s
pulse = cache(wik.pulse)
step = cache(wik.step)


@cache
def plant(scenario):
    return with_profiles(twin.load_plant("trickling-filter", [scenario]))


@cache
def steady(scenario):
    return twin.steady(plant(scenario))


def outlet(scenario, part):
    return steady(scenario).final[f"outlet.{part}"]


def nitrogen_gained(scenario):
    return outlet(scenario, "TN") - steady(scenario).final["inlet.TN"]


def recovered():
    return FLOW * np.trapezoid(pulse()["Li"], pulse().index)


def residence():
    return np.average(pulse().index - wik.PULSE_DEAD_TIME, weights=pulse()["Li"])


def half_way(curve):
    share = (curve - curve.iloc[0]) / (curve.iloc[-1] - curve.iloc[0])
    after = int(np.argmax(share >= 0.5))
    return np.interp(0.5, share.iloc[after - 1 : after + 1], share.index[after - 1 : after + 1])


# The check, how it is obtained, the measured value, and the centre and half-width of what is accepted.
# The centre is that of a reference calculation, except for ammonium at high load.
CHECKS = [
    ("pulse peak", lambda: pulse()["Li"].max(), 1.684, 1.69, 0.04),
    ("pulse peak time", lambda: pulse()["Li"].idxmax(), 195, 194, 6),
    ("lithium recovered", recovered, 3.91, 3.91, 0.005 * 3.91),
    ("mean residence", residence, None, 299.1, 2.991),
    ("low NH4", lambda: outlet("low-load", "NH4"), 0.17, 0.12, 0.03),
    ("low NO2", lambda: outlet("low-load", "NO2"), 0.19, 0.16, 0.03),
    ("low ALK", lambda: outlet("low-load", "ALK"), 3.88, 3.86, 0.02),
    ("high NH4", lambda: outlet("high-load", "NH4"), 3.28, 3.28, 0.22),
    ("high NO2", lambda: outlet("high-load", "NO2"), 1.22, 1.40, 0.06),
    ("high ALK", lambda: outlet("high-load", "ALK"), 4.42, 4.21, 0.04),
    ("low N balance", lambda: nitrogen_gained("low-load"), None, 0, 0.001),
    ("high N balance", lambda: nitrogen_gained("high-load"), None, 0, 0.001),
    ("half-way ALK", lambda: half_way(step()["ALK"]), 259, 198, 15),
    ("half-way NO2", lambda: half_way(step()["NO2"]), 349, 362, 15),
    ("half-way NH4", lambda: half_way(step()["NH4"]), 396, 426, 15),
    ("lowest N", lambda: step()["TN"].min(), 12.7, 13.88, 0.1),
    ("lowest N time", lambda: step()["TN"].idxmin(), 340, 431, 25),
    ("half-way NH4, no adsorption", lambda: half_way(step(k=0)["NH4"]), None, 304, 15),
    ("lowest N, no adsorption", lambda: step(k=0)["TN"].min(), None, 14.98, 0.05),
    ("reduced flow NH4", lambda: outlet("reduced-flow", "NH4"), None, 0.98, 0.12),
    ("inhibition NH4", lambda: outlet("inhibition", "NH4"), None, 4.8, 0.25),
]
# The test, the component, the reference calculation's RMSE and the most that is accepted.
ERRORS = [
    (pulse, wik.PULSE["Li"], 0.068, 0.08),
    (step, wik.STEP["NH4"], 0.19, 0.28),
    (step, wik.STEP["NOx"], 0.72, 0.9),
    (step, wik.STEP["NO2"], 0.10, 0.13),
    (step, wik.STEP["ALK"], 0.16, 0.20),
]


@pytest.mark.parametrize(("obtain", "centre", "width"), [pytest.param(c[1], *c[3:], id=c[0]) for c in CHECKS])
def test_outlet_is_as_the_reference_has_it(obtain, centre, width):
    assert obtain() == pytest.approx(centre, abs=width)


@pytest.mark.parametrize(
    ("run", "measured", "most"), [pytest.param(*e[:2], e[3], id=e[1].name) for e in ERRORS]
)
def test_outlet_follows_the_measurements(run, measured, most):
    assert wik.rmse(run(), measured) <= most


@pytest.mark.parametrize(("scenario", "cells"), [("low-load", 2), ("high-load", 9)])
def test_oxygen_runs_out_at_the_wall_where_ammonium_is_plentiful(scenario, cells):
    profiles = final_profiles(plant(scenario), steady(scenario)).values()
    assert [profile.film["O2"][-1] < 0.1 for profile in profiles] == [True] * cells + [False] * (9 - cells)


def test_sensor_shows_the_outlet_a_dead_time_late():
    loaded = twin.load_plant("trickling-filter", ["lithium-pulse", "real-sensors"], {"sensors.li.noise": 0})
    table = twin.simulate(loaded, "10min").to_pandas()
    late = np.interp(table.index - wik.PULSE_DEAD_TIME / 86400, table.index, table["outlet.Li"])
    assert table["li"].to_numpy() == pytest.approx(late, abs=1e-6)


def refit():
    def misfit(values):
        return wik.misfit(wik.pulse(V=values[0], L=values[1] / 1000), wik.PULSE["Li"])

    return least_squares(misfit, [1.4, 0.7], diff_step=0.01, xtol=1e-3).x


@pytest.mark.slow
def test_volume_and_thickness_are_found_again_from_the_pulse():
    volume, thickness_mm = refit()
    assert volume == pytest.approx(1.68, abs=0.04)
    assert thickness_mm == pytest.approx(0.94, abs=0.06)
