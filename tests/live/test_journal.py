"""Points of a time that the plant's clock passes more than once."""

from types import SimpleNamespace

import pytest

from connectors.history import Point
from twin.live.journal import Journal

HOUR = 3600


@pytest.mark.parametrize(
    "spans",
    [
        pytest.param([(0, 12), (6, 14)], id="set back once"),
        pytest.param([(0, 12), (6, 10), (8, 14)], id="set back again before it has caught up"),
        pytest.param([(0, 12), (6, 14), (8, 10)], id="set back again after it has caught up"),
    ],
)
def test_no_point_replaces_another_when_the_clock_goes_back(spans):
    stored = []
    journal = Journal(SimpleNamespace(record=stored.extend), "UTC")
    hours = [hour for first, last in spans for hour in range(first, last + 1)]
    for hour in hours:
        journal.rewinds.see(hour * HOUR)
        journal.record([Point("reading", "nh4", hour * HOUR * 1000, 1.0)])
    assert len({point.time_ms for point in stored}) == len(hours)
