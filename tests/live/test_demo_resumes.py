"""A demo that is started again on its data folder goes on from where its plant stood."""

import json
import shutil
from pathlib import Path

import pytest

from connectors.history import Point, open_history, read_history
from tests.needs import ROOT
from twin import load_plant
from twin.emulator.resuming import EmulatorMemory
from twin.files.errors import InputError

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parent / "stored" / "emulator-1.json"
LIGHT = [
    "--set=http.port=0",
    "--set=tracking.members=8",
    "--set=forecast.members=2",
    "--set=forecast.horizon=1h",
]


def points(folder, measurement, signal):
    return list(read_history(folder, SBR, None, None, None, measurement, [signal]))


def test_the_plant_and_its_clock_go_on_from_the_release_and_after_a_kill(site):
    data = shutil.copytree(ROOT / "tests/release/stored/0.1.0/data-folder", site.folder / "data")
    shutil.rmtree(data / "orders")
    (data / "desk.json").unlink()
    before = points(data, "setpoint", "service:control")
    arguments = ["demo", "--speed=30000", "--data-dir=data", *LIGHT]
    demo = site.start(*arguments)
    demo.until(lambda state: state["ticks"] > 20)
    earlier_state = (data / "emulator.json").read_bytes()
    ticks = demo.state()["ticks"]
    demo.until(lambda state: state["ticks"] > ticks + 10)
    demo.close()
    killed = points(data, "setpoint", "service:control")
    (site.folder / "copy").mkdir()
    # In a copy, whose state is older than its history, as when the emulator is killed too.
    data = shutil.copytree(data, site.folder / "copy" / "data", ignore=shutil.ignore_patterns("*.part"))
    (data / "emulator.json").write_bytes(earlier_state)
    assert site.start(*arguments, f"--data-dir={data}", "--for=9h").wait() == 0

    after = points(data, "setpoint", "service:control")
    assert (after[: len(before)], after[: len(killed)]) == (before, killed)
    for seam in (len(before), len(killed)):
        assert 0 < after[seam].time_ms - after[seam - 1].time_ms <= 900_000
    starts = [event for event in points(data, "event", "service") if "version" in event.fields]
    assert killed[-1].time_ms < starts[-1].time_ms < after[len(killed) + 1].time_ms
    cycles = [tick.fields["cycle"] for tick in after]
    assert cycles == sorted(cycles)
    doses = [
        point.value for point in points(data, "setpoint", "ethanol") if point.time_ms > killed[-1].time_ms
    ]
    assert min(doses) == 0 and max(doses) > 100


@pytest.mark.slow
@pytest.mark.parametrize("plant", ["pressure-sewer", "step-feed-cascade"])
def test_the_plant_goes_on_for_a_twin_that_resumes_in_a_lower_mode(site, plant):
    arguments = ["demo", plant, "--speed=3000", "--data-dir=data", *LIGHT]
    demo = site.start(*arguments)
    token = demo.says(r"#token=(\S+)")[1]
    demo.until(lambda state: state["ticks"] > 10)
    assert demo.ask("POST", "/api/v1/mode", {"mode": "monitor"}, token)[0] == 200
    assert site.start(*arguments).says("another twin runs")
    stopped_at = demo.state()["time"]
    assert demo.stop() == 0
    demo = site.start(*arguments)
    first = demo.until(lambda state: state["ticks"])
    assert (first["mode"], first["time"] > stopped_at) == ("monitor", True)
    assert demo.until(lambda state: state["ticks"] > 10)["time"][:16] > first["time"][:16]


def test_a_stored_state_opens_and_history_may_be_ahead_of_it(tmp_path):
    plant = load_plant(SBR)
    assert EmulatorMemory(tmp_path, plant).reached is None
    shutil.copy(STORED, tmp_path / "emulator.json")
    memory = EmulatorMemory(tmp_path, plant)
    assert (memory.reached, memory.state.rows["reactor.cycle"]) == (1_772_323_200 + 43_200, 2)
    history = open_history(tmp_path, SBR)
    history.record([Point("setpoint", "service:control", 1_772_400_000_000, 1.0)])
    history.close(10)
    assert EmulatorMemory(tmp_path, plant).reached == 1_772_400_000


def test_a_damaged_state_is_set_aside_and_a_newer_one_is_refused(tmp_path):
    path = tmp_path / "emulator.json"
    path.write_bytes(STORED.read_bytes()[:50])
    assert EmulatorMemory(tmp_path, load_plant(SBR)).state is None
    assert (tmp_path / "emulator.damaged").exists()
    path.write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer release"):
        EmulatorMemory(tmp_path, load_plant(SBR))
