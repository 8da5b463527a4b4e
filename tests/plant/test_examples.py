"""The plants under examples/, and the slips that are easy to make in them."""

import shutil

import pytest

from tests.needs import ROOT

PUMP = "post-denitrification.yaml"
SBR = "two-feed-sbr.yaml"
RECIPE = "amount: 40, start: "
SLIPS = [
    (PUMP, "2 L/h/(mg/L)", "2 kg/h", 2, "Give the gain a unit like L/h/(g N/m3)."),
    (PUMP, "aer1.S_O, gain: 25 1/d/(mg/L)", "aer1.S_O, gain: 25 1/d", 2, "Give the gain a unit like 1/d/("),
    (PUMP, "6 mg N/L", "6 ppm", 2, '"no3_target" is in ppm, and "no3" is a concentration'),
    (PUMP, "NH4: 30", "NH4: 30 ppm", 2, "write a concentration in water as mg/L"),
    (PUMP, "tag: AT202", "tag: AT301", 2, "sensors.nh4.tag: AT301 is also the tag of no3"),
    (
        SBR,
        "cod_per_n: {value: 5",
        "cod_per_n: {value: 5 ppm",
        0,
        "parameters.cod_per_n: this is read as 5e-06",
    ),
    (SBR, "18 °C", "18 C", 2, 'Did you mean "°C"'),
    (SBR, "flow: ethanol.flow", "flow: ethanol", 2, 'its pump gives "ethanol.flow"'),
    (SBR, f"{RECIPE}3.5 h", f"{RECIPE}1 h", 0, "the pump waits for anoxic, which begins at 3.5 h"),
    (SBR, f"{RECIPE}3.5 h", f"{RECIPE}4.5 h", 0, "so it is never given"),
]
QUICK = ["--set", "start=initial", "--solver", "cvodes"]  # needs no steady state, and compiles nothing
SLUDGE = ["--set", "units.sbr.initial={X_BH: 2000, X_BA: 150, S_NO: 20, S_ALK: 5}"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    return tmp_path / "examples"


@pytest.mark.parametrize(("plant", "start"), [(PUMP, []), (SBR, SLUDGE)])
def test_example_checks_and_simulates_without_a_warning(run_twin, plant, start):
    for ran in (run_twin("check", plant), run_twin("simulate", plant, "--for", "6h", *QUICK, *start)):
        assert (ran.status, ran.err) == (0, "")


def test_the_basin_that_is_driven_by_its_air_checks_without_a_warning(run_twin):
    ran = run_twin("check", "boulder-asm1.yaml")
    assert (ran.status, ran.err) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("plant", [PUMP, SBR])
@pytest.mark.parametrize("command", [["steady"], ["simulate", "--for", "3d"]])
def test_example_needs_its_ammonium_limit(run_twin, plant, command):
    assert "falls to" not in run_twin(*command, plant).err
    assert run_twin(*command, plant, "--set", "model=asm1").err.count("falls to") == 1


def test_ammonium_that_goes_negative_is_named_once_with_its_cause(run_twin):
    ran = run_twin("simulate", SBR, "--for", "6h", "--set", "model=asm1", *QUICK, *SLUDGE)
    (warning,) = ran.err.splitlines()
    assert ran.status == 0
    assert warning.startswith("Ammonium in Reactor falls to -")
    assert all(cause in warning for cause in ("used up by", "(aerobic_growth) and", "(anoxic_growth) even"))


@pytest.mark.parametrize(("plant", "old", "new", "status", "cause"), SLIPS, ids=[row[2] for row in SLIPS])
def test_check_names_a_slip(run_twin, folder, plant, old, new, status, cause):
    path = folder / plant
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    ran = run_twin("check", plant)
    (message,) = ran.err.splitlines()
    assert ran.status == status
    assert f"{plant}:" in message
    assert cause in message


@pytest.mark.parametrize(("start", "litres"), [("1 h", 40), ("4.5 h", 0)])
def test_a_dose_waits_for_its_phase_and_is_not_given_after_it(run_twin, start, litres):
    sets = ["--set", "actuators.ethanol.request=null", "--set", f"actuators.ethanol.recipe.start={start}"]
    ran = run_twin("simulate", SBR, "--for", "6h", "--json", *QUICK, *SLUDGE, *sets)
    assert ran.json["kpis"]["ethanol_litres"] == pytest.approx(litres, abs=0.01)


def test_a_tag_that_is_scaled_anew_may_serve_a_second_sensor(run_twin):
    sensor = "sensors.volume={measures: sbr.volume, unit: m3, tag: {address: level, scale: 300}}"
    assert run_twin("check", SBR, "--set", sensor).status == 0
