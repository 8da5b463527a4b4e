"""The trickling filter against a reference calculation of the same equations."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import twin
from tests.bundled_runs.trickling_filter import outlet, plant, pulse, steady, step
from tests.printed import printed
from tests.validation import wik
from twin.studies.profiles import final_profiles


def nitrogen_gained(scenario):
    return outlet(scenario, "TN") - steady(scenario).final["inlet.TN"]


def residence():
    return np.average(pulse().index - wik.PULSE_DEAD_TIME, weights=pulse()["Li"])


def half_way(curve):
    share = (curve - curve.iloc[0]) / (curve.iloc[-1] - curve.iloc[0])
    after = int(np.argmax(share >= 0.5))
    return np.interp(0.5, share.iloc[after - 1 : after + 1], share.index[after - 1 : after + 1])


def seconds(time):
    """The outlet is sampled every 2 s, and two samples are allowed."""
    return pytest.approx(time, abs=4)


# The check, how it is obtained, the measured value, and that of the reference calculation.
CHECKS = [
    ("pulse peak", lambda: pulse()["Li"].max(), 1.684, printed("1.69")),
    ("pulse peak time", lambda: pulse()["Li"].idxmax(), 195, seconds(194)),
    ("mean residence", residence, None, printed("299.1")),
    ("low NH4", lambda: outlet("low-load", "NH4"), 0.17, printed("0.12")),
    ("low NO2", lambda: outlet("low-load", "NO2"), 0.19, printed("0.16")),
    ("low ALK", lambda: outlet("low-load", "ALK"), 3.88, printed("3.86")),
    ("high NO2", lambda: outlet("high-load", "NO2"), 1.22, printed("1.40")),
    ("high ALK", lambda: outlet("high-load", "ALK"), 4.42, printed("4.21")),
    ("low N balance", lambda: nitrogen_gained("low-load"), None, pytest.approx(0, abs=1e-6)),
    ("high N balance", lambda: nitrogen_gained("high-load"), None, pytest.approx(0, abs=1e-6)),
    ("half-way ALK", lambda: half_way(step()["ALK"]), 259, seconds(198)),
    ("half-way NO2", lambda: half_way(step()["NO2"]), 349, seconds(362)),
    ("half-way NH4", lambda: half_way(step()["NH4"]), 396, seconds(426)),
    ("lowest N", lambda: step()["TN"].min(), 12.7, printed("13.88")),
    ("lowest N time", lambda: step()["TN"].idxmin(), 340, seconds(431)),
    ("half-way NH4, no adsorption", lambda: half_way(step(k=0)["NH4"]), None, seconds(304)),
    ("lowest N, no adsorption", lambda: step(k=0)["TN"].min(), None, printed("14.98")),
    ("reduced flow NH4", lambda: outlet("reduced-flow", "NH4"), None, printed("0.98")),
    ("inhibition NH4", lambda: outlet("inhibition", "NH4"), None, printed("4.8")),
    ("pulse RMSE", lambda: wik.rmse(pulse(), wik.PULSE["Li"]), None, printed("0.068")),
    ("step RMSE of NH4", lambda: wik.rmse(step(), wik.STEP["NH4"]), None, printed("0.19")),
    ("step RMSE of NOx", lambda: wik.rmse(step(), wik.STEP["NOx"]), None, printed("0.72")),
    ("step RMSE of NO2", lambda: wik.rmse(step(), wik.STEP["NO2"]), None, printed("0.10")),
    ("step RMSE of ALK", lambda: wik.rmse(step(), wik.STEP["ALK"]), None, printed("0.16")),
]


@pytest.mark.parametrize(("obtain", "reference"), [pytest.param(c[1], c[3], id=c[0]) for c in CHECKS])
def test_outlet_is_as_the_reference_has_it(obtain, reference):
    assert obtain() == reference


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
    assert volume == printed("1.68")
    assert thickness_mm == printed("0.94")
