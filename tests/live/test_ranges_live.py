"""Orders and edited files against ranges, on a small plant in format 2 and its copy in format 1."""

import json
import math
import re
import shutil
import zipfile
from contextlib import ExitStack
from random import Random

import pytest

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from twin import InputError
from twin.live.backup import back_up
from twin.live.orders import kinds
from twin.live.orders.files import send

SMALL = ROOT / "tests/small_plants"
TEXT = (SMALL / "guarded.yaml").read_text()
FORMAT_1 = re.sub(r", range: \[.*?\]", "", TEXT).replace("format: 2", "format: 1")
WORDS = "Wanted dose: 0.7 kg/d → 0.0008 kg/d"


@pytest.fixture(scope="module")
def plc():
    with ExitStack() as stack:
        yield EmulatedPlc(stack, SMALL / "guarded.yaml", speed=100_000)


@pytest.fixture
def twin(plc, tmp_path):
    shutil.copy(SMALL / "decay-model.yaml", tmp_path)
    (tmp_path / "plant.yaml").write_text(TEXT)
    with Operated(tmp_path / "plant.yaml", tmp_path / "data", plc.endpoint) as twin:
        yield twin


@pytest.fixture
def old_twin(twin):
    twin.path.write_text(FORMAT_1)
    return twin


def requests(twin, value):
    return twin.until(lambda state: state["actuators"]["pump"]["advice"]["request"] == pytest.approx(value))


def any_value(random):
    """Plausible, just outside, or of any size and sign; bare, in a fitting unit, or in another."""
    size = random.choice(
        [*(random.uniform(0, 4) for _ in range(3)), 10 ** random.uniform(-320, 308), 1e308, 0, 99]
    )
    number = random.choice([1, 1, 1, -1]) * size
    unit = random.choice(["kg/d", "kg/d", "g/d", "kg/d", "t/s", "µg/year", "h"])
    odd = random.choice([None, math.nan, math.inf, 10**400, "1e999", "NaN", "1,6", "", True])
    return random.choice([number, number, f"{number} {unit}", f"{number} {unit}", odd])


def test_no_order_makes_the_twin_write_beyond_what_the_file_allows(plc, twin):
    twin.start().until(lambda state: state["writing"])
    before = len(plc.written("pump.request"))
    random = Random(13)
    statuses = []
    for _ in range(150):
        name = random.choice(["wanted", "most", "step", "purity", "pump", "pump", "stop_days", "k"])
        value = any_value(random)
        if name == "stop_days":
            status, _ = twin.ask("stop", {"at": f"{any_value(random)}d", "for": f"{value}d"})
        else:
            status, _ = twin.ask("manual" if name == "pump" else "parameters", {"name": name, "value": value})
        statuses.append(status)
        if status == 200:
            twin.after_ticks(1)
    assert set(statuses) == {200, 422} and statuses.count(200) > 20

    for name, value in (("most", 3), ("step", 2), ("wanted", 5)):
        twin.done("parameters", name=name, value=value)
    twin.done("manual", name="pump", value=None)
    twin.until(lambda _: plc.written("pump.request")[-1] == pytest.approx(3))
    written = plc.written("pump.request")[before:]
    assert min(written) >= 0 and max(written) == pytest.approx(3)
    assert twin.alarms() == {}


def test_a_refusal_gives_the_range_in_the_authors_unit(twin):
    twin.start()
    outside = "Largest dose: 2000 kg/d lies outside its range, 1 to 3 kg/d."
    assert twin.refused("parameters", name="most", value=2000) == outside
    assert send(twin.folder, kinds.StopOrder(by="olga", after=1, lasts=15)).refusal.endswith("1 to 14 d.")
    assert "0 to 2 kg/d" in twin.refused("manual", name="pump", value="2500 g/d")
    for route, name, ends in (("parameters", "most", "1 to 3 kg/d"), ("manual", "pump", "0 to 2 kg/d")):
        for value in (1e308, -1e308, "1e308 t/s"):
            assert ends in twin.refused(route, name=name, value=value)
    assert twin.done("parameters", name="most", value="2500 g/d").endswith("from 2 kg/d to 2.5 kg/d.")
    assert twin.done("manual", name="pump", value=2.5) == "olga set Pump by hand to 2.5 kg/d."
    assert "a stop of 2 d" in twin.done("stop", **{"at": "1d", "for": "2d"})
    assert twin.done("stop", **{"at": "1d", "for": "0"}) == "olga called off the stop."
    assert twin.parameter("stop_at") == (100_000, "d")


