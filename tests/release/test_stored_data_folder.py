"""Today's twin carries on from the data folder of each release, and loses nothing of it."""

import json
import shutil

import pytest

from tests.release.data_folder import PASSWORD, column_totals, copy_of, resumed, shown_by, tables
from tests.release.pins import changed_values, read_json, releases
from twin import load_plant

pytestmark = pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)


def as_summed(shown, release, plant):
    """The release's filter changed these KPIs on its first tick. They now stay as its checkpoint has them."""
    rows = read_json(release / "data-folder" / "checkpoint.json")["model"]
    given = {name: parameter.value for name, parameter in load_plant(plant[0]).parameters.items()}

    def total(formula):
        return rows[f"period.cycle.total({formula})"]

    n2o_kg = total("n2o_emission") / 1000
    summed = {
        "n2o_percent": 100 * total("n2o_emission") / total("n_in"),
        "n2o_kg": n2o_kg,
        "co2e_kg": shown["co2e_kg"] * n2o_kg / shown["n2o_kg"],
        "oxygen_kg": total("reactor.oxygen_transfer") / 1000,
        "energy_kwh": given["O2_sat"] * total("reactor.kla * reactor.volume") / 1800,
    }
    cost = shown["cost"] + given["power_price"] * (summed["energy_kwh"] - shown["energy_kwh"])
    cost += given["carbon_price"] * 1000 * (summed["co2e_kg"] - shown["co2e_kg"])
    return shown | summed | {"cost": cost}


def test_the_twin_resumes_with_all_that_the_folder_holds(release, site):
    facts = read_json(release / "data-folder.json")
    plant = copy_of(release, site.folder)
    with resumed(release, site, plant) as service:
        shown = shown_by(service)
        signed_in = [
            service.ask("POST", "/api/v1/session", credentials)
            for credentials in (
                {"user": "operator", "password": PASSWORD},
                {"token": facts["token of the viewer"]},
            )
        ]
        audit = json.loads(service.get("/api/v1/history?measurement=event&signal=audit")[1])["points"]
        shutil.copytree(release / "data-folder" / "orders", site.folder / "incoming")
        (site.folder / "incoming").rename(plant[-1] / "orders")
        service.says(r"operator entered .+ = 2100 ")

    assert shown["position"]["mode"] == "advise"  # the console's choice, although it was started in control
    assert shown["knobs"]["nox_target"] == 12.5
    assert shown["manual"]["ethanol"] == pytest.approx(140)
    assert shown["maintenance"]["nh4"]
    assert shown["alarms"]["limit.full"]["acknowledged_by"] == "demo"
    expected = facts["on resuming"]
    expected["kpis so far"] = as_summed(expected["kpis so far"], release, plant)
    for group, stored in expected.items():
        assert changed_values(stored, shown[group]) == [], group
    assert [json.loads(text).get("role") for _, text in signed_in] == ["operator", "viewer"]
    assert any("The NH₄ probe is out for cleaning." in point["message"] for point in audit)


def test_its_history_exports_and_reports_as_it_did(release, tmp_path):
    today = tables(copy_of(release, tmp_path))
    for command, stored in read_json(release / "data-folder.json")["tables"].items():
        totals = column_totals(today[command])
        for column, (cells, total) in stored.items():
            assert totals.get(column) == [cells, pytest.approx(total, rel=1e-9)], f"twin {command}: {column}"


def test_its_waiting_plan_is_found(release, tmp_path, run_twin):
    plant = copy_of(release, tmp_path)
    waiting = read_json(release / "data-folder" / "plan.json")["id"]
    ran = run_twin("approve", plant[0], "--data-dir", plant[-1], "--id", waiting + 1)
    assert f"plan {waiting} does." in ran.err
