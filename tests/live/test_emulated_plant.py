"""The service, as a process, on the emulator."""

import csv
import json
import signal
import subprocess
from itertools import pairwise

import pytest

from connectors.history import read_history
from tests.processes import eventually

SBR = "sludge-liquor-sbr"
RECIPE = 230 / 1.46  # litres
CAP = 350 / 1.46  # litres
TAGS = ["Step", "Cycle", "ethanol.Delivered", "ethanol.Ack", "ethanol.Amount", "Drill.ethanol.empty"]
# Near the controller's steady cycle, so that doses lie inside their limits; and fewer ticks.
SETTLED = [
    "--set",
    "units.reactor.initial.S_NO3=78",
    "--set",
    "tick=15 min",
    "--set",
    "opcua.watchdog=30 min",
]


def stored(site, measurement, name, plant=SBR):
    return list(read_history(site.folder / "twin-data" / plant, plant, None, None, None, measurement, [name]))


def test_the_demo_doses_by_the_controller_and_leaves_no_process(site):
    demo = site.start("demo", "--speed", 50_000, "--set", "http.port=0", "--json", *SETTLED)
    state = demo.until(lambda state: state["kpis"] and state["kpis"]["n2o_percent"]["value"])
    listing = subprocess.run(
        ["pgrep", "-P", str(demo.process.pid)], capture_output=True, text=True, check=True
    )
    assert state["late_ticks"] == 0
    assert demo.stop() == 0
    result = json.loads(demo.out)
    assert set(result) == {"ticks", "late_ticks", "writes", "kpis"}
    assert result["writes"] >= 8
    assert result["kpis"]["ethanol_litres"] > RECIPE + 1
    assert result["kpis"]["n2o_percent"] > 0
    assert state["estimates"]["muA"]["sd"] < 0.4  # it was 0.5 before the first reading
    assert subprocess.run(
        ["ps", "-p", listing.stdout.split()[0]], capture_output=True, check=False
    ).returncode


def test_the_demo_moves_its_estimate_towards_the_emulated_plant(site):
    folder = site.folder / "twin-data" / SBR
    site.start(
        "demo", "--speed", 100_000, "--for", "17h", "--set", "http.port=0", "--data-dir", folder, "--json"
    ).result()
    assert stored(site, "estimate", "muA")[-1].value < 2  # the emulated plant's is 1.6, and the twin's was 2


def test_a_twin_killed_in_mid_dose_leaves_one_dose_and_resumes(site):
    endpoint = site.emulate(SBR, 6000, *SETTLED)
    panel = site.panel(endpoint, TAGS)
    twin = site.run(SBR, endpoint, "--mode", "control", *SETTLED)
    panel.until(lambda tags: tags["Cycle"] == 2 and tags["ethanol.Delivered"] > 0)
    before = twin.state()["controllers"]
    twin.stop(signal.SIGKILL)
    planned = panel.read()["ethanol.Amount"]
    ended = panel.until(lambda tags: tags["Step"] >= 3)
    # The recipe counted what the twin's dose had delivered, and did not start over.
    assert ended["Cycle"] == 2
    assert RECIPE - 0.01 <= ended["ethanol.Delivered"] <= max(planned, RECIPE) + 0.01
    assert ended["ethanol.Amount"] == 0  # the PLC fell back, and dropped the request

    twin = site.run(SBR, endpoint, "--mode", "control", *SETTLED)
    after = twin.until(lambda state: state["writing"])["controllers"]
    assert "resumed from" in twin.log
    assert before["trim"]["value"] != 0
    assert [after[name]["value"] for name in ("trim", "gap")] == [
        before[name]["value"] for name in ("trim", "gap")
    ]
    twin.says(r"sent \S+ L of Ethanol dose")


def test_an_empty_tank_is_not_followed_by_an_overdose(site):
    endpoint = site.emulate(SBR, 100_000, *SETTLED)
    panel = site.panel(endpoint, TAGS)
    twin = site.run(SBR, endpoint, "--mode", "control", "--for", "81h", *SETTLED)
    panel.until(lambda tags: tags["Step"] >= 4)
    panel.drill("ethanol.empty", 1)
    panel.until(lambda tags: tags["Cycle"] == 4 and tags["Step"] >= 4)
    panel.drill("ethanol.empty", 0)
    twin.result()
    given = [point.value for point in stored(site, "kpi", "ethanol_litres")]
    trims = [point.value for point in stored(site, "setpoint", "trim")]
    assert given[1:4] == [0, 0, 0]
    assert max(given) <= CAP + 0.01
    assert len(set(trims[16 : 4 * 32])) == 1
    assert "did not give what was asked" in twin.log
    # The nitrate that was left is worked off, and no ethanol is burnt with air meanwhile.
    assert min(point.value for point in stored(site, "estimate", "reactor.NOx")) > 1


def test_a_restart_takes_over_from_the_active_setpoint(site):
    wish = ["--set", "parameters.nh4_setpoint=5", "--set", "opcua.watchdog=10 min"]
    endpoint = site.emulate("boulder-basin", 6000, *wish)
    panel = site.panel(endpoint, ["DO.Active"], "urn:stand-in:plc")
    twin = site.run("boulder-basin", endpoint, "--mode", "control", *wish)
    panel.until(lambda tags: tags["DO.Active"] < 1.7)
    twin.stop(signal.SIGKILL)
    panel.until(lambda tags: tags["DO.Active"] == 2)
    count = len(stored(site, "setpoint", "DO.request", "boulder-basin"))
    site.run("boulder-basin", endpoint, "--mode", "control", "--for", "1h", *wish).result()
    written = [point.value for point in stored(site, "setpoint", "DO.request", "boulder-basin")][count:]
    assert written[0] == pytest.approx(2.0)
    assert written[-1] < 2.0
    assert all(abs(after - before) <= 0.1 + 1e-9 for before, after in pairwise(written))


