"""A slip in the unit of any bundled parameter is refused, and a correct file is left in peace."""

import copy
import json
import logging
import shutil

import pytest

from tests.needs import ROOT
from twin import InputError, load_plant
from twin.files.document import read_document
from twin.files.library import bundled
from twin.files.units import parse_quantity, parse_unit
from twin.kinetics.model import load_model
from twin.world.compiled_plant import compile_plant

RELEASED = ROOT / "tests" / "release" / "stored" / "0.1.0" / "library"
RELEASED_PLANTS = {path.stem for path in RELEASED.iterdir()} & set(bundled("plants"))
TIME = parse_unit("h").dimension
# It is divided by bare numbers beside a concentration in mol/m3, so the slip changes no number.
HARMLESS = {"asmn-n2o": ["P_buffer: 1.7"]}
QUICK_PLANTS = ("boulder-basin", "step-feed-cascade")
QUICK_MODELS = ("asm1-nutrients", "monod-sludge", "nitrification")


def declarations(data):
    """Each block that declares a parameter with a unit, in the file or in one of its scenarios."""
    blocks = list(data["parameters"].items())
    for scenario in data.get("scenarios", {}).values():
        blocks += scenario.get("parameters", {}).items()
        blocks += [
            (key.split(".")[1], block) for key, block in scenario.items() if key.startswith("parameters.")
        ]
    return [
        (name, block)
        for name, block in blocks
        if isinstance(block, dict) and isinstance(block.get("value"), str)
    ]


def slipped_copies(path):
    """The file with one unit dropped, or swapped for one of another dimension.

    The bundled ranges are bare, and follow the value's unit. So only the dimensions can catch these.
    """
    original = read_document(path).data
    for place, (name, block) in enumerate(declarations(original)):
        number, unit = parse_quantity(block["value"])
        for text in (f"{number!r}", f"{number!r} {'kg' if unit.dimension == TIME else 'h'}"):
            data = copy.deepcopy(original)
            declarations(data)[place][1]["value"] = text
            if " " in text or unit.dimension:
                yield name, text, data


def slow_unless(quick, names):
    return [pytest.param(name, marks=[pytest.mark.slow] * (name not in quick)) for name in names]


@pytest.mark.parametrize("plant", slow_unless(QUICK_PLANTS, bundled("plants")))
def test_every_slip_in_the_unit_of_a_plants_parameter_is_refused(plant, run_twin, tmp_path):
    path = tmp_path / "plant.yaml"
    of_model = load_plant(plant).model.parameters  # a bare override takes the model's unit
    missed = []
    slips = [slip for slip in slipped_copies(bundled("plants")[plant]) if slip[0] not in of_model]
    for name, text, data in slips:
        path.write_text(json.dumps(data, indent=1))
        ran = run_twin("check", path)
        if ran.status != 2 or "plant.yaml:" not in ran.err:
            missed.append(f"{name}: {text}")
    assert slips
    assert missed == []


