"""BSM1's open loop against a reference integration whose step was refined until it converged."""

import pytest

from tests.bundled_runs.bsm1 import protocol
from tests.needs import shared_data

DRY = {
    "effluent_nh4": 4.7614,
    "effluent_no3": 8.8228,
    "effluent_tss": 12.9921,
    "effluent_tn": 15.5702,
    "effluent_cod": 48.2963,
    "effluent_bod5": 2.7746,
    "iqi": 52081.3952,
    "eqi": 6691.37,
    "sludge_production": 2435.63,
    "aeration_energy": 3341.3867,
    "pumping_energy": 388.17,
    "mixing_energy": 240,
    "oci": 16147.70,
}


@pytest.mark.parametrize("kpi", DRY)
def test_dry_weather_criteria_are_those_of_the_reference(kpi):
    assert protocol("open-loop", "dry").kpis[kpi] == pytest.approx(DRY[kpi], rel=1e-3)


def test_one_fortnight_from_the_steady_state_gives_the_reference_values(run_twin):
    run = ["--scenario", "open-loop", "--for", "14d", "--mean-from", "7d", "--json"]
    kpis = run_twin("simulate", "bsm1", *run, "--influent", shared_data("bsm1-dry.csv")).json["kpis"]
    assert (kpis["effluent_nh4"], kpis["eqi"]) == pytest.approx((4.6117, 6621.62), rel=1e-3)
