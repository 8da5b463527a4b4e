"""Whether a test skips or fails when something from outside the checkout is not there."""

import pytest

from tests import needs

SKIPS = pytest.skip.Exception
FAILS = pytest.fail.Exception


@pytest.mark.parametrize(
    ("ci", "has_folder", "outcome"),
    [("", False, SKIPS), ("true", False, SKIPS), ("", True, SKIPS), ("true", True, FAILS)],
)
def test_a_recording_is_required_only_in_ci_with_the_folder(tmp_path, monkeypatch, ci, has_folder, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(needs, "SHARED_DATA", tmp_path if has_folder else tmp_path / "absent")
    with pytest.raises((SKIPS, FAILS), match=r"basin\.csv") as ended:
        needs.shared_data("basin.csv")
    assert ended.type is outcome


@pytest.mark.parametrize(("ci", "outcome"), [("", SKIPS), ("true", FAILS)])
def test_a_program_is_required_only_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((SKIPS, FAILS), match="needs influxd") as ended:
        needs.missing("needs influxd")
    assert ended.type is outcome
