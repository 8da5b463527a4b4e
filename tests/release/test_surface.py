"""What a release offered may grow, and none of it may go."""

import pytest

from tests.release.pins import REQUIRED, losses, read_json, releases
from tests.release.surface import PARTS

PINNED_PARTS = sorted({path.stem for release in releases() for path in release.glob("surface/*.json")})


@pytest.mark.parametrize("part", PINNED_PARTS)
def test_nothing_that_a_release_offered_is_gone(part, site):
    today = PARTS[part](site)
    lost = [
        f"{release.name}: {loss}"
        for release in releases()
        for path in release.glob(f"surface/{part}.json")
        for loss in losses(read_json(path), today)
    ]
    assert not lost, "\n".join(lost)


PIN = {"run": {REQUIRED: ["plant"], "columns": ["time", "nh4"], "unit": "g/m3"}}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"columns": ["time", "do", "nh4", "nox"], "new": 1}, []),
        ({REQUIRED: []}, []),
        ({REQUIRED: ["plant", "--out"]}, ["run > must be given: --out was not required"]),
        ({"columns": ["time"]}, ["run > columns: nh4 is gone"]),
        ({"columns": ["nh4", "time"]}, ["run > columns: nh4 has moved"]),
        ({"unit": "mg/L"}, ["run > unit was 'g/m3', and is 'mg/L'"]),
    ],
)
def test_growth_passes_and_a_loss_is_named(change, expected):
    assert losses(PIN, {"run": PIN["run"] | change}) == expected


def test_a_key_that_is_gone_is_named():
    assert losses(PIN, {"start": PIN["run"]}) == ["run is gone"]
