"""Events that fail a sensor, or that change the plant behind the twin's back."""

import math

import pytest

from tests.plant.ramp import run_ramp
from twin import InputError


def test_a_drill_fails_a_sensor_for_as_long_as_it_lasts(tmp_path):
    changes = {"events": [{"at": "1 d", "lasts": "6 h", "set": {"probe.failed": 1}}]}
    probe = run_ramp(tmp_path, (), changes).to_pandas()["probe"]
    assert [round(24 * time) for time, value in probe.items() if math.isnan(value)] == list(range(24, 30))


def test_the_twin_is_not_told_of_a_change_in_the_truth(tmp_path):
    changes = {"controllers.believed.value": "level", "events": [{"at": "1 d", "truth": {"level": 5}}]}
    final = run_ramp(tmp_path, (), changes).final
    assert (final["shown"], final["believed"]) == (5, 1)


def test_a_mistake_in_an_event_is_named(tmp_path):
    with pytest.raises(InputError, match=r'Did you mean "probe\.failed"'):
        run_ramp(tmp_path, (), {"events": [{"at": "1 d", "set": {"probe.faild": 1}}]})
