"""InfluxDB's settings, and the check that they work."""

from dataclasses import replace

import pytest

from connectors.history import HistoryError, InfluxSettings, check_influx
from tests.connectors.history.points import store, ticks


def test_a_bucket_may_have_an_awkward_name(start, server, influx):
    server.query("""CREATE DATABASE "a \\"b\\", it's ü&db=twin#" """)
    history = start(replace(influx, bucket='a "b", it\'s ü&db=twin#'))
    store(history, ticks(1))
    assert list(history.read(None, None)) == ticks(1)
    assert server.query("SELECT * FROM reading", "twin") == []


def test_the_check_writes_an_event(server, influx):
    check_influx(influx, "p")
    assert [row["signal"] for row in server.query("SELECT * FROM event", influx.bucket)] == ["check"]


@pytest.mark.parametrize("right", ["READ", "WRITE"])
def test_the_check_needs_both_rights(server, influx, right):
    server.query(f"CREATE USER may_{right} WITH PASSWORD 'test-only'")
    server.query(f"GRANT {right} ON {influx.bucket} TO may_{right}")
    with pytest.raises(HistoryError, match=r"403.*right to read and write"):
        check_influx(replace(influx, user=f"may_{right}", password="test-only"), "p")


def test_https_to_a_plain_port_is_a_clear_error(influx):
    with pytest.raises(HistoryError, match="cannot be reached"):
        check_influx(replace(influx, url=influx.url.replace("http", "https")), "p")


@pytest.mark.parametrize(
    ("url", "token"),
    [
        ("127.0.0.1:8086", None),
        ("http://127.0.0.1:port", None),
        ("http://me:secret@127.0.0.1", None),
        ("http://127.0.0.1?p=secret", None),
        ("http://127.0.0.1", "secret\nsecret"),
    ],
)
def test_bad_settings_are_refused_without_showing_a_secret(url, token):
    with pytest.raises(HistoryError) as error:
        InfluxSettings(url, "twin", password=token)
    assert "secret" not in str(error.value)
