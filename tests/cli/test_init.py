"""`twin init`, which copies a bundled plant."""

import pytest

from twin import load_plant
from twin.files.library import bundled


@pytest.mark.parametrize("name", bundled("plants"))
def test_copy_of_a_bundled_plant_loads_from_any_folder(run_twin, tmp_path, name):
    copy = tmp_path / "min anläggning.yaml"
    assert run_twin("init", name, copy).status == 0
    assert load_plant(copy).name == name


def test_init_never_overwrites(run_twin, tmp_path):
    (mine := tmp_path / "mine.yaml").write_text("a week of work")
    assert run_twin("init", "boulder-basin", mine).status == 2
    assert mine.read_text() == "a week of work"
