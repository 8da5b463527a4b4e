"""What the log gets of each tick."""

from tests.live.linked import Linked
from twin import load_plant

SBR = "sludge-liquor-sbr"


def test_advice_is_logged_once_a_cycle(tmp_path, caplog):
    caplog.set_level("INFO", "twin")
    Linked(load_plant(SBR, overrides={"tracking.members": 0}), tmp_path, "advise").run(0.5)
    advice = [line for line in caplog.messages if "would send" in line]
    assert [line[:8] for line in advice] == ["Cycle 1:", "Cycle 2:"]
