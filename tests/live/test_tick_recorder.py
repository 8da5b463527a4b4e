"""What the log gets of each tick."""

from tests.live.linked import Linked
from twin import load_plant

SBR = "sludge-liquor-sbr"


def test_advice_and_the_leading_kpi_are_logged_once_a_cycle(tmp_path, caplog):
    caplog.set_level("INFO", "twin")
    Linked(load_plant(SBR, overrides={"tracking.members": 0}), tmp_path, "advise").run(0.5)
    advice = [line for line in caplog.messages if "would send" in line]
    assert [line[:8] for line in advice] == ["Cycle 1:", "Cycle 2:"]
    ended = [line for line in caplog.messages if "ended" in line]
    assert [line.partition(" = ")[0] for line in ended] == ["A cycle ended: N₂O emission factor"]
    assert len(ended[0]) < 60
