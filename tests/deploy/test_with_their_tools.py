"""Each file of deploy/, checked by the program that reads it. `make deploy-check` runs these."""

import json
import os
import re
import shutil
import subprocess
import sys
import urllib.parse
import urllib.request
from contextlib import suppress
from pathlib import Path

import pytest

from tests.deploy.stack import DEPLOY, metric_names, read, start_compose_twin, targets
from tests.influxd import free_ports
from tests.needs import missing
from tests.processes import eventually

pytestmark = pytest.mark.slow
PASSWORDS = dict.fromkeys(
    ("TWIN_PASSWORD", "TWIN_INFLUXDB_PASSWORD", "GRAFANA_PASSWORD"), "only-for-this-test"
)
BIN = Path(sys.executable).parent


def find(name):
    return shutil.which(name) or missing(f"needs {name} on PATH")


def run(name, *arguments, env=None, cwd=None):
    env = os.environ | (env or {})
    ran = subprocess.run([find(name), *arguments], capture_output=True, text=True, env=env, cwd=cwd)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran


def test_each_alert_fires_on_its_fault_and_not_before():
    assert "SUCCESS" in run("promtool", "test", "rules", DEPLOY / "prometheus" / "alerts.test.yml").stdout


def test_compose_takes_its_file():
    services = run("docker-compose", "-f", DEPLOY / "compose.yaml", "config", "--services", env=PASSWORDS)
    assert set(services.stdout.split()) == {"users", "emulator", "twin", "influxdb", "prometheus", "grafana"}


def test_systemd_finds_no_fault_in_the_unit_and_rates_it_as_confined(tmp_path):
    unit = tmp_path / "twin@basin.service"
    unit.write_text((DEPLOY / "twin@.service").read_text().replace("/opt/wastewater-twin/bin", str(BIN)))
    assert unit.name not in run("systemd-analyze", "verify", unit).stderr
    assert " OK" in run("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit).stdout


@pytest.mark.parametrize("path", sorted((DEPLOY / "plc").glob("*.st")), ids=lambda path: path.stem)
def test_an_independent_parser_reads_the_plc_blocks(path):
    assert f"FUNCTION_BLOCK {path.stem}" in run("blark", "format", path).stdout


def ask(address, route, **form):
    url = f"http://{address}/api/v1/{route}?{urllib.parse.urlencode(form)}"
    with suppress(OSError), urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
        return json.load(answer)["data"]
    return {}


def test_prometheus_signs_in_scrapes_and_answers_the_dashboard(site, start_influxd):
    (script,) = read("compose.yaml")["services"]["users"]["command"]
    path = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    run("sh", "-ec", script.replace("/export", str(site.folder)), env=PASSWORDS | path, cwd=site.folder)
    twin = start_compose_twin(site, start_influxd(auth=True))
    here = {"twin:8080": twin.says(r"Serving on http://(\S+)")[1], "/run/twin": str(site.folder), "15s": "1s"}
    config = shutil.copytree(DEPLOY / "prometheus", site.folder / "prometheus") / "prometheus.yml"
    config.write_text(re.sub("|".join(here), lambda found: here[found[0]], config.read_text()))
    run("promtool", "check", "config", config)
    address = f"127.0.0.1:{free_ports(1)[0]}"
    call = [find("prometheus"), f"--config.file={config}", f"--web.listen-address={address}"]
    with subprocess.Popen([*call, f"--storage.tsdb.path={site.folder / 'tsdb'}"]) as prometheus:
        try:
            panels = [query.replace("$plant", "sludge-liquor-sbr") for query in targets("expr")]
            for query in [*metric_names(), *panels]:
                eventually(lambda query=query: ask(address, "query", query=query).get("result"), query)
            assert twin.stop() == 0
            eventually(
                lambda: any(a["labels"]["alertname"] == "TwinDown" for a in ask(address, "alerts")["alerts"])
            )
            assert {rule["health"] for rule in ask(address, "rules")["groups"][0]["rules"]} == {"ok"}
        finally:
            prometheus.terminate()
