"""Interruptions of control, and the PLC's watchdog."""

from twin.plc.handshake import Arming

SBR = "sludge-liquor-sbr"


def test_control_resumes_after_short_interruptions_until_they_repeat():
    arming = Arming()
    for count in range(5):
        assert not arming.lost
        arming.last_beat = 100.0 * count
        arming.review(100.0 * count + 60, trip_after=10, resume_within=1800)
    assert arming.lost == "control was interrupted 5 times in an hour"


def test_a_watchdog_shorter_than_two_ticks_is_refused(run_twin):
    ran = run_twin("check", SBR, "--set", "opcua.watchdog=6 min")
    assert (ran.status, "less than two ticks" in ran.err) == (2, True)