def test_no_point_is_missing_after_influxdb_was_down(site, start_influxd):
    influxd = start_influxd()
    history = ["--set", f"history.influxdb={{url: '{influxd.url}', bucket: twin}}"]
    twin = site.run("boulder-basin", site.emulate("boulder-basin", 6000), "--mode", "control", *history)
    twin.until(lambda state: state["ticks"] > 10)
    influxd.stop()
    twin.until(lambda state: state["history"]["spooled"] > 1000)
    assert "twin_spool_depth 0.0" not in twin.get("/metrics")[1]
    influxd.start()
    twin.until(lambda state: state["history"]["spooled"] < 100)
    twin.stop()
    rows = influxd.query("SELECT value FROM estimate WHERE signal = 'tank4.S_NH'")
    assert len(rows) == twin.result()["ticks"]
    assert {round((after["time"] - before["time"]) / 300_000) for before, after in pairwise(rows)} == {1}


def test_a_start_in_mid_cycle_follows_the_plc_and_leaves_that_cycle_to_it(site):
    emulator = site.start("emulate", SBR, "--port", 0, "--speed", 3000, *SETTLED)
    endpoint = emulator.says(r"opc\.tcp://\S+")[0]
    site.panel(endpoint, TAGS).until(lambda tags: tags["Step"] == 2)
    emulator.process.send_signal(signal.SIGSTOP)  # however long the twin takes to start
    twin = site.run(SBR, endpoint, *SETTLED)
    twin.says("Serving on")
    emulator.process.send_signal(signal.SIGCONT)
    state = twin.until(lambda state: state["phase"] in ("aerate", "settle"))
    assert state["estimates"]["reactor.level"]["value"] == pytest.approx(
        state["readings"]["level"]["value"], abs=0.05
    )
    state = twin.until(lambda later: later["cycle"] == state["cycle"] + 1)
    assert state["kpis"]["n2o_percent"]["value"] is None  # half a cycle gives no KPI
    assert state["writes"] == 0


def test_the_api_and_the_export_show_what_the_service_saw(site):
    endpoint = site.emulate(SBR, 6000, *SETTLED)
    panel = site.panel(endpoint, ["Drill.nox.failed", "Drill.permit", "Drill.reactor.hold"])
    twin = site.run(SBR, endpoint, "--mode", "control", *SETTLED)
    twin.until(lambda state: state["ticks"] > 3)
    assert [twin.get(route)[0] for route in ("/healthz", "/readyz", "/openapi.json")] == [200, 200, 200]
    panel.drill("nox.failed", 1)
    panel.drill("reactor.hold", 1)
    state = twin.until(
        lambda state: state["phase"] == "hold" and state["readings"]["nox"]["quality"] == "failure"
    )
    assert state["readings"]["nox"]["value"] is None
    metrics = twin.get("/metrics")[1]
    for line in ('twin_mode{mode="control"} 1.0', 'twin_reading_quality{quality="failure",signal="nox"} 1.0'):
        assert line in metrics
    assert all(line.startswith(("#", "twin_")) for line in metrics.splitlines())

    answer = json.loads(twin.get("/api/v1/history?measurement=setpoint&signal=ethanol.amount")[1])
    assert [point["outcome"] for point in answer["points"]] == ["confirmed"]
    assert json.loads(answer["points"][0]["inputs"])["nox"] == pytest.approx(79, abs=10)
    assert json.loads(twin.get("/api/v1/history?limit=3")[1])["truncated"]
    assert twin.get("/api/v1/history?from=03/04/2026")[0] == 422

    second = site.run(SBR, endpoint)
    assert second.wait() == 2
    assert "another twin runs on this data folder" in second.log
    assert site.start("export", SBR, "--out", "history.csv").wait() == 0
    with (site.folder / "history.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert next(iter(rows[0])) == "time"
    assert "failure" in {row["nox"] for row in rows}
    assert max(float(row["reactor.S_NH"] or 0) for row in rows) > 10


def test_after_a_long_interruption_an_operator_must_rearm(site):
    brief = ["--set", "opcua.resume_within=1 s"]
    endpoint = site.emulate("boulder-basin", 600)
    twin = site.run("boulder-basin", endpoint, "--mode", "control", *brief)
    twin.until(lambda state: state["ticks"] > 5)
    twin.stop(signal.SIGKILL)
    twin = site.run("boulder-basin", endpoint, "--mode", "control", "--set", "opcua.resume_within=0.5 s")
    state = twin.until(lambda state: state["ticks"] > 2)
    assert (state["armed"], state["writes"]) == (False, 0)
    assert twin.stop() == 0
    twin = site.run("boulder-basin", endpoint, "--mode", "control")
    assert not twin.until(lambda state: state["ticks"])["armed"]  # a restart is no re-arming
    assert site.start("rearm", "boulder-basin").wait() == 0
    eventually(lambda: twin.state()["writes"])
