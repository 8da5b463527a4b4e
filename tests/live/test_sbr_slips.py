"""Slips of unit on the SBR as the release had it, in format 1: in its file, and in a lab result."""

import re
import shutil
from contextlib import ExitStack

import pytest

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.release.stored_plants import unpack

RELEASE = ROOT / "tests/release/stored/0.1.0"
SETS = ["tick=30 min", "opcua.watchdog=90 min", "tracking.members=8"]


@pytest.fixture(scope="module")
def plc():
    with ExitStack() as stack:
        yield EmulatedPlc(stack, "sludge-liquor-sbr", speed=40_000, sets=SETS)


@pytest.fixture(scope="module")
def twin(plc, tmp_path_factory):
    """It starts on an edited file, and on the copy of the plant file in a data folder of the release."""
    folder = tmp_path_factory.mktemp("sbr")
    shutil.copytree(RELEASE / "data-folder/plant-files", folder / "data/plant-files")
    path = unpack(RELEASE, folder) / "sludge-liquor-sbr.yaml"
    with Operated(path, folder / "data", plc.endpoint, SETS) as twin:
        twin.edit("max_dose_cod: 350 kg", "max_dose_cod: 400")
        twin.start().done("rearm")  # the folder has lost its orders
        yield twin


def test_a_missing_unit_does_not_starve_the_plant(plc, twin):
    assert twin.alarm("held.max_dose_cod").startswith("Max dose COD: 350 kg → 0.4 kg.")
    twin.until(lambda _: plc.written("ethanol.amount"))
    assert min(plc.written("ethanol.amount")) > 100
    compared = twin.get("plant-file")
    assert (compared["on_disk"], compared["problem"]) == (compared["running"], None)
    assert [one["held"] for one in compared["changes"]] == [True]
    assert any("max_dose_cod is 400 with no unit" in warning for warning in compared["warnings"])


def test_a_dose_without_a_value_is_an_alarm(twin):
    twin.edit("pump_rate_cod: 250 kg/h", "pump_rate_cod: 0 kg/h")
    twin.edit("max_dose_cod: 400", "max_dose_cod: 350 kg")
    assert "request.ethanol" not in {alarm["id"] for alarm in twin.get("state")["alarms"]}
    twin.apply()
    assert twin.alarm("request.ethanol").endswith("the plant runs on the PLC's own recipe.")
    twin.done("plant-file/rollback")
    twin.until(lambda state: not any(one["active"] and "request" in one["id"] for one in state["alarms"]))


def test_a_lab_result_in_another_unit_is_questioned(twin, run_twin):
    question = twin.refused("lab", name="reactor.TSS", value=2.1, at="0")
    assert re.search(r"is far from the model's \d{4} g.*Did you mean 2.1 g/L\?", question)
    assert "2100 mg/L?" in twin.refused("lab", name="reactor.TSS", value=2100, unit="g/L", at="0")
    assert "any water" in twin.refused("lab", name="reactor.TSS", value="1e9 g/L", at="0")
    command = ["lab", twin.path, "reactor.TSS", "--at=0", "--data-dir", twin.folder]
    ran = run_twin(*command, "2.1")
    assert (ran.status, "Did you mean 2.1 g/L?" in ran.err) == (2, True)
    assert not any("corrected the model" in event["message"] for event in twin.after_ticks(2)["events"])
    assert "= 2100 g" in run_twin(*command, "2.1 g/L").out
    assert "= 2000 g" in twin.done("lab", name="reactor.TSS", value=2000, at="0")
    assert "= 2.1 g" in twin.done("lab", name="reactor.TSS", value="2.1 mg/L", at="0")


def test_the_set_point_of_the_plcs_own_loop_is_not_offered_as_the_twins(twin):
    described = twin.get("plant")["parameters"]
    assert described["do_setpoint"]["effect"] == "in the PLC"
    assert described["nox_target"]["effect"] == "set point"
    assert "Nothing is written to the PLC" in twin.done("parameters", name="do_setpoint", value=2)
    assert "no set point" in twin.done("parameters", name="ethanol_price", value=1)
