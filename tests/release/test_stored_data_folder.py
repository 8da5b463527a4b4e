"""Today's twin carries on from the data folder of each release, and loses nothing of it."""

import json
import shutil

import pytest

from tests.release.data_folder import PASSWORD, column_totals, copy_of, resumed, shown_by, tables
from tests.release.pins import changed_values, read_json, releases

pytestmark = pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)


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
    for group, stored in facts["on resuming"].items():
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
