"""A fit keeps to the ranges, says first when it is not to be trusted, and writes a file that loads."""

import numpy as np
import pandas as pd
import pytest

import twin
from twin.world.compiled_plant import compile_plant

# A user's file with no ranges. Its air and its sewage are far too strong for the readings below.
BASIN = """\
format: 1
name: basin
model: asm1
tick: 1 h
start: steady
parameters:
  efficiency: 0.2
  sewage_cod: 400 mg/L
  wasting: 250 m3/d
influents:
  sewage: {to: basin, flow: 15000, lab: {COD: sewage_cod, TKN: 40, NH4: 28}}
units:
  basin: {type: tank, volume: 6000 m3, to: clarifier, air_flow: 5000 Nm3/h, transfer_efficiency: efficiency}
  clarifier:
    type: separator
    branches:
      sludge: {to: basin, flow: 15000, captures: 15000 / (15000 + wasting)}
      waste: {flow: wasting, captures: wasting / (15000 + wasting)}
"""

# A stirred tank that fills with nitrate: S = 10 (1 - exp(-Q t / V)), and the readings are of V / Q = 1.6 h.
TANK = """\
format: 2
name: tank
model: nitrification
tick: 10 min
parameters:
  V: {value: 100 m3, label: Tank volume, range: [90, 200]}  # from the drawing
  Q: {value: 50 m3/h, label: Pump flow, range: [10, 60]}
signals:
  stay: {label: Residence time, value: V / Q, unit: h}
influents:
  inlet: {to: tank, flow: Q, concentrations: {S_NO: 10}}
units:
  tank: {type: tank, volume: V, fixed: {S_O: 0}}
sensors:
  no3: {measures: tank.S_NO, unit: g/m3}
kpis:
  passed: {label: Water passed, value: total(Q), unit: m3}
scenarios:
  plain: {}
"""


