"""Loading a plant file with its model and overrides, and naming its mistakes."""

import copy
import json
import random
import re
import shutil
from pathlib import Path

import pytest

from twin import InputError, load_plant
from twin.files.document import read_document
from twin.world.compiled_plant import compile_plant

STORED = Path(__file__).parent.parent / "files" / "stored"
TANK = "tank-1.yaml"
MODEL = "model-1.yaml"
SBR = "sbr-1.yaml"
MISTAKES = [
    (TANK, "format: 1", "format: 3", "reads formats 1 and 2"),
    (TANK, "tick: 10 min", "tik: 10 min", 'unknown key. Did you mean "tick"'),
    (TANK, "tick: 10 min", "tick: 10", "a time needs its unit"),
    (TANK, "tick: 10 min", "tick: 0", "between 1 s and 1 d"),
    (TANK, "tick: 10 min", "tick: 2 d", "between 1 s and 1 d"),
    (TANK, "every: 1 d", "every: 0 d", "greater than 0"),
    (TANK, "dead_time: 10 min", "dead_time: 1e9 d", "more than a century"),
    (TANK, "name: one tank", "name: 2024", "Put it in quotes"),
    (TANK, "name: one tank", "name: ../up", "letters, digits"),
    (TANK, "15 °C", "288", "not between -5 and 100 °C"),
    (TANK, "Europe/Stockholm", "Stockholm", "not a time zone"),
    (TANK, "child-model-1.yaml", "child.yaml", "neither a file nor a bundled model"),
    (TANK, "load: 40 mg N/L", "load: 40,5", "The decimal mark is a point"),
    (TANK, "load: 40 mg N/L", "k_e: 1", 'Did you mean "k_E"|nothing reads'),
    (TANK, "load: 40 mg N/L", "k: -1", "cannot be negative"),
    (TANK, "load: 40 mg N/L", "k: 1 m", "wrong kind of unit"),
    (TANK, "flow: 1000 m3/d", "flow: 1000 m3", "wrong kind of unit"),
    (TANK, "flow: 1000 m3/d", "flow: 1 000 m3/d", "Thousands have no mark"),
    (TANK, "flow: 1000 m3/d", "flow: true", "expected a quantity"),
    (TANK, "type: tank", "type: tanc", 'Did you mean "tank"'),
    (TANK, "  effluent: {type", "  2: {type", "cannot be a name"),
    (TANK, "  do: {", "  tank: {", "used in units"),
    (TANK, "measures: tank.S_NH", "measures: tank.S_NH4", 'tank has no "S_NH4". Did you mean "S_NH"'),
    (TANK, "range: [0, 50]", "range: [0, 50, 100]", "at most 2 items"),
    (TANK, "range: [0, 50]", "range: 50", "expected a list"),
    (TANK, "  small:", "  1:", "Put it in quotes"),
    (MODEL, 'S_NO: "?", S_O: "?"', 'S_NO: 0.9, S_O: "?"', "N is not conserved: the process loses 0.1"),
    (MODEL, "rate: uptake", "rate: uptak", 'Did you mean "uptake"'),
    (MODEL, "uptake: k * S_NH", "uptake: k * uptake", "circular"),
    (MODEL, "k_E: 1e-2 m3/(g d)", "k_E: 1e-2 furlongs", "unknown unit"),
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    "",
    "x",
    "5 kg",
    "-1 h",
    "1/0",
    [],
    [[1], {}],
    {},
    {"1": 2},
    "x" * 5000,
]


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "Kläranlage Süd (2)"))


def edit(path, old, new):
    """Returns the line of the edit."""
    text = path.read_text("utf-8")
    start = text.index(old, text.index("\n"))
    path.write_text(text[:start] + new + text[start + len(old) :], "utf-8")
    return text.count("\n", 0, start) + 1


@pytest.mark.parametrize(("file", "old", "new", "cause"), MISTAKES, ids=[row[2] for row in MISTAKES])
def test_mistake_is_reported_with_its_file_line_and_cause(folder, file, old, new, cause):
    line = edit(folder / file, old, new)
    with pytest.raises(InputError, match=cause) as raised:
        compile_plant(load_plant(folder / TANK))
    assert str(raised.value).startswith(f"{folder / file}:{line}: ")


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from places(data[key])


@pytest.mark.parametrize(("file", "plant"), [(TANK, TANK), (SBR, SBR), (MODEL, SBR)])
def test_any_value_anywhere_loads_or_is_refused_with_a_place(folder, file, plant):
    rng = random.Random(1)
    original = read_document(folder / file).data
    refused = 0
    for _ in range(80):
        parent, key = rng.choice(list(places(data := copy.deepcopy(original))))
        parent[key] = rng.choice(ODD_VALUES)
        (folder / file).write_text(json.dumps(data, indent=1))
        try:
            compile_plant(load_plant(folder / plant))
        except InputError as error:
            assert re.fullmatch(r".*\.yaml:\d+: .{1,1000}", str(error))
            refused += 1
    assert refused > 40


def test_model_is_found_beside_a_plant_that_was_written_on_windows(folder):
    (folder / "modèles").mkdir()
    (folder / MODEL).rename(folder / "modèles" / MODEL)
    text = (folder / SBR).read_text().replace(MODEL, f"modèles\\{MODEL}").replace("one-sbr", "Växjö")
    (folder / SBR).write_text(text, "utf-8-sig", newline="\r\n")
    plant = load_plant(folder / SBR)
    assert (plant.name, plant.model.file.name) == ("Växjö", "two-step")


def test_model_given_as_an_override_is_found_from_the_working_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    edit(folder / MODEL, "two-step", "mine")
    assert load_plant(STORED / SBR, (), {"model": MODEL}).model.file.name == "mine"


def test_models_that_extend_each_other_are_refused(folder):
    edit(folder / MODEL, "name: two-step", "name: two-step\nextends: child-model-1.yaml")
    with pytest.raises(InputError, match="extends this file in turn"):
        load_plant(folder / TANK)


def test_numbers_in_quotes_are_numbers(folder):
    edit(folder / TANK, "format: 1", 'format: "1"')
    edit(folder / TANK, "noise: 0.1", 'noise: "0.25"')
    assert load_plant(folder / TANK).sensors["nh4"].noise == 0.25


def test_overrides_follow_scenarios_and_bare_numbers_take_the_declared_unit():
    plant = load_plant("sludge-liquor-sbr", ["short-cycle", "late-dose"], {"ethanol_dose_cod": 100})
    values = [plant.parameters[name].value for name in ("pace", "ethanol_start", "ethanol_dose_cod")]
    assert values == pytest.approx([0.5, 2.5 / 24, 100_000])
