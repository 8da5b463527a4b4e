"""Source times are put on the axis of the ticks, however the PLC's clock is off."""

import pytest

from connectors.opcua import Sample
from twin.plc.source_clock import SourceClock
from twin.plc.tags import HEARTBEAT

NOW = 1_800_000_000.0


def poll(clock, second, skew, *, measured, stamps_heartbeat=True):
    """When the analyser's value is said to have changed, which it did at `measured` on the PLC's clock."""
    samples = {
        HEARTBEAT: Sample(second, "good", "Good", NOW + second + skew if stamps_heartbeat else None, 0),
        "nh4": Sample(measured, "good", "Good", NOW + measured, 0),
    }
    return clock.align(samples, NOW + second)["nh4"].source_time - NOW


@pytest.mark.parametrize("skew", [0, 3, -3, 150, -150, 3599, -3599, 3600, 86_400 * 400, -86_400 * 400])
def test_an_old_reading_keeps_its_true_age(skew):
    clock = SourceClock()
    poll(clock, 0, skew, measured=skew - 600)
    assert poll(clock, 1, skew, measured=skew - 600) == -600


def test_a_clock_that_is_set_moves_no_reading_that_was_seen_before():
    clock = SourceClock()
    assert [poll(clock, second, 3599, measured=3599) for second in (0, 1)][-1] == 0
    assert poll(clock, 2, -120, measured=3599) == 0
    assert poll(clock, 3, -120, measured=-117) == 3


def test_a_heartbeat_that_is_a_moment_old_is_no_skew():
    clock = SourceClock()
    assert [poll(clock, second, -second % 2 * -0.9, measured=-5) for second in range(4)] == [-5] * 4


def test_with_no_stamp_on_the_heartbeat_any_change_shows_the_skew():
    clock = SourceClock()
    poll(clock, 0, 0, measured=3000, stamps_heartbeat=False)
    assert poll(clock, 1, 0, measured=3600, stamps_heartbeat=False) == 1