@pytest.fixture
def basin(tmp_path, monkeypatch):
    """Writes the readings of a basin with other values, and returns the start of the command."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "basin.yaml").write_text(BASIN)

    def record(columns, **truth):
        run = twin.simulate(twin.load_plant("basin.yaml", overrides=truth), "12h")
        run.to_pandas()[columns].to_csv("log.csv")
        return "calibrate", "basin.yaml", "log.csv", "--fit", ",".join(truth), "--out", "fitted.yaml"

    return record


@pytest.fixture
def fit(run_twin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    minutes = np.arange(0, 300, 10)
    pd.DataFrame({"time_min": minutes, "no3": 10 * (1 - np.exp(-minutes / 96))}).to_csv(
        "log.csv", index=False
    )

    def run(*flags, text=TANK):
        (tmp_path / "tank.yaml").write_text(text)
        ran = run_twin("calibrate", "tank.yaml", "log.csv", "--out", "fitted.yaml", *flags)
        assert ran.status == 0, ran.err
        return ran

    return run


def fitted(*scenarios):
    """The written file, which must pass the checks of its format."""
    plant = twin.load_plant("fitted.yaml", scenarios)
    compile_plant(plant)
    return plant


def test_absurd_values_for_a_file_without_ranges_are_stopped_and_said_first(run_twin, basin, tmp_path):
    ran = run_twin(*basin(["basin.S_O", "basin.TSS"], efficiency=0.002, sewage_cod=2.7))
    said = ran.out.partition("Parameter")[0]
    assert said.startswith("This fit is not to be trusted:")
    assert "Efficiency ended at a bound: 0.03, the lowest of its plausible range, 0.03 to 0.9" in said
    assert "(sewage_cod) ended at a bound: 30 mg/L, the lowest of its plausible range" in said
    assert "The sludge has washed out: TSS in Basin comes to" in said
    assert "Wrote fitted.yaml, but this fit is not to be trusted" in ran.err
    text = (tmp_path / "fitted.yaml").read_text()
    assert text.startswith("# The fit of efficiency, sewage_cod is not to be trusted:\n#   - Efficiency")
    assert fitted().parameters["sewage_cod"].value == pytest.approx(30, rel=0.003)


def test_a_tenfold_move_and_lost_nitrifiers_head_the_warnings(run_twin, basin):
    warnings = run_twin(*basin(["basin.TSS"], wasting=9000), "--json").json["warnings"]
    assert warnings[0].startswith("Wasting moved more than tenfold, from 250 m3/d to")
    assert warnings[1].startswith("The sludge has washed out")
    assert warnings[2] == "Nitrifiers: washed out of the fitted plant."


def test_a_sound_fit_of_the_same_basin_raises_no_doubt(run_twin, basin, tmp_path):
    ran = run_twin(*basin(["basin.S_O", "basin.TSS"], efficiency=0.15, sewage_cod=300), "--hold-out", 0)
    assert ran.out.startswith("Parameter")
    assert ran.err.endswith("Wrote fitted.yaml.\n")
    assert (tmp_path / "fitted.yaml").read_text().startswith("format: 1")


def test_a_range_inherited_in_format_1_bounds_the_fit(run_twin, basin):
    found = run_twin(*basin(["basin.S_NH"], mu_A=4), "--json").json
    assert found["parameters"]["mu_A"]["value"] == pytest.approx(2.5, rel=0.003)
    assert "(mu_A) ended at a bound" in found["warnings"][0]


@pytest.mark.parametrize("flags", [[], ["--bounds", "V=:150"]])
def test_a_range_bounds_each_end_that_the_user_leaves_open(fit, flags):
    found = fit("--fit", "V", "--json", *flags).json
    assert 90 <= found["parameters"]["V"]["value"] < 90.2
    assert found["warnings"][0].startswith("Tank volume (V) ended at a bound: 90 m3")
    volume = fitted().parameters["V"]
    assert (volume.label, volume.range.low, volume.range.high) == ("Tank volume", 90, 200)


def test_a_range_that_is_not_reached_does_not_move_the_fit(fit):
    texts = TANK.replace("[90, 200]", "[20, 110]"), TANK.replace(", range: [90, 200]", "")
    with_range, without = (fit("--fit", "V", "--json", text=text).json for text in texts)
    assert with_range == without


@pytest.mark.parametrize("scenarios", [[], ["plain"]])
def test_the_users_bounds_may_leave_a_range_which_the_copy_then_widens(fit, tmp_path, scenarios):
    ran = fit("--fit", "V", "--bounds", "V=10:", *(f"--scenario={name}" for name in scenarios))
    assert "Tank volume (V) was fitted as 80 m3, outside its plausible range of 90 to 200 m3." in ran.out
    assert "the range of Tank volume (V) was 90 to 200 m3, and is widened" in ran.err
    volume = fitted(*scenarios).parameters["V"]
    assert (volume.value, volume.range.low, volume.range.high) == pytest.approx((80, 80, 200), rel=1e-3)
    assert "# from the drawing" in (tmp_path / "fitted.yaml").read_text()


@pytest.mark.parametrize("scenarios", [[], ["plain"]])
def test_what_set_gave_means_the_same_in_the_copy(fit, scenarios):
    sets = {"Q": 100, "influents.inlet.flow": "Q / 2 + 1200", "units.tank.kla": 0.5}
    flags = [f"--set={path}={value}" for path, value in sets.items()]
    fit("--fit", "V", *flags, *(f"--scenario={name}" for name in scenarios))
    copy = fitted(*scenarios)
    flow = copy.parameters["Q"]
    assert (copy.file.format, copy.file.units["tank"].kla.text) == (2, "0.5 1/d")
    assert (flow.label, flow.value, flow.range.high) == ("Pump flow", 2400, 2400)
    assert copy.parameters["V"].value == pytest.approx(160, rel=1e-3)
    assert twin.simulate(copy, "10min", solver="cvodes").final["inlet.flow"] == pytest.approx(2400)


def test_a_set_that_format_2_cannot_hold_does_not_lose_the_fit(fit):
    ran = fit("--fit", "Q", "--set", "parameters.extra=3", "--set", "signals.stay.value=V / Q * extra",
              "--set", "console.knobs=[extra]")  # fmt: skip
    assert "fitted.yaml is in format 1" in ran.err
    assert fitted().parameters["extra"].value == 3


def test_a_range_keeps_its_meaning_beside_a_value_in_another_unit(fit):
    text = TANK.replace("plain: {}", "plain: {parameters.V: {value: 100000 L, range: [20000, 300000]}}")
    fit("--fit", "V", "--scenario", "plain", text=text)
    volume = fitted("plain").parameters["V"]
    assert (volume.value, volume.range.low, volume.range.high) == pytest.approx((80, 20, 300), rel=1e-3)


def test_a_signal_and_a_kpi_outside_their_ranges_are_doubts(fit):
    text = TANK.replace("unit: h}", "unit: h, range: [1.8, 6]}").replace(
        "unit: m3}", "unit: m3, range: [0, 9]}"
    )
    warnings = fit("--fit", "V", "--json", text=text.replace("[90, 200]", "[20, 200]")).json["warnings"]
    assert warnings == [
        "Residence time is 1.6 h in the fitted plant, outside its plausible range of 1.8 to 6 h.",
        "Water passed is 242 m3 in the fitted plant, outside its plausible range of 0 to 9 m3.",
    ]


def test_a_sound_fit_takes_away_the_comment_on_an_earlier_one(fit, tmp_path):
    fit("--fit", "V")
    doubtful = (tmp_path / "fitted.yaml").read_text()
    assert doubtful.startswith("# The fit of V is not to be trusted")
    fit("--fit", "V", text=doubtful.replace("[90, 200]", "[20, 200]"))
    assert (tmp_path / "fitted.yaml").read_text().startswith("format: 2")
