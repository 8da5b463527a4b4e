"""The service on the stand-in PLC, which shares no code with it, and a real InfluxDB."""

import csv
import math
import socket
from datetime import UTC, datetime
from itertools import islice, pairwise

import pytest

from tests.needs import shared_data

PLANT = "boulder-basin"
COLUMNS = {"nh4": "AB3.Z7.Ammonia.mg.N.L", "do6": "AB3.Z6.DO.mg.L", "do7": "AB3.Z7.DO.mg.L"}
AWKWARD = ["--speed", 1200, "--strict-writes", "--ns-shift", 2, "--max-read", 5]


@pytest.fixture
def boulder(start_plc):
    return lambda *more: start_plc("--csv", shared_data("boulder-ammonia.csv"), "--setpoint", "DO=2.0", *more)


def requests(plc):
    return [write for write in plc.events("write") if write["tag"] == "DO.Request"]


def seconds(text):
    stamp = datetime.fromisoformat(text)
    return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()


@pytest.mark.parametrize(
    ("span", "all_ticks"), [("18h", 216), pytest.param("2d", 576, marks=pytest.mark.slow)]
)
def test_boulder_in_control(site, boulder, start_influxd, span, all_ticks):
    plc = boulder(*AWKWARD, "--wait")
    influxd = start_influxd()
    history = f"history.influxdb={{url: '{influxd.url}', bucket: twin}}"
    twin = site.run(PLANT, plc.endpoint, "--mode", "control", "--for", span, "--set", history)
    twin.until(lambda state: state["ticks"])
    plc.command("play")
    ticks = twin.until(lambda state: state["ticks"] > 0.35 * all_ticks)["ticks"]
    plc.command("permit off")
    ticks = twin.until(lambda state: not state["permit"])["ticks"]
    while_off = len(plc.events("write"))
    twin.until(lambda state: state["ticks"] > ticks + 40)  # by when the watchdog has run out
    assert len(plc.events("write")) == while_off
    resumed_at = len(requests(plc))
    plc.command("permit on")
    result = twin.result()

    writes = requests(plc)
    values = [write["value"] for write in writes]
    assert len(writes) == result["writes"] > 0.7 * all_ticks
    assert {write["tag"] for write in plc.events("write")} == {"DO.Request", "TwinHeartbeat"}
    assert {write["result"] for write in plc.events("write")} == {"Good"}
    assert all(math.isfinite(value) and 0.5 <= value <= 3.0 for value in values)
    assert max(values) - min(values) > 1
    for run in (values[:resumed_at], values[resumed_at:]):
        assert run[0] == pytest.approx(2.0)
        assert all(abs(after - before) <= 0.1 + 1e-6 for before, after in pairwise(run))

    with shared_data("boulder-ammonia.csv").open() as file:
        rows = {seconds(row["Date.Time"]): row for row in islice(csv.DictReader(file), 700)}
    readings = influxd.query("SELECT * FROM reading")
    assert len(readings) > 3 * 0.87 * all_ticks
    for point in readings:
        assert point["value"] == float(rows[point["time"] / 1000][COLUMNS[point["signal"]]])


@pytest.mark.parametrize(
    "mode",
    [pytest.param(["--mode", "monitor"], marks=pytest.mark.slow), []],
    ids=["monitor", "advise by default"],
)
def test_outside_control_nothing_is_written(site, boulder, mode):
    plc = boulder(*AWKWARD)
    result = site.run(PLANT, plc.endpoint, "--for", "1h", *mode).result()
    assert site.start("check", PLANT, "--connect", "--set", f"opcua.endpoint={plc.endpoint}").wait() == 0
    assert result["ticks"] > 3
    assert plc.events("write") == []


