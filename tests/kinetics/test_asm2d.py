"""The bundled ASM2d: its temperature, its totals, its lab split and its metal."""

import pytest

import twin
from tests.plant.flowsheets import final, write_plant
from twin.files.library import bundled
from twin.kinetics.model import load_model

# Process → its rate constant, and that constant at 15 °C in the reference plant of QSD-Group/EXPOsan.
AT_15_DEGREES = {
    "hydrolysis": ("K_h", 2.46),
    "aerobic_growth_on_F": ("mu_H", 4.23),
    "anoxic_growth_on_A": ("mu_H", 4.23),
    "fermentation": ("q_fe", 2.11),
    "heterotroph_lysis": ("b_H", 0.28),
    "pha_storage": ("q_PHA", 2.46),
    "aerobic_pp_storage": ("q_PP", 1.23),
    "anoxic_pao_growth": ("mu_PAO", 0.82),
    "pao_lysis": ("b_PAO", 0.14),
    "pp_lysis": ("b_PP", 0.14),
    "pha_lysis": ("b_PHA", 0.14),
    "nitrification": ("mu_AUT", 0.61),
    "nitrifier_lysis": ("b_AUT", 0.09),
}
JAR = {"type": "tank", "volume": 1, "initial": {"S_PO4": 6, "S_ALK": 7}}


@pytest.fixture(scope="module")
def model():
    return load_model(bundled("models")["asm2d"])


@pytest.mark.parametrize("process", AT_15_DEGREES)
def test_the_temperature_factors_give_the_published_rates_at_15_degrees(model, process):
    name, published = AT_15_DEGREES[process]
    rate = model.file.processes[process].rate
    cold, warm = (float(model.sample({"T": degrees, "X_PP": 0.5}).evaluate(rate)) for degrees in (15, 20))
    assert round(model.parameters[name].value * cold / warm, 2) == published


def test_iron_precipitates_with_the_published_coefficients(model):
    solved = model.coefficients("precipitation", model.sample())
    assert [round(float(solved[part]), 2) for part in ("S_PO4", "X_MeOH", "X_MeP")] == [-1, -3.45, 4.87]


@pytest.mark.parametrize(("total", "quantity"), [("TP", "P"), ("TN", "N"), ("COD", "COD")])
def test_a_total_counts_all_that_holds_it(model, total, quantity):
    gone = {"S_N2": 0, "S_O2": 0} | ({"S_NO3": 0} if total == "COD" else {})
    water = model.sample(gone | {"M_Me": 26.98})
    held = sum(water.lookup(part) * water.content(part, quantity) for part in model.file.components)
    assert float(water.lookup(total)) == pytest.approx(float(held))


def test_the_totals_of_the_reference_influent_split_into_its_components(tmp_path):
    lab = {"COD": 381.19, "TKN": 52.68, "TP": 12.526}
    feed = {"to": "out", "flow": 1, "lab": lab}
    got = final(write_plant(tmp_path, {"out": {"type": "outlet"}}, "asm2d", influents={"feed": feed}))
    reference = {
        "S_F": 41.7,
        "S_A": 27.8,
        "S_I": 30,
        "S_NH4": 40.04,
        "S_PO4": 9.01,
        "X_I": 51.2,
        "X_S": 202.32,
    }
    assert {part: got[f"feed.{part}"] for part in reference} == pytest.approx(reference, rel=1e-3)
    assert {total: got[f"feed.{total}"] for total in lab} == pytest.approx(lab, rel=1e-12)


@pytest.mark.parametrize(("metal", "hydroxide"), [(55.85, 106.87), (26.98, 78.0)], ids=["iron", "aluminium"])
def test_a_mole_of_metal_takes_three_of_alkalinity_and_leaves_its_hydroxide(tmp_path, metal, hydroxide):
    jar = JAR | {"initial": {"S_ALK": 7}, "doses": {"S_Me": f"{metal} g/d"}}
    got = final(write_plant(tmp_path, {"jar": jar}, "asm2d", influents={}, parameters={"M_Me": metal}), "1d")
    assert 7 - got["jar.S_ALK"] == pytest.approx(3, rel=1e-3)
    assert (got["jar.TSS"], got["jar.VSS"]) == (pytest.approx(hydroxide, rel=1e-3), 0)


def test_a_jar_test_ends_where_precipitation_and_redissolution_balance(tmp_path):
    jar = JAR | {"initial": JAR["initial"] | {"S_Me": 20}}
    got = final(write_plant(tmp_path, {"jar": jar}, "asm2d", influents={}), "5d")
    phosphate, alkalinity = got["jar.S_PO4"], got["jar.S_ALK"]
    bound = (6 - phosphate) / 30.97
    free = 20 / 55.85 - bound
    assert alkalinity == pytest.approx(7 - 3 * 20 / 55.85 + 1.5 * (6 - phosphate) / 31)
    assert phosphate * free * 106.87 == pytest.approx(0.6 * bound * 150.82 / (1 + 0.5 / alkalinity), rel=1e-3)


PILOT = """
format: 2
name: my-pilot
model: asm2d
temperature: 14 °C
start: steady
influents:
  sewage: {to: anaerobic, flow: 24 m3/d, lab: {COD: 480, TKN: 50, TP: 8}}
units:
  anaerobic: {type: tank, volume: 3 m3, to: aerated}
  aerated:
    type: tank
    volume: 9 m3
    to: clarifier
    fixed: {S_O2: 2}
    doses: {S_Me: 120 g/d}
    branches: {waste: {flow: 0.8 m3/d}}
  clarifier:
    {type: separator, to: effluent, branches: {sludge: {to: anaerobic, flow: 18 m3/d, captures: 99.8 %}}}
  effluent: {type: outlet}
"""


def test_a_pilot_removes_phosphorus_in_both_ways(tmp_path):
    (path := tmp_path / "pilot.yaml").write_text(PILOT, "utf-8")
    got = twin.steady(path, solver="cvodes").final
    assert min(got["aerated.X_PP"], got["aerated.X_MeP"]) > 10
    left = 23.2 * got["effluent.TP"] + 0.8 * got["aerated.TP"]
    assert left == pytest.approx(24 * 8, rel=1e-4)
