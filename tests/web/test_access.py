"""Who may look, and who may change anything."""

import datetime
import ipaddress
import json
import ssl
from contextlib import ExitStack

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.processes import Site
from twin.web.users import User, save_users

PLANT = "boulder-basin"
PASSWORD = "correct horse battery"
UNCHANGING = {("post", "/api/v1/forecast"), ("post", "/api/v1/session"), ("delete", "/api/v1/session")}


def enrol(folder):
    users = {"olga": User(role="operator"), "viktor": User(role="viewer")}
    users["olga"].set_password(PASSWORD)
    tokens = {name: user.new_token() for name, user in users.items()}
    save_users(folder / "twin-data" / PLANT, users)
    return tokens


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with ExitStack() as stack:
        site = Site(tmp_path_factory.mktemp("access"), stack)
        tokens = enrol(site.folder)
        yield site.run(PLANT, site.emulate(PLANT, 60)), tokens


def routes(twin):
    paths = json.loads(twin.get("/openapi.json")[1])["paths"]
    return [(method, path) for path, methods in paths.items() for method in methods]


def test_every_route_that_changes_something_refuses_a_viewer_and_a_stranger(service):
    twin, tokens = service
    changing = [route for route in routes(twin) if route[0] != "get" and route not in UNCHANGING]
    assert len(changing) >= 13
    for method, path in changing:
        statuses = [
            twin.ask(method.upper(), path, {}, token)[0] for token in (None, "guess", tokens["viktor"])
        ]
        assert statuses == [401, 401, 403], path
        assert twin.ask(method.upper(), path, {"unknown": 1}, tokens["olga"])[0] in (200, 422), path


def test_on_loopback_a_stranger_may_look(service):
    twin, _ = service
    assert [twin.get(path)[0] for path in ("/api/v1/state", "/api/v1/alarms", "/metrics")] == [200] * 3
    assert "default-src 'self'" in twin.headers["content-security-policy"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "elsewhere.example"}, 400),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
    ],
)
def test_another_site_cannot_act_through_an_operators_browser(service, headers, status):
    twin, tokens = service
    assert twin.ask("POST", "/api/v1/notes", {"text": "hello"}, tokens["olga"], headers)[0] == status


def test_a_password_opens_a_session_until_signing_out(service):
    twin, _ = service
    assert twin.ask("POST", "/api/v1/session", {"user": "olga", "password": "wrong"})[0] == 401
    assert twin.ask("POST", "/api/v1/session", {"user": "viktor", "password": ""})[0] == 401
    assert twin.ask("POST", "/api/v1/session", {"user": "olga", "password": PASSWORD})[0] == 200
    cookie, *flags = twin.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=strict"} <= set(flags)
    note = "POST", "/api/v1/notes", {"text": "hello"}, None, {"Cookie": cookie}
    assert json.loads(twin.ask(*note)[1]) == {"done": "olga noted: hello"}
    twin.ask("DELETE", "/api/v1/session", headers={"Cookie": cookie})
    assert twin.ask(*note)[0] == 401


@pytest.mark.parametrize("setting", ["http.host=0.0.0.0", "http.sign_in=true"])
def test_a_service_that_needs_sign_in_does_not_start_without_a_user(run_twin, tmp_path, setting):
    ran = run_twin("run", PLANT, "--set", setting, "--data-dir", tmp_path)
    assert ran.status == 2
    assert "twin user add" in ran.err


def test_users_are_added_and_removed_and_no_secret_is_stored(run_twin, tmp_path, monkeypatch):
    def user(action, *more):
        return run_twin("user", action, PLANT, *more, "--data-dir", tmp_path)

    monkeypatch.setenv("TWIN_PASSWORD", "short")
    assert user("add", "olga").status == 2
    monkeypatch.setenv("TWIN_PASSWORD", PASSWORD)
    assert user("add", "olga", "--role", "operator").status == 0
    token = user("token", "olga").out.strip()
    stored = (tmp_path / "users.json").read_text()
    assert PASSWORD not in stored
    assert token not in stored
    assert (tmp_path / "users.json").stat().st_mode & 0o077 == 0
    assert "operator" in user("list").out
    assert user("remove", "olga").status == 0
    assert user("remove", "olga").status == 2


def self_signed(path):
    key = ec.generate_private_key(ec.SECP256R1())
    now = datetime.datetime.now(datetime.UTC)
    name = x509.Name.from_rfc4514_string("CN=twin")
    day = datetime.timedelta(1)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(address, False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + secret)
    return ssl.create_default_context(cadata=certificate.public_bytes(pem).decode())


def test_with_sign_in_and_tls_nothing_is_shown_to_a_stranger(site):
    tokens = enrol(site.folder)
    tls = self_signed(site.folder / "twin.pem")
    sets = "--set", "http.sign_in=true", "--set", f"http.certificate={site.folder / 'twin.pem'}"
    twin = site.run(PLANT, site.emulate(PLANT, 60), *sets)
    paths = json.loads(twin.ask("GET", "/openapi.json", token=tokens["viktor"], tls=tls)[1])["paths"]
    for path in {*paths, "/openapi.json"} - {"/healthz", "/readyz", "/api/v1/session"}:
        assert twin.ask(next(iter(paths.get(path, ["get"]))).upper(), path, tls=tls)[0] == 401, path
    assert twin.ask("GET", "/api/v1/state", token=tokens["viktor"], tls=tls)[0] == 200

    save_users(site.folder / "twin-data" / PLANT, {})
    assert twin.ask("GET", "/api/v1/state", token=tokens["viktor"], tls=tls)[0] == 401
    guesses = [twin.ask("POST", "/api/v1/session", {"token": "guess"}, tls=tls)[0] for _ in range(11)]
    assert guesses == [401] * 10 + [429]
