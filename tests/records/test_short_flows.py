"""A meter that reads less than is drawn off gives a warning, and no negative flow."""

import pandas as pd
import pytest

from tests.live.linked import START, Linked
from tests.live.states import twin_state
from tests.needs import ROOT
from twin import load_plant, replay
from twin.live.alarms.conditions import AlarmConditions
from twin.live.faults import ServiceFaults

PLANT = ROOT / "tests/small_plants/metered-splitter.yaml"
RECYCLE = {"units.tank.branches.back": {"to": "tank", "fraction": 0.5}}


@pytest.mark.parametrize(("low", "overrides"), [(0, {}), (60, {}), (-20, {}), (0, RECYCLE)])
def test_replay_holds_the_effluent_at_zero_and_says_so_once(low, overrides):
    meter = [2400] * 4 + [low] * 4 + [2400] * 8
    frame = pd.DataFrame({"q": meter}, pd.date_range("2024-01-01", periods=16, freq="15min"))
    result = replay(load_plant(PLANT, (), overrides), frame)
    table = result.to_pandas()
    assert table["effluent.flow"].tolist() == pytest.approx([2300] * 4 + [0] * 4 + [2300] * 8)
    assert table["tank.flow"].min() >= 0
    assert table["tank.S_NH"].tolist() == pytest.approx([10] * 16)
    begun, ended = (event["message"] for event in result.events if event["signal"] == "tank.out.flow")
    assert begun.startswith("Flow out of Tank would be negative (-")
    assert ended == "Flow out of Tank: the flows add up again."
    assert any(event["signal"] == "feed.flow" for event in result.events) == (low < 0)


def test_live_it_is_an_alarm_while_the_meter_reads_zero(tmp_path):
    linked = Linked(load_plant(PLANT), tmp_path)
    compiled = linked.live_model.compiled

    def alarm_after(scale):
        linked.simulated.state.restore({"q.scale": scale})
        linked.run(2 / 24)
        state = twin_state(time=START, troubles=linked.live_model.messages.standing)
        faults = ServiceFaults(linked.plant, "the PLC", lambda *_: None)
        return AlarmConditions(compiled).find(state, faults, lambda _: False)["flow.tank.out"]

    assert "would be negative (-100 m3/d)" in alarm_after(0).message
    assert alarm_after(1) is None
