"""A slip in a file's layout is answered with what to do about it."""

import pytest

from twin import InputError, load_plant
from twin.files.library import bundled

PLANT = bundled("plants")["a2o"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("right", "typed", "advice"),
    [
        ("    volume: 1333 m3", "    volume:1333 m3", "Put a space after the colon"),
        ("    volume: 1333 m3", "     volume: 1333 m3", "in the same column"),
        ("    volume: 1333 m3", "   volume: 1333 m3", "in the same column"),
        ("limits: [0, 1500]", "limits: [0-1500]", "a comma between them"),
        ("pump and the level", "pump, and the level", "in quotes"),
    ],
)
def test_the_message_says_what_to_do(right, typed, advice, tmp_path):
    (path := tmp_path / "plant.yaml").write_text(PLANT.replace(right, typed), encoding="utf-8")
    with pytest.raises(InputError, match=advice):
        load_plant(path)
