"""Certificates and logins, against a stand-in PLC that demands both."""

import asyncio
import logging
import stat
from dataclasses import replace
from datetime import timedelta

import pytest

from connectors.opcua import (
    Link,
    LinkError,
    LinkSettings,
    TagServer,
    certificates,
    ensure_client_certificate,
    fetch_server_certificate,
    fingerprint,
)
from tests.standin import StandIn

PASSWORD = "correct-horse"
LOGIN = ("--user", "twin", "--password", PASSWORD)


@pytest.fixture(scope="module")
def plc():
    with StandIn(*LOGIN) as started:
        yield started


@pytest.fixture(scope="module")
def settings(plc, tmp_path_factory):
    certificate, key = ensure_client_certificate(tmp_path_factory.mktemp("client"))
    return LinkSettings(plc.endpoint, plc.namespace, plc.certificate, certificate, key, "twin", PASSWORD)


async def use(settings):
    link = await Link.connect(settings, {"count": "Odd.Int16"}, ["count"])
    try:
        assert (await link.write({"count": 12}))["count"].outcome == "confirmed"
        return link.warnings
    finally:
        await link.close()


def failure(settings):
    with pytest.raises(LinkError) as caught:
        asyncio.run(use(settings))
    assert PASSWORD not in str(caught.value)
    return caught.value


def test_a_fetched_certificate_can_be_pinned_for_a_secure_login(settings, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    pin = tmp_path / "plc.der"
    pin.write_bytes(fetch_server_certificate(settings.endpoint))
    assert asyncio.run(use(replace(settings, server_certificate=pin))) == []
    assert PASSWORD not in repr(settings) + caplog.text


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        ({"password": PASSWORD + "!"}, "check user and password"),
        ({"user": None, "password": None}, "no anonymous clients"),
        ({"user": None, "password": None, "server_certificate": None}, "only secure connections"),
        ({"server_certificate": None}, "sent only to a server whose certificate is pinned"),
        ({"password": None}, "without a password"),
        ({"user": None}, "without a user"),
        ({"client_key": None}, "set client_certificate and client_key"),
        ({"timeout": 0}, "above 0"),
    ],
)
def test_a_login_that_cannot_work_is_a_permanent_error(settings, changes, hint):
    error = failure(replace(settings, **changes))
    assert hint in str(error)
    assert error.permanent


@pytest.mark.parametrize(
    "policy", ["Aes256_Sha256_RsaPss", pytest.param("Aes128_Sha256_RsaOaep", marks=pytest.mark.slow)]
)
def test_a_server_with_only_an_aes_policy_is_used(start_plc, settings, tmp_path, policy):
    plc = start_plc(*LOGIN, "--policy", policy)
    pin = tmp_path / "plc.der"
    pin.write_bytes(fetch_server_certificate(plc.endpoint))
    assert "not the pinned" in str(failure(replace(settings, endpoint=plc.endpoint)))
    assert asyncio.run(use(replace(settings, endpoint=plc.endpoint, server_certificate=pin))) == []


def test_a_login_in_the_url_is_refused_and_not_repeated(settings):
    endpoint = settings.endpoint.replace("//", f"//twin:{PASSWORD}@")
    assert failure(LinkSettings(endpoint)).permanent


def test_a_wrong_pin_is_reported_with_both_fingerprints(settings):
    error = failure(replace(settings, server_certificate=settings.client_certificate))
    assert fingerprint(fetch_server_certificate(settings.endpoint)) in str(error)
    assert fingerprint(settings.client_certificate.read_bytes()) in str(error)
    assert error.permanent


def test_a_pinned_link_never_falls_back_to_no_security(settings):
    async def attempt():
        server = TagServer()
        await server.start()
        try:
            await use(replace(settings, endpoint=server.endpoint, timeout=2))
        finally:
            await server.stop()

    with pytest.raises(LinkError, match="does not offer Basic256Sha256"):
        asyncio.run(attempt())


@pytest.mark.parametrize("field", ["server_certificate", "client_certificate", "client_key"])
@pytest.mark.parametrize("content", [None, b"", b"-----BEGIN nonsense"])
def test_a_missing_or_broken_file_is_named(settings, tmp_path, field, content):
    path = tmp_path / "file"
    if content is not None:
        path.write_bytes(content)
    error = failure(replace(settings, **{field: path}))
    assert str(path) in str(error)
    assert error.permanent


def test_a_key_must_belong_to_its_certificate(settings, tmp_path):
    _, other_key = ensure_client_certificate(tmp_path)
    assert "does not belong" in str(failure(replace(settings, client_key=other_key)))


def test_the_client_certificate_is_made_once_with_a_private_key(tmp_path):
    certificate, key = ensure_client_certificate(tmp_path / "new")
    first = certificate.read_bytes()
    assert ensure_client_certificate(tmp_path / "new") == (certificate, key)
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    key.unlink()
    with pytest.raises(LinkError, match="is missing"):
        ensure_client_certificate(tmp_path / "new")
    assert certificate.read_bytes() == first


def test_certificates_near_their_end_earn_a_warning(settings, monkeypatch):
    monkeypatch.setattr(certificates, "_NOTICE", timedelta(days=36500))
    client, server = asyncio.run(use(settings))
    assert client.startswith("the client certificate expires on")
    assert server.startswith("the server's certificate expires on")


def test_an_unknown_client_is_told_what_to_trust_and_then_admitted(start_plc, settings):
    plc = start_plc(*LOGIN, "--known-clients-only")
    settings = replace(settings, endpoint=plc.endpoint, server_certificate=plc.certificate)
    error = failure(settings)
    assert "does not trust this client" in str(error)
    assert fingerprint(settings.client_certificate.read_bytes()) in str(error)
    assert not error.permanent
    for rejected in (plc.pki / "server" / "rejected").iterdir():
        rejected.rename(plc.pki / "server" / "trusted" / "certs" / rejected.name)
    plc.restart()
    asyncio.run(use(settings))