def test_faults_of_the_plc_stop_the_writing_and_pass(site, boulder):
    plc = boulder("--speed", 600, "--watchdog", 2)
    twin = site.run(PLANT, plc.endpoint, "--mode", "control")
    twin.until(lambda state: state["writes"] > 3)

    plc.command(f"set {COLUMNS['nh4']} nan")
    state = twin.until(lambda state: state["controllers"]["do_request"]["source"] == "none")
    assert state["readings"]["nh4"]["quality"] == "failure"
    twin.until(lambda state: state["actuators"]["DO"]["value"] == 2)
    plc.command(f"set {COLUMNS['nh4']} -1.25")  # 3.6 mA
    twin.until(lambda state: state["readings"]["nh4"]["raw"] == -1.25)
    assert twin.state()["readings"]["nh4"]["quality"] == "failure"
    plc.command(f"release {COLUMNS['nh4']}")

    plc.command("freeze")
    state = twin.until(lambda state: not state["plc_alive"])
    written = len(plc.events("write"))
    assert {item["quality"] for item in state["readings"].values()} == {"stale"}
    assert (twin.get("/healthz")[0], twin.get("/readyz")[0]) == (200, 503)
    assert len(plc.events("write")) == written

    plc.restart("--csv", shared_data("boulder-ammonia.csv"), "--setpoint", "DO=2.0", *AWKWARD, "--wait")
    twin.says("clock went back")
    plc.command("play")
    twin.until(lambda later: later["writes"] > state["writes"] + 3)
    assert all(write["tag"] and 0.5 <= write["value"] <= 3 for write in requests(plc))
    assert twin.stop() == 0


def test_a_secure_link_needs_the_right_password(site, boulder):
    plc = boulder("--speed", 1200, "--user", "twin", "--password", "right-horse")
    assert site.start("browse", plc.endpoint, "--save-certificate", "plc.der").wait() == 0
    login = ["--set", f"opcua.server_certificate={site.folder / 'plc.der'}", "--set", "opcua.user=twin"]
    for password, status in (("wrong-horse", 2), ("right-horse", 0)):
        twin = site.run(PLANT, plc.endpoint, "--for", "20min", *login, env={"TWIN_OPCUA_PASSWORD": password})
        assert twin.wait() == status
        assert "horse" not in twin.log
        assert ("password" in twin.log) == bool(status)
    twin = site.run(PLANT, plc.endpoint, *login)
    assert twin.wait() == 2
    assert "Set TWIN_OPCUA_PASSWORD" in twin.log


def test_tags_take_a_scale_a_unit_quotes_and_an_index(site, boulder, run_twin):
    plc = boulder()
    link = ["--set", f"opcua.endpoint={plc.endpoint}"]
    assert f'tag: "nsu={plc.namespace};s={COLUMNS["nh4"]}"' in run_twin("browse", plc.endpoint).out
    missing = run_twin("check", PLANT, "--connect", *link, "--set", "sensors.nh4.tag=AB3.Z7.Ammonia")
    assert (missing.status, missing.err.count("\n")) == (2, 1)
    assert "nh4" in missing.err
    assert (
        run_twin("check", PLANT, "--connect", *link, "--set", "actuators.DO.tags.request=Heartbeat").status
        == 2
    )

    scaled = "sensors.nh4.tag={address: 'Odd.Array[2]', scale: 100, unit: ug/L}"
    quoted = """sensors.do6.tag='"DB1"."NH4"'"""
    twin = site.run(PLANT, plc.endpoint, "--set", scaled, "--set", quoted)
    readings = twin.until(lambda state: state["ticks"])["readings"]
    assert readings["nh4"]["value"] == pytest.approx(1.2)
    assert readings["do6"]["quality"] == "good"


def test_an_unreachable_server_is_tried_again_and_named_once(site):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        endpoint = f"opc.tcp://127.0.0.1:{unused.getsockname()[1]}"
        twin = site.run(PLANT, endpoint, "--for", "2s")
        assert twin.wait() == 1
    assert twin.log.count("Trying again") == 1
