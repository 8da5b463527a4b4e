"""The search for a steady state, and a start from measured solids."""

import math

import pytest

import twin
from tests.needs import ROOT
from tests.plant.flowsheets import write_plant

CASCADE = ("steady", "step-feed-cascade", "--json")


def chemostat(folder, rate, sludge):
    """One day's residence, and a feed of 1000 g/m³ that yields half its mass."""
    model = {
        "format": 1,
        "name": "culture",
        "components": {"L": {}, "S": {"particulate": True, "biomass": True}},
        "processes": {"growth": {"rate": f"{rate} * S", "stoichiometry": {"S": 1, "L": -2}}},
    }
    tank = {"type": "tank", "volume": 1000, "initial": {"L": 1000 if sludge else 0, "S": sludge}}
    feed = {"to": "tank", "flow": 1000, "concentrations": {"L": 1000}}
    return write_plant(folder, {"tank": tank}, model, influents={"feed": feed})


def test_a_plant_that_starts_without_sludge_still_comes_to_life(run_twin):
    ran = run_twin(*CASCADE, *(f"--set=units.tank{n}.initial.S=0" for n in range(1, 6)))
    assert ran.json["kpis"] == pytest.approx(run_twin(*CASCADE).json["kpis"], rel=1e-5)
    assert "Wash-out" not in ran.err


@pytest.mark.parametrize("sludge", [0, 1])
def test_a_culture_that_its_feed_inhibits_is_found_although_wash_out_is_stable(tmp_path, sludge):
    final = twin.steady(chemostat(tmp_path, "3 * L / (20 + L + L^2 / 100)", sludge)).final
    assert final["tank.L"] == pytest.approx(100 - math.sqrt(8000), rel=1e-4)


def test_wash_out_is_a_result_with_a_warning(run_twin):
    ran = run_twin(*CASCADE, "--set", "tau=1")
    assert ran.json["kpis"]["conversion"] == pytest.approx(0, abs=1e-6)
    assert "Wash-out: Dry sludge (S) cannot live" in ran.err


def test_nitrifiers_alone_wash_out_at_a_short_sludge_age(run_twin):
    ran = run_twin("steady", "bsm1", "--scenario", "open-loop", "--set", "waste_flow=1200", "--json")
    assert ran.json["final"]["tank5.X_BH"] > 500
    assert "X_BA" in ran.err
    assert "X_BH" not in ran.err


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("x=0.2", "more solids than flow into"),
        ("x=0", "infinite"),
        ("tau=0", "infinite"),
        ("w=0.3", "negative"),
    ],
)
def test_impossible_settings_are_bad_input(run_twin, setting, words):
    ran = run_twin(*CASCADE, "--set", setting)
    assert ran.status == 2
    assert words in ran.err


def test_a_mode_that_takes_decades_is_followed_to_its_end(tmp_path):
    lake = {"type": "tank", "volume": 2e7, "reactions": False, "initial": {"S_S": 100}}
    assert twin.steady(write_plant(tmp_path, {"lake": lake})).final["lake.S_S"] == pytest.approx(
        300, rel=1e-4
    )


def test_a_plant_that_drifts_has_no_steady_state(tmp_path, run_twin):
    units = {"pond": {"type": "tank", "volume": 100, "reactions": False, "doses": {"S_P": 10}}}
    ran = run_twin("steady", write_plant(tmp_path, units, influents={}))
    assert ran.status == 1
    assert "S_P in Pond still moves" in ran.err


def test_a_plant_that_swings_has_no_steady_state(tmp_path, run_twin):
    processes = {
        "growth": {"rate": "prey * (1 - prey / 6)", "stoichiometry": {"prey": 1}},
        "grazing": {"rate": "2 * monod(prey, 1) * grazer", "stoichiometry": {"prey": -1, "grazer": 1}},
        "decay": {"rate": "grazer", "stoichiometry": {"grazer": -1}},
    }
    model = {"format": 1, "name": "grazing", "components": {"prey": {}, "grazer": {}}, "processes": processes}
    units = {"pond": {"type": "tank", "volume": 1, "initial": {"prey": 2, "grazer": 1}}}
    ran = run_twin("steady", write_plant(tmp_path, units, model, influents={}))
    assert ran.status == 1
    assert "no steady state: after 5000 d" in ran.err


def test_a_run_starts_from_the_measured_solids_with_the_steady_make_up():
    plain = twin.steady(twin.load_plant("bsm1", ["open-loop"])).final
    plant = twin.load_plant("bsm1", ["open-loop"], {"units.tank5.measured": {"TSS": "4 kg/m3"}})
    result = twin.simulate(plant, "1d")
    first = result.to_pandas().iloc[0]
    assert first["tank5.TSS"] == pytest.approx(4000)
    for signal in ("tank1.X_BA", "settler.layer10.TSS"):
        assert first[signal] / plain[signal] == pytest.approx(4000 / plain["tank5.TSS"], rel=1e-4)
    assert result.kpis["sludge_production"] < 3000


def test_measured_solids_need_a_sludge_to_scale(tmp_path, run_twin):
    units = {"tank": {"type": "tank", "volume": 100, "measured": {"TSS": 3000}}}
    ran = run_twin("simulate", write_plant(tmp_path, units), "--for", "1h", "--solver", "cvodes")
    assert ran.status == 2
    assert "no sludge to scale" in ran.err


def test_a_pump_that_wants_more_than_its_daily_limit_gives_that_amount_evenly():
    plant = twin.load_plant(ROOT / "tests/small_plants/pausing.yaml", overrides={"most_a_day": "0.5 kg"})
    assert twin.steady(plant).final["pump"] == pytest.approx(0.5)