@pytest.mark.parametrize("model", slow_unless(QUICK_MODELS, bundled("models")))
def test_every_slip_in_the_unit_of_a_models_parameter_is_refused(model, tmp_path):
    path = tmp_path / "model.yaml"
    missed = []
    slips = list(slipped_copies(bundled("models")[model]))
    for name, text, data in slips:
        path.write_text(json.dumps(data, indent=1))
        try:
            load_model(path)
        except InputError:
            continue
        missed.append(f"{name}: {text}")
    assert slips
    assert missed == HARMLESS.get(model, [])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "350 kg",
            "400",
            ['"max_dose_cod" is a plain number, and this takes a mass (kg)', "is 400 with no unit"],
        ),
        ("1 kg/(g/m3)", "3", ['"trim" is a mass (kg)', "is a concentration", "trim_gain is 3 with no unit"]),
        ("1 kg/(g/m3)", "3 h", ['"trim" is a mass (kg)', "trim_gain is 3 h"]),
        ("250 kg/h", "0 kg/h", ["Ethanol pump rate: 0 kg/h lies outside its range, 50 to 400 kg/h."]),
        ("pace * 2 h", "pace * 2 / 24", ["has no unit, and this takes a time"]),
        ("890 m3  #", "890  #", ['as in "890 m3"']),
        (
            "Scheduled ethanol dose, range: [0, 400]",
            "Dose, range: [0 h, 9 h]",
            ["this is in h, and the value is in kg"],
        ),
        (
            "{value: 1 h, label: Scheduled",
            "{value: 1, label: Scheduled",
            ["This shows in the scenario fixed-dose."],
        ),
        ("Ethanol price, range: [0, 20]", "Ethanol price", ['"knobs", so it needs a "range']),
        ("0.40 1/kg", "4 SEK/kg", ["this is in SEK, and the file's currency is EUR"]),
    ],
)
def test_a_slip_in_the_sbr_is_refused_with_its_line(run_twin, tmp_path, old, new, said):
    text = bundled("plants")["sludge-liquor-sbr"].read_text("utf-8")
    line = text[: text.index(old)].count("\n") + 1
    (tmp_path / "sbr.yaml").write_text(text.replace(old, new, 1), "utf-8")
    for flags in ([], ["--set", "http.port=0"]) if new == "400" else ([],):
        ran = run_twin("check", tmp_path / "sbr.yaml", *flags)
        assert ran.status == 2
        assert [words for words in (*said, f"sbr.yaml:{line}") if words not in ran.err] == []


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("max_dose_cod: 350 kg", "max_dose_cod: 400", "max_dose_cod is 400 with no unit"),
        ("trim_gain: 1 kg/(g/m3)", "trim_gain: 3 h", "so they cannot be added"),
        ("  srt: 15 d", "  muA: 9\n  srt: 15 d", "9 1/d lies outside its range, 0.1 to 5 1/d"),
        ("30.3 °C", "10 °C", "was made for a temperature of 27 to 33 °C"),
    ],
)
def test_a_slip_in_format_1_only_warns(run_twin, tmp_path, old, new, said):
    text = (RELEASED / "sludge-liquor-sbr.yaml").read_text("utf-8")
    (tmp_path / "sbr.yaml").write_text(text.replace(old, new, 1), "utf-8")
    ran = run_twin("check", tmp_path / "sbr.yaml")
    assert ran.status == 0
    assert said in ran.err


@pytest.mark.parametrize("plant", slow_unless(QUICK_PLANTS, bundled("plants")))
def test_no_scenario_of_a_correct_file_gets_a_warning(plant, tmp_path, caplog):
    """The release's file runs on today's bundled model, and also on the release's own."""
    library = shutil.copytree(RELEASED, tmp_path / "library")
    released = library / f"{plant}.yaml"
    files = [(plant, None)]
    if plant in RELEASED_PLANTS:
        own_model = {"model": str(library / f"{load_plant(released).file.model}.yaml")}
        files += [(released, None), (released, own_model)]
    for path, overrides in files:
        for scenario in load_plant(path).scenarios:
            compile_plant(load_plant(path, [scenario], None if scenario == "full-kinetics" else overrides))
    assert [record.message for record in caplog.records if record.levelno >= logging.WARNING] == []


@pytest.mark.parametrize("plant", bundled("plants"))
def test_a_released_plant_and_its_conversion_check_without_a_warning(plant, run_twin):
    released = [(RELEASED / f"{plant}.yaml", [])] if plant in RELEASED_PLANTS else []
    for path, flags in (*released, (plant, ["--set", "http.port=0"])):
        ran = run_twin("check", path, *flags)
        assert (ran.status, ran.err) == (0, "")


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("units.reactor.minimum_volume=900", None),
        ("units.reactor.phases.fill.duration=pace * 2 / 24", None),
        ("controllers.gap.when=dose > 100000", None),
        ("signals.free=reactor.volume * reactor.TSS", None),
        ("max_dose_cod=900", "Largest ethanol dose: 900 kg lies outside its range, 100 to 400 kg."),
        ("muA=0", "lies outside its range"),
        ("controllers.trim.value=trim + nox", "so they cannot be added"),
        ("scheduler.vary.ethanol_dose_cod=[100, 500]", "500 kg lies outside its range"),
        ("temperature=10", "was made for a temperature of 27 to 33 °C"),
    ],
)
def test_a_set_that_the_release_took_still_runs(run_twin, setting, warning):
    ran = run_twin("check", "sludge-liquor-sbr", "--scenario", "scheduled", "--set", setting)
    assert ran.status == 0
    assert warning in ran.err if warning else not ran.err
