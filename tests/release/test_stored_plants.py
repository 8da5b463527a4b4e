"""The plant and model files of each release still load, and give its numbers."""

import pytest

import twin
from tests.release.pins import changed_values, read_json, releases
from tests.release.stored_plants import unpack

SLOW_TO_COMPILE = ("anammox-mbbr", "pressure-sewer")
RUNS = {
    (release, name): run for release in releases() for name, run in read_json(release / "runs.json").items()
}


def every_plant(slow=()):
    cases = [
        pytest.param(release, name, id=f"{release.name}-{name}", marks=[pytest.mark.slow] * (name in slow))
        for release, name in RUNS
    ]
    return pytest.mark.parametrize(("release", "name"), cases)


@every_plant()
def test_a_stored_plant_loads_in_every_scenario(release, name, tmp_path):
    path = unpack(release, tmp_path) / f"{name}.yaml"
    for scenario in RUNS[release, name]["scenarios"]:
        assert twin.load_plant(path, [scenario]).name == name


@every_plant(slow=SLOW_TO_COMPILE)
def test_a_stored_plant_gives_the_numbers_of_its_release(release, name, tmp_path):
    stored = RUNS[release, name]
    result = twin.simulate(unpack(release, tmp_path) / f"{name}.yaml", stored["for"])
    assert changed_values(stored["kpis"], result.kpis) == []
    assert changed_values(stored["final"], result.final) == []


@pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)
def test_the_stored_models_are_read_in_place_of_the_bundled_ones(release, tmp_path):
    files = list(unpack(release, tmp_path).iterdir())
    everything = "".join(path.read_text(encoding="utf-8") for path in files)
    models = [path.name for path in files if (release, path.stem) not in RUNS]
    assert [name for name in models if f": {name}" not in everything] == []
    (tmp_path / "asmn-n2o.yaml").unlink()  # the parent of this plant's model
    with pytest.raises(twin.InputError, match=r"asmn-n2o\.yaml"):
        twin.load_plant(tmp_path / "anammox-mbbr.yaml")
