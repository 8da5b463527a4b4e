"""What deploy/ names exists in a running service and in its InfluxDB."""

import os
import re
import socket
import subprocess
import threading
from contextlib import closing

import pytest

from connectors.history import InfluxSettings, check_influx
from connectors.systemd import supervised
from tests.deploy.stack import DASHBOARD, DEPLOY, metric_names, read, rules, start_compose_twin, targets
from tests.processes import PATIENCE, eventually


@pytest.fixture
def systemd(tmp_path_factory):
    """The socket on which systemd would listen."""
    with closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)) as listener:
        listener.bind(str(tmp_path_factory.mktemp("sd") / "notify"))
        listener.settimeout(PATIENCE)
        yield listener


def filled_in(query, variables):
    """As Grafana fills in a query, with every variable at All."""
    known = {"timeFilter": "time >= now() - 1d AND time <= now() + 30d", "__interval": "5m"}
    known |= {name: f"({'|'.join(map(re.escape, values))})" for name, values in variables.items()}
    return re.sub(r"\$(\w+)", lambda name: known[name[1]], query)


def test_the_compose_twin_serves_every_metric_and_query_and_greets_systemd(
    site, start_influxd, systemd, run_twin
):
    influxd = start_influxd(auth=True)
    folder = ["--data-dir", site.folder / "data"]
    token = run_twin("user", "token", "sludge-liquor-sbr", "prometheus", *folder).out.strip()
    quick = [
        "--set=tracking.members=8",
        "--set=pace=0.5",
        "--set=forecast.members=2",
        "--set=forecast.horizon=1h",
    ]
    twin = start_compose_twin(site, influxd, *folder, *quick, env={"NOTIFY_SOCKET": systemd.getsockname()})
    assert systemd.recv(100) == b"READY=1"
    eventually(lambda: influxd.query("SELECT * FROM kpi WHERE finite = true LIMIT 1"), "a KPI")
    (scraped,) = read("prometheus/prometheus.yml")["scrape_configs"][0]["static_configs"][0]["targets"]
    status, metrics = twin.ask("GET", "/metrics", token=token, headers={"Host": scraped})
    assert (status, metric_names() - set(re.findall(r"^\w+", metrics, re.MULTILINE))) == (200, set())
    assert (twin.stop(), systemd.recv(100)) == (0, b"STOPPING=1")

    variables = {}
    for variable in DASHBOARD["templating"]["list"]:
        variables[variable["name"]] = [
            row["value"] for row in influxd.query(filled_in(variable["query"], variables))
        ]
    assert all(variables.values())
    for query in targets("query"):
        rows = influxd.query(filled_in(query, variables))
        assert rows and None not in rows[0].values(), query


def test_each_list_of_the_dashboard_names_its_period():
    """InfluxDB 3 would otherwise look back for one day only."""
    assert all("$timeFilter" in variable["query"] for variable in DASHBOARD["templating"]["list"])


def test_the_compose_database_gets_any_password_as_it_is(start_influxd):
    influxd = start_influxd(auth=True)
    service = read("compose.yaml")["services"]["influxdb"]
    assert "INFLUXDB_ADMIN_PASSWORD" not in service["environment"]
    (script,) = [mount.partition(":")[0] for mount in service["volumes"] if "initdb" in mount]
    for password in ["it's", "ends in \\", '\\\'; -- $HOME `id` "a" * & ü:%s\nb']:
        given = {"TWIN_INFLUXDB_PASSWORD": password, "INFLUXDB_ADMIN_USER": influxd.user}
        call = ["bash", "-ec", 'INFLUX_CMD="printf %s"; . "$0"', DEPLOY / script]
        influxd.query(subprocess.check_output(call, env=os.environ | given, text=True))
        influxd.password = password
        check_influx(InfluxSettings(influxd.url, "twin", influxd.user, password), "p")
        assert influxd.query("SELECT * FROM event")


def test_the_watchdog_is_fed_only_while_the_loop_turns(systemd, monkeypatch):
    monkeypatch.setenv("NOTIFY_SOCKET", systemd.getsockname())
    monkeypatch.setenv("WATCHDOG_USEC", "4000")
    answers = [True, False, False, True]
    all_given = threading.Event()

    def is_alive():
        return answers.pop(0) if answers else all_given.set()

    with supervised(is_alive):
        assert all_given.wait(PATIENCE)
    assert [systemd.recv(100) for _ in range(4)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1", b"STOPPING=1"]


def test_every_alert_has_a_test_and_every_panel_a_data_source():
    cases = [case for test in read("prometheus/alerts.test.yml")["tests"] for case in test["alert_rule_test"]]
    assert {case["alertname"] for case in cases if "exp_alerts" in case} == {
        rule["alert"] for rule in rules()
    }
    sources = {source["uid"] for source in read("grafana/datasources.yaml")["datasources"]}
    assert {panel["datasource"]["uid"] for panel in DASHBOARD["panels"]} == sources
    mounts = [
        mount for service in read("compose.yaml")["services"].values() for mount in service.get("volumes", ())
    ]
    assert all((DEPLOY / mount.partition(":")[0]).exists() for mount in mounts if mount.startswith("."))
