"""A twin whose plant has no clock of its own, on a machine whose clock is set."""

import shutil
import time
from contextlib import ExitStack
from datetime import datetime

import pytest

from controllers.daily_limit import DailyUse, add_use
from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from twin.live import plant_clock
from twin.live.plant_clock import PlantClock

SMALL = ROOT / "tests/small_plants"
DAY = 86_400
SETS = ["tick=1 s", "opcua.clock_tag=null", "tracking.members=0", "tracking.lab_within=1 min"]


@pytest.fixture
def set_clock(monkeypatch):
    """It starts at 02:00, and is then set by so many seconds."""
    real = time.time
    offset = [2 * 3600 - real() % DAY]
    monkeypatch.setattr(time, "time", lambda: real() + offset[0])

    def set_by(seconds):
        offset[0] += seconds

    return set_by


def test_a_clock_that_is_set_loses_no_stop_kpi_daily_limit_arming_or_shelving(tmp_path, set_clock):
    for name in ("decay-model.yaml", "pausing.yaml"):
        shutil.copy(SMALL / name, tmp_path)
    path = tmp_path / "pausing.yaml"
    sets = [*SETS, "most_a_day=0.01 g", "opcua.watchdog=5 s"]
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, path, 1, sets)
        twin = stack.enter_context(Operated(path, tmp_path / "data", plc.endpoint, sets))
        twin.start().alarm("limit.always")
        twin.done("stop", **{"at": "5d", "for": "2d"})
        twin.done("alarms/shelve", id="limit.always", reason="known", **{"for": "1h"})
        twin.until(lambda _: plc.written("pump.request")[-1:] == [0])
        twin.alarm("daily_limit.pump")
        before = twin.get("state")
        exhausted = len(plc.written("pump.request"))

        for jump in (400 * DAY, -400 * DAY, -6 * 3600, 5 * 3600, 3600):
            set_clock(jump)
            state = twin.after_ticks(2)
            assert abs(datetime.fromisoformat(state["time"]).timestamp() - time.time()) < 600
        assert (state["stop"], state["armed"]) == (before["stop"], True)
        assert state["kpis"]["mean_flow"]["value"] == pytest.approx(100)
        assert [alarm["state"] for alarm in state["alarms"] if alarm["id"] == "limit.always"] == ["shelved"]
        assert sum("clock was set" in event["message"] for event in state["events"]) == 5

        twin.kill()
        (twin.folder / "checkpoint.json").write_text("")
        twin.start().until(lambda state: state["writing"])
        assert set(plc.written("pump.request")[exhausted:]) == {0}


@pytest.mark.parametrize(
    ("jump", "renewed_at"),
    [(0, 11), (-0.25, 11), (0.25, 11.25), (0.01, 11.01), (-400, -389), (400, 411), (-0.75, 10.25)],
)
def test_a_day_s_allowance_lasts_at_least_a_day_however_the_clock_is_set(jump, renewed_at):
    used = DailyUse(10 + jump, 5)
    assert float(add_use(renewed_at - 0.001, 0, used).today) == 5
    assert float(add_use(renewed_at, 0, used).today) == 0


@pytest.mark.parametrize(
    ("pace", "silence", "moved", "jump"),
    [
        pytest.param(1, 1, 3601, 3600, id="set forward"),
        pytest.param(1, 1, -3599, -3600, id="set back"),
        pytest.param(1, 3600, 3600, 0, id="a long outage"),
        pytest.param(1, 3600, 1, 0, id="a clock that stood still"),
        pytest.param(3000, 1, DAY, 0, id="an emulator that catches up"),
        pytest.param(3000, 1, 400 * DAY + 1, 400 * DAY, id="an emulator that is set"),
    ],
)
def test_a_plc_s_clock_that_is_set_is_told_from_time_that_passes(monkeypatch, pace, silence, moved, jump):
    steady = [0]
    monkeypatch.setattr(plant_clock, "steady_time", lambda: steady[0])
    clock = PlantClock(0, is_the_machines=False)
    for steady[0] in range(5):
        assert clock.see(pace * steady[0], steady[0]) == 0
    steady[0] += silence
    assert clock.see(4 * pace + moved, steady[0]) == jump