def test_a_what_if_leaves_a_range_with_a_warning(twin):
    twin.start()
    for change, warned in (({"set": {"most": 4}}, 1), ({"scale": {"most": 2}}, 1), ({"set": {"most": 3}}, 0)):
        status, answer = twin.ask("forecast", {"for": "2h", "members": 2} | change)
        warning = "Largest dose: 4 kg/d lies outside its range, 1 to 3 kg/d."
        assert (status, sum(warning in note for note in answer["notes"])) == (200, warned)


def test_in_format_1_orders_pass_as_released_and_a_widened_limit_is_an_alarm(old_twin):
    twin = old_twin.start()
    assert twin.done("manual", name="pump", value=99).endswith("The guard holds it to 2 kg/d.")
    assert "too large" in twin.refused("manual", name="pump", value=-1e308)
    assert "too large" in twin.refused("parameters", name="wanted", value=1e308)
    twin.done("parameters", name="most", value=1.5)
    twin.done("parameters", name="wanted", value=700)
    assert twin.alarms() == {}
    twin.done("parameters", name="most", value=2000)
    assert twin.alarm("widened.pump") == (
        "Pump: its upper limit is 2000 kg/d, where the plant file gives 2 kg/d. "
        "An operator has widened it by setting Largest dose."
    )
    twin.done("parameters", name="step", value=5)
    twin.done("parameters", name="most", value=None)
    assert "its largest change is 5 kg/d" in twin.start().alarms()["widened.pump"]
    twin.done("parameters", name="step", value=None)
    assert twin.alarms() == {}


@pytest.mark.parametrize(
    "take_over",
    [pytest.param(Operated.start, marks=pytest.mark.slow), Operated.apply],
    ids=["restart", "apply"],
)
def test_an_override_yields_to_a_range_with_an_alarm(old_twin, take_over):
    twin = old_twin.start()
    twin.done("parameters", name="most", value=2000)
    twin.done("parameters", name="wanted", value=4)
    twin.path.write_text(TEXT)
    assert twin.get("plant-file")["changes"] == []
    take_over(twin)
    assert (twin.parameter("most"), twin.parameter("wanted")) == ((2, "kg/d"), (4, "kg/d"))
    assert "2000 kg/d lies outside its range, 1 to 3 kg/d" in twin.alarm("override.most")
    assert "override" in {event["signal"] for event in twin.get("state")["events"]}
    twin.done("alarms/acknowledge", id="override.most")
    assert twin.alarms() == {}


def test_a_set_point_without_a_value_is_an_alarm_that_names_what_runs(old_twin):
    twin = old_twin.start()
    twin.until(lambda state: state["writing"])
    twin.done("parameters", name="purity", value=0)
    assert twin.alarm("request.pump") == (
        "Pump: the request has no value. The plant runs on the fallback value of the plant file."
    )
    requests(twin, 0.9)
    twin.done("maintenance", name="probe", on=True)
    twin.until(lambda state: state["readings"]["probe"]["used"] is None)
    assert "request.pump" in twin.alarms()  # the sensor is not its only cause
    twin.done("parameters", name="purity", value=None)
    assert twin.alarms() == {}
    twin.done("parameters", name="purity", value=0)
    twin.done("mode", mode="monitor")
    assert twin.alarms() == {}


