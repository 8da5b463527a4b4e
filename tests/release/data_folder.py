"""A data folder that a release wrote while it controlled the emulated SBR, and what a twin makes of it.

`data-folder/` is the folder itself, and `data-folder.json` holds the overrides with which the twin ran, the
PLC's tags at its end, and what the release showed on resuming.
"""

import csv
import json
import os
import shutil
from contextlib import contextmanager, suppress
from datetime import datetime
from unittest.mock import patch

from tests.processes import eventually
from tests.release.command_line import json_of, output_of
from tests.release.pins import read_json, write_json
from tests.release.small_studies import flags
from tests.release.standing_plc import StandingPlc
from tests.release.stored_plants import unpack

PLANT = "sludge-liquor-sbr.yaml"
PASSWORD = "only for this example"
# A slow tick and few members keep the folder small.
_OVERRIDES = {
    "tick": "30 min",
    "opcua.watchdog": "90 min",
    "tracking.members": 16,
    "forecast.members": 8,
    "scheduler.approval": True,
    "scheduler.at": "anoxic",
    "scheduler.max_error": {},
    "alarms.full": {"signal": "level", "above": 1, "advice": "Nothing is wrong."},
    "alarms.alkaline": {"signal": "pH", "above": 5, "advice": "Nothing is wrong."},
}
_ORDERS = [
    ("parameters", {"name": "nox_target", "value": 12.5}),
    ("manual", {"name": "ethanol", "value": 140}),
    ("maintenance", {"name": "nh4", "on": True}),
    ("notes", {"text": "The NH₄ probe is out for cleaning."}),
    ("alarms/acknowledge", {"id": "limit.full"}),
    ("alarms/shelve", {"id": "limit.alkaline", "for": "7d", "reason": "It always stands."}),
]
_READERS = {"Boolean": lambda text: text == "True", "Int16": int, "Int32": int}


def record_data_folder(release, site):
    folder = site.folder / "written"
    arguments = ["--scenario=scheduled", *flags(_OVERRIDES)]
    plant = [unpack(release, site.folder) / PLANT, *arguments, "--data-dir", folder]
    with patch.dict(os.environ, TWIN_PASSWORD=PASSWORD):
        output_of("user", "add", plant[0], "operator", "--role=operator", "--data-dir", folder)
    token = output_of("user", "token", plant[0], "viewer", "--data-dir", folder).strip()
    plan, plc = _run_and_operate(site, plant, folder)
    order = _order_on_its_way(site, plant[0], folder)

    stored = release / "data-folder"
    shutil.copytree(folder, stored, ignore=shutil.ignore_patterns("lock"))
    (stored / "plan.json").write_bytes(plan)
    (stored / "orders" / order[0]).write_bytes(order[1])
    facts = {"arguments": arguments, "token of the viewer": token, "plc": plc}
    write_json(release / "data-folder.json", facts)
    again = site.folder / "again"
    facts["tables"] = {name: column_totals(rows) for name, rows in tables(copy_of(release, again)).items()}
    with resumed(release, site, copy_of(release, site.folder / "resumed")) as service:
        facts["on resuming"] = shown_by(service)
    write_json(release / "data-folder.json", facts)


