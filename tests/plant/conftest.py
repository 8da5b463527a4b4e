"""A small pump station, for the tests of patterns and of sumps."""

import json

import pytest

import twin
from tests.plant.pump_station import STATION


@pytest.fixture
def station(tmp_path):
    path = tmp_path / "station.yaml"
    path.write_text(json.dumps(STATION))
    return lambda changes=None: twin.load_plant(path, (), changes)
