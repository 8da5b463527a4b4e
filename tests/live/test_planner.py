"""Plans in the service, as a process on the emulator."""

from pathlib import Path

import pytest

from tests.processes import eventually

TANK = Path(__file__).parents[1] / "small_plants" / "dosed.yaml"


def plan_of(service, status):
    return service.until(lambda state: state["plan"] and state["plan"]["status"] == status)["plan"]


def test_a_plan_waits_for_the_operator_and_is_written_once_approved(site, run_twin):
    # A lead of two days leaves time to answer, however busy the machine is.
    slow = {"approval": "true", "lead": "2 d", "every": "3 d", "horizon": "3 d"}
    sets = [f"--set=scheduler.{key}={value}" for key, value in slow.items()]
    folder = site.folder / "data"
    service = site.run(TANK, site.emulate(TANK, 40_000), "--mode=control", "--data-dir", folder, *sets)
    plan = plan_of(service, "waiting")
    assert plan["expects"]["cost"]["plan"] < plan["expects"]["cost"]["ordinary"]
    assert (plan["in_force"], service.state()["actuators"]["pump"]["value"]) == (None, 900)
    eventually((folder / "plan.json").exists)
    assert run_twin("approve", TANK, "--data-dir", folder, "--id", plan["id"] + 1).status == 1
    ran = run_twin("approve", TANK, "--data-dir", folder)
    assert (ran.status, plan["text"] in ran.out) == (0, True), ran.err
    planned = pytest.approx(plan["values"]["planned_dose"]["value"], rel=1e-5)
    service.until(lambda state: state["actuators"]["pump"]["value"] == planned)
    assert plan_of(service, "waiting")["in_force"]["id"] == plan["id"]
    eventually(lambda: run_twin("approve", TANK, "--data-dir", folder, "--reject").status == 0)
    state = service.until(lambda state: state["actuators"]["pump"]["value"] == 900)
    assert "was rejected by" in service.log
    assert state["late_ticks"] == 0
    assert service.stop() == 0
    assert "No plan waits" in run_twin("approve", TANK, "--data-dir", folder).err