def _run_and_operate(site, plant, folder):
    """Into the air of the second cycle. Returns a plan that waited, and the PLC as it was left."""
    demo = site.start("demo", *plant, "--set=http.port=0", "--speed=1800")
    token = demo.says(r"#token=(\S+)")[1]
    demo.until(lambda state: len(state["alarms"]) > 1 and state["phase"] == "aerate")
    for route, body in _ORDERS:
        status, text = demo.ask("POST", f"/api/v1/{route}", body, token)
        assert status == 200, text

    def waiting_plan():
        with suppress(FileNotFoundError):
            content = (folder / "plan.json").read_bytes()
            return json.loads(content)["status"] == "waiting" and content

    plan = eventually(waiting_plan, "a plan that waits")
    first = demo.state()["cycle"]
    airing = demo.until(lambda state: state["cycle"] > first and state["phase"] == "aerate")
    began = airing["time"]
    demo.until(lambda state: state["ticks"] > airing["ticks"] + 1)
    endpoint = json.loads(demo.get("/api/v1/plant")[1])["endpoint"]
    tags = {
        tag["address"].rpartition(";s=")[2]: (tag["type"], _READERS.get(tag["type"], float)(tag["value"]))
        for tag in json_of("browse", endpoint)["tags"]
        if tag["type"] != "DateTime" and "Drill." not in tag["address"]
    }
    assert demo.ask("POST", "/api/v1/mode", {"mode": "advise"}, token)[0] == 200
    demo.until(lambda state: state["mode"] == "advise" and state["connected"])
    assert demo.stop() == 0
    checkpoint = read_json(folder / "checkpoint.json")
    clock = checkpoint["origin"] + checkpoint["time"] * 86400
    return plan, {
        "tags": tags,
        "clock": clock,
        "changed": {"Step": datetime.fromisoformat(began).timestamp()},
    }


def _order_on_its_way(site, plant, folder):
    """With no service to take it, an order lies there for a few seconds. Returns its name and content."""
    order = ["lab", plant, "reactor.TSS", "2.1 g/L", "--at=1h", "--data-dir", folder]
    command = site.start(*order, env={"LOGNAME": "operator"})
    path = eventually(lambda: next(folder.glob("orders/*.json"), None), "the order")
    content = path.read_bytes()
    command.wait()
    return path.name, content


def copy_of(release, folder):
    """The arguments for a command on a copy of the data folder. Its orders are left behind."""
    shutil.copytree(release / "data-folder", folder / "data", ignore=shutil.ignore_patterns("orders"))
    arguments = read_json(release / "data-folder.json")["arguments"]
    return [unpack(release, folder) / PLANT, *arguments, "--data-dir", folder / "data"]


@contextmanager
def resumed(release, site, plant):
    """A twin after its first tick, on a PLC that stands where the folder ends."""
    with StandingPlc(**read_json(release / "data-folder.json")["plc"]) as plc:
        service = site.run(plant[0], plc.endpoint, *plant[1:], "--mode=control")
        service.until(lambda state: state["ticks"])
        yield service
        assert service.stop() == 0, service.log


def shown_by(service):
    state = service.state()
    parameters = json.loads(service.get("/api/v1/plant")[1])["parameters"]

    def each(group, key):
        return {name: item[key] for name, item in state[group].items()}

    # Shelving is left out. Until the PLC's clock is read it runs on the wall clock, and so depends on today.
    kept = ("active", "since", "acknowledged_by")
    return {
        "position": {key: state[key] for key in ("mode", "armed", "phase", "cycle")},
        "estimates": each("estimates", "value"),
        "deviations": each("estimates", "sd"),
        "controllers": each("controllers", "value"),
        "kpis": each("kpis", "value"),
        "kpis so far": each("kpis", "so_far"),
        "knobs": {name: item["value"] for name, item in parameters.items() if item["knob"]},
        "manual": each("actuators", "manual"),
        "maintenance": each("readings", "maintenance"),
        "alarms": {
            alarm["id"]: {key: alarm[key] for key in kept}
            for alarm in state["alarms"]
            if alarm["id"].startswith("limit.")
        },
    }


def tables(plant):
    """The rows that each command reads from the folder's history."""
    found = {}
    for command in ("export", "export --long", "report"):
        out = plant[0].with_name("table.csv")
        output_of(*command.split(), *plant, "--out", out)
        with out.open(encoding="utf-8-sig", newline="") as file:
            found[command] = list(csv.DictReader(file))
    return found


def column_totals(rows):
    """For each column, how many cells are filled, and the sum of those that are numbers."""
    totals = {}
    for name in rows[0]:
        cells = [row[name] for row in rows if row[name]]
        total = 0.0
        for cell in cells:
            with suppress(ValueError):
                total += float(cell)
        totals[name] = [len(cells), total]
    return totals
