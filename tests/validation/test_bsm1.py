"""BSM1 against its published results.

Alex et al. (2008), Benchmark Simulation Model no. 1 (BSM1), Lund University, LUTEDX/(TEIE-7229).
"""

import numpy as np
import pytest

import twin
from tests.bundled_runs.bsm1 import protocol

# Appendix 4, pp. 39-41. The printed state is just short of convergence, hence 1e-4.
PLACES = ("tank1", "tank2", "tank5", "effluent")
STEADY = {
    "S_I": (30, 30, 30, 30),
    "S_S": (2.8082, 1.4588, 0.88949, 0.88949),
    "X_I": (1149.1183, 1149.1182, 1149.1182, 4.3918),
    "X_S": (82.1349, 76.3862, 49.3056, 0.18844),
    "X_BH": (2551.7631, 2553.3824, 2559.341, 9.7815),
    "X_BA": (148.3886, 148.3083, 149.7963, 0.57251),
    "X_P": (448.8459, 449.5167, 452.2051, 1.7283),
    "S_O": (0.0042984, 0.000063132, 0.49094, 0.49094),
    "S_NO": (5.3699, 3.6619, 10.4152, 10.4152),
    "S_NH": (7.9179, 8.3445, 1.7334, 1.7334),
    "S_ND": (1.2166, 0.88207, 0.68828, 0.68828),
    "X_ND": (5.2849, 5.0291, 3.5272, 0.01348),
    "S_ALK": (4.9277, 5.0802, 4.1256, 4.1256),
}
LAYERS = (12.4969, 18.1132, 29.5402, 68.9779, *[356.0738] * 5, 6393.9599)

# Open loop in dry weather, pp. 43-44: the Simulink values.
DRY = {
    "effluent_nh4": 4.7589,
    "effluent_no3": 8.8238,
    "effluent_tss": 12.9917,
    "effluent_tn": 15.5686,
    "effluent_cod": 48.2958,
    "effluent_bod5": 2.7746,
    "iqi": 52081.3952,
    "eqi": 6690.1066,
    "sludge_production": 2435.6901,
    "aeration_energy": 3341.3867,
    "pumping_energy": 388.17,
    "mixing_energy": 240,
    "oci": 16148.0073,
}
VIOLATIONS = [("S_NH", "nh4", 4, 4.375, 7), ("TN", "tn", 18, 0.57292, 5)]  # limit, days, occasions


@pytest.fixture(scope="module")
def steady():
    return twin.steady(twin.load_plant("bsm1", ["open-loop"])).final


def last_week(result):
    return result.to_pandas().iloc[-673:-1]


@pytest.mark.parametrize("component", STEADY)
def test_open_loop_steady_state_is_the_published_one(steady, component):
    assert [steady[f"{place}.{component}"] for place in PLACES] == pytest.approx(STEADY[component], rel=1e-4)


def test_settler_profile_is_the_published_one(steady):
    assert [steady[f"settler.layer{n}.TSS"] for n in range(1, 11)] == pytest.approx(LAYERS, rel=1e-4)


@pytest.mark.parametrize("kpi", DRY)
def test_dry_weather_criteria_are_the_published_ones(kpi):
    assert protocol("open-loop", "dry").kpis[kpi] == pytest.approx(DRY[kpi], rel=1e-3)


def test_ammonium_peaks_are_the_published_ones():
    ammonium = last_week(protocol("open-loop", "dry"))["effluent.S_NH"]
    assert np.percentile(ammonium, 95, method="hazen") == pytest.approx(8.8818, rel=1e-3)


@pytest.mark.parametrize(("signal", "kpi", "limit", "days", "occasions"), VIOLATIONS)
def test_limits_are_broken_as_long_and_as_often_as_published(signal, kpi, limit, days, occasions):
    result = protocol("open-loop", "dry")
    above = (last_week(result)[f"effluent.{signal}"] > limit).to_numpy().astype(int)
    assert above.sum() / 96 == pytest.approx(days, abs=1e-4)
    assert (np.diff(above, prepend=0) == 1).sum() == occasions
    # The KPI counts continuous time, so each occasion may differ from the samples by one of them.
    assert result.kpis[f"{kpi}_violation_days"] == pytest.approx(days, abs=occasions / 96)


@pytest.mark.parametrize("weather", ["rain", "storm"])
def test_wet_weather_carries_more_solids_over_the_weir(weather):
    dry, wet = (protocol("open-loop", name).kpis for name in ("dry", weather))
    assert wet["effluent_tss"] > 1.1 * dry["effluent_tss"]
    assert wet["eqi"] > 1.1 * dry["eqi"]


@pytest.mark.parametrize(
    "weather", ["dry", *(pytest.param(w, marks=pytest.mark.slow) for w in ("rain", "storm"))]
)
def test_default_loops_hold_oxygen_and_improve_the_effluent(weather):
    closed = protocol("closed-loop", weather)
    opened = protocol("open-loop", weather)
    assert closed.mean["tank5.S_O"] == pytest.approx(2, abs=0.002)
    assert closed.mean["tank2.S_NO"] == pytest.approx(1, abs=0.002)
    assert closed.kpis["eqi"] < 0.95 * opened.kpis["eqi"]
