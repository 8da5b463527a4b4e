"""A service that holds every kind of secret, and meets faults with each, gives none of them away."""

import base64
import zipfile

import pytest

from tests.influxd import free_ports
from tests.needs import ROOT
from twin import load_plant
from twin.files.errors import InputError
from twin.plant.connections import influx_settings

SECRETS = {name: f"{name}-kept-to-itself" for name in ("plc", "database", "webhook", "operator", "slip")}
TANK = ROOT / "tests" / "small_plants" / "dosed.yaml"
PLANT = """format: 1
name: secretive
model: nitrifying-film
tick: 1 s
influents: {{feed: {{to: tank, flow: 100}}}}
units: {{tank: {{type: tank, volume: 100}}}}
sensors: {{nh4: {{measures: tank.NH4, unit: g/m3, tag: Odd.Int16}}}}
alarms: {{always: {{signal: nh4, below: 1e6, advice: None.}}}}
tracking: {{members: 0}}
console: {{webhook: "http://127.0.0.1:{port}/hooks/{webhook}"}}
history: {{influxdb: {{url: "{url}", bucket: twin, user: admin, password_file: database.txt}}}}
opcua: {{namespace: "{namespace}", server_certificate: "{certificate}", user: twin}}
"""


def shown_in(text, *more):
    login = base64.b64encode(f"admin:{SECRETS['database']}".encode()).decode()
    return [secret for secret in (*SECRETS.values(), login, *more) if secret in text]


def test_no_secret_reaches_a_log_an_answer_or_a_stored_file(
    site, start_plc, start_influxd, run_twin, monkeypatch
):
    plc = start_plc("--user", "twin", "--password", SECRETS["plc"])
    influxd = start_influxd(auth=True)
    plant = site.folder / "plant.yaml"
    data = ["--data-dir", site.folder / "data"]
    details = {"url": influxd.url, "namespace": plc.namespace, "certificate": plc.certificate}
    plant.write_text(PLANT.format(port=free_ports(1)[0], webhook=SECRETS["webhook"], **details))
    (site.folder / "database.txt").write_text(SECRETS["database"])  # which the server does not take
    monkeypatch.setenv("TWIN_PASSWORD", SECRETS["operator"])
    monkeypatch.setenv("TWIN_OPCUA_PASSWORD", SECRETS["slip"])
    run_twin("user", "add", plant, "shift", "--role=operator", *data)
    token = run_twin("user", "token", plant, "shift", *data).out.strip()
    refused = run_twin("check", plant, "--connect", f"--set=opcua.endpoint={plc.endpoint}", *data)
    assert (refused.status, "password" in refused.err) == (2, True), refused.err

    twin = site.run(
        plant, plc.endpoint, "--solver=cvodes", *data, env={"TWIN_OPCUA_PASSWORD": SECRETS["plc"]}
    )
    twin.says("answered 401")
    twin.says("webhook fails")
    with plant.open("a") as file:
        file.write(f"password: {SECRETS['slip']}\n")
    routes = ("state", "alarms", "history", "plant-file", "session")
    answers = [twin.ask("GET", f"/api/v1/{route}", token=token)[1] for route in routes]
    assert "+password: ***" in answers[3]
    sign_in = {"user": "shift", "password": SECRETS["operator"]}
    for body, status in ((sign_in, 200), (sign_in | {"user": "other"}, 401), ([sign_in], 422)):
        answers.append(str(answer := twin.ask("POST", "/api/v1/session", body)))
        assert answer[0] == status
    answers += [twin.get(route)[1] for route in ("/metrics", "/openapi.json", "/readyz")]
    assert twin.stop() == 0
    plant.write_text(plant.read_text().rpartition("password:")[0])
    assert run_twin("backup", plant, *data, "--out", site.folder / "backup.zip").status == 0

    with zipfile.ZipFile(site.folder / "backup.zip") as backup:
        stored = {name: backup.read(name) for name in backup.namelist()}
    assert {"checkpoint.json", "spool.sqlite", "users.json", "desk.json"} < stored.keys()
    stored |= {path: path.read_bytes() for path in data[1].rglob("*") if path.is_file()}
    texts = [refused.err, twin.log, twin.out, *answers, *(raw.decode("latin-1") for raw in stored.values())]
    assert not shown_in("\n".join(texts), token)


def test_a_password_file_is_read_as_windows_writes_it_and_an_empty_one_is_refused(tmp_path):
    database = {"url": "http://127.0.0.1:8086", "bucket": "twin", "password_file": str(tmp_path / "password")}
    plant = load_plant(TANK, (), {"history.influxdb": database | {"user": "twin"}})
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / "password").write_bytes("pässword 1 \r\n  \r\n".encode(encoding))
        assert influx_settings(plant).password == "pässword 1"
    (tmp_path / "password").write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        influx_settings(plant)


@pytest.mark.parametrize(
    "setting",
    [
        "opcua.endpoint=opc.tcp://twin:SECRET@127.0.0.1:PORT",
        "opcua.password=SECRET",
        "history.influxdb={url: 'http://twin:SECRET@127.0.0.1:PORT', bucket: twin}",
        "history.influxdb={url: 'http://127.0.0.1:PORT?p=SECRET', bucket: twin}",
        "console.webhook=http://twin:SECRET@127.0.0.1:PORT/",
        "console.webhook=http://127.0.0.1:SECRET/",
    ],
)
def test_a_secret_in_the_wrong_place_is_refused_without_being_quoted(run_twin, tmp_path, setting):
    settings = ["http.port=0", "opcua.endpoint=opc.tcp://127.0.0.1:PORT", setting]
    port = str(free_ports(1)[0])
    sets = [f"--set={item}".replace("SECRET", SECRETS["slip"]).replace("PORT", port) for item in settings]
    ran = run_twin("run", TANK, "--for=1s", "--solver=cvodes", "--data-dir", tmp_path, *sets)
    assert (ran.status, shown_in(ran.err)) == (2, []), ran.err
