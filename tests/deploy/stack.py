"""The files of deploy/, as the checks read them."""

import json
import re

import yaml

from tests.needs import ROOT

DEPLOY = ROOT / "deploy"
DASHBOARD = json.loads((DEPLOY / "grafana" / "dashboard.json").read_text())


def read(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def targets(key):
    return [target[key] for panel in DASHBOARD["panels"] for target in panel["targets"] if key in target]


def rules():
    return [rule for group in read("prometheus/alerts.yml")["groups"] for rule in group["rules"]]


def metric_names():
    expressions = [*targets("expr"), *(rule["expr"] for rule in rules())]
    return set(re.findall(r"\btwin_\w+", " ".join(expressions)))


def start_compose_twin(site, influxd, *more, env=None):
    """The commands of compose.yaml as processes on loopback, with a fast plant and sign-in still required."""
    services = read("compose.yaml")["services"]
    _, plant, *scenario = services["emulator"]["command"]
    endpoint = site.emulate(plant, 100_000, *scenario)
    here = {"http://influxdb:8086": influxd.url, "user: twin": f"user: {influxd.user}"}
    here |= {"http.host=0.0.0.0": "http.sign_in=true"}
    pattern = "|".join(map(re.escape, here))
    command = [re.sub(pattern, lambda found: here[found[0]], item) for item in services["twin"]["command"]]
    env = {"TWIN_INFLUXDB_PASSWORD": influxd.password} | (env or {})
    return site.run(command[1], endpoint, *command[2:], *more, env=env)