def test_a_restart_holds_a_tenfold_change_until_it_is_applied(old_twin, tmp_path):
    twin = old_twin.start()
    twin.edit("0.7 kg/d", "0.8")
    twin.edit("2 kg/d", "2.5 kg/d")
    compared = twin.get("plant-file")
    assert [(one["text"], one["tenfold"]) for one in compared["changes"]] == [
        (WORDS, True),
        ("Largest dose: 2 kg/d → 2.5 kg/d", False),
    ]
    twin.start().stop()
    (twin.folder / "checkpoint.json").write_text("damaged")
    assert twin.start().alarm("held.wanted").startswith(WORDS)
    assert (twin.parameter("wanted"), twin.parameter("most")) == ((0.7, "kg/d"), (2.5, "kg/d"))
    requests(twin, 0.7)
    forecast = twin.ask("forecast", {"for": "3h", "members": 2, "control": True})[1]
    assert forecast["final"]["pump"] == pytest.approx(0.7)
    back_up(twin.folder, "guarded", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        assert json.loads(backup.read("parameters.json"))["parameters"]["wanted"]["value"] == 700

    assert WORDS in twin.apply()
    requests(twin, 0.0008)
    assert twin.alarms() == {}
    twin.done("plant-file/rollback")
    assert list(twin.alarms()) == ["held.wanted"]
    twin.edit("value: 0.8,", "value: 0.8 kg/d,")
    assert twin.start().alarms() == {}
    requests(twin, 0.8)


@pytest.mark.slow
def test_a_slip_that_moves_the_range_too_is_held_and_confirmed_by_a_command(twin, run_twin):
    twin.start()
    twin.edit("0.7 kg/d", "0.8 g/d")
    assert twin.start().alarm("held.wanted").startswith(WORDS)
    assert "0 to 5 kg/d" in twin.refused("parameters", name="wanted", value=6)
    asked = run_twin("apply", twin.path, "--data-dir", twin.folder)
    assert (asked.status, WORDS in asked.err, twin.parameter("wanted")) == (2, True, (0.7, "kg/d"))
    assert "confirmed version" in run_twin("apply", twin.path, "--data-dir", twin.folder, "--confirm").out
    assert (twin.start().alarms(), twin.parameter("wanted")) == ({}, (0.8, "g/d"))


@pytest.mark.slow
def test_a_folder_without_a_record_of_parameters_goes_by_its_copy_of_the_file(old_twin):
    twin = old_twin.start()
    twin.edit("0.7 kg/d", "0.6 kg/d")
    twin.apply()
    twin.stop()
    (twin.folder / "parameters.json").unlink()
    twin.edit("0.6 kg/d", "0.8")
    assert twin.start().alarm("held.wanted").startswith("Wanted dose: 0.6 kg/d → 0.0008 kg/d")


@pytest.mark.slow
def test_another_command_line_is_deliberate_and_an_edit_beneath_the_same_one_is_not(old_twin):
    twin = old_twin.start()
    assert twin.start(scenarios=["trickle"]).parameter("wanted") == (0.01, "kg/d")
    assert twin.start().parameter("wanted") == (0.7, "kg/d")
    assert twin.start("wanted=0.02").parameter("wanted") == (0.02, "kg/d")
    twin.edit("0.7 kg/d", "700 g/d")
    assert twin.start("wanted=0.02").parameter("wanted") == (0.02, "kg/d")


@pytest.mark.slow
def test_old_values_that_do_not_suit_the_file_stop_the_start_with_a_way_out(old_twin):
    twin = old_twin.start()
    twin.edit("2 kg/d", "20 kg/d")
    twin.edit("fallback: 0.9", "fallback: 9")
    with pytest.raises(InputError, match=r"Largest dose: 2 kg/d → 20 kg/d.*--set most=VALUE"):
        twin.start()
    assert twin.start("most=20", mode="advise").parameter("most") == (20, "kg/d")


@pytest.mark.parametrize("command", ["run", "demo"])
def test_ones_own_plant_does_not_run_live_on_a_set_outside_its_range(run_twin, command):
    ran = run_twin(command, SMALL / "guarded.yaml", "--set", "most=4")
    assert ran.status == 2
    assert "4 kg/d lies outside its range, 1 to 3 kg/d. A live run keeps it." in ran.err
