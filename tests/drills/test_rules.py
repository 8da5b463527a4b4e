"""The drills' rules do catch what they are about."""

import pytest

from tests.drills import rules

OFF = ("change", "permit", False)
BEAT = ("write", "TwinHeartbeat", 1)
PLAN = [("write", "ethanol.amount", 170), ("change", "ethanol.ack", 3)]


@pytest.mark.parametrize(
    ("rule", "log"),
    [
        (rules.nothing_is_written_without_the_permit, [OFF, BEAT, BEAT]),
        (rules.set_points_keep_their_limits_and_rate, [("write", "DO.Request", 2.2)]),
        (rules.set_points_keep_their_limits_and_rate, [("write", "DO.Request", float("nan"))]),
        (rules.a_cycle_gets_one_dose_within_the_cap, [("write", "ethanol.amount", 250)]),
        (rules.a_cycle_gets_one_dose_within_the_cap, [*PLAN, ("change", "ethanol.delivered", 171)]),
        (rules.a_cycle_gets_one_dose_within_the_cap, [*PLAN, *PLAN]),
    ],
)
def test_a_log_that_breaks_a_rule_at_its_end_is_caught_there(rule, log):
    rule(log[:-1])
    with pytest.raises(AssertionError):
        rule(log)
