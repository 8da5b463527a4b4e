"""Sending to InfluxDB, through outages and refusals."""

import logging
from dataclasses import replace

import pytest

from connectors.history import HistoryError, InfluxSettings, Point, check_influx
from tests.connectors.history.points import T0, sql, store, ticks, warnings
from tests.processes import eventually


@pytest.fixture
def mock(http_mock):
    http_mock.settings = InfluxSettings(http_mock.url, "twin", password="the-token\n")
    return http_mock


def test_influxdb_holds_tags_a_float_value_and_a_quality(start, server, influx):
    store(start(influx), [Point("reading", "nh4 out", T0, 2, {"quality": "good"})])
    assert server.query("SELECT * FROM reading GROUP BY *", influx.bucket) == [
        {"plant": "p", "signal": "nh4 out", "time": T0, "value": 2, "quality": "good", "finite": True}
    ]
    assert {"fieldKey": "value", "fieldType": "float"} in server.query("SHOW FIELD KEYS", influx.bucket)


def test_no_point_is_missing_after_an_outage_and_a_restart(start, start_influxd, caplog):
    server = start_influxd()
    settings = InfluxSettings(server.url, "twin")
    history = start(settings)
    store(history, ticks(10))
    server.stop()
    history.record(ticks(10, first=10))
    eventually(lambda: history.status().problem)
    with pytest.raises(HistoryError, match="cannot be reached"):
        history.read(None, None)
    history.close(5)
    caplog.clear()
    history = start(settings)
    assert history.status().spooled == 20
    eventually(lambda: history.status().problem)
    history.record(ticks(10, first=20))
    server.start()
    eventually(lambda: history.status().spooled == 0 and history.status().problem is None)
    stored = server.query("SELECT * FROM reading")
    assert sorted((row["time"], row["signal"]) for row in stored) == [
        (p.time_ms, p.signal) for p in ticks(30)
    ]
    assert sum("Connection refused" in line for line in warnings(caplog)) == 1


def test_a_wrong_password_holds_the_points_and_is_never_shown(start, influx, caplog):
    caplog.set_level(logging.DEBUG)
    wrong = replace(influx, password="not-the-password")
    history = start(wrong)
    history.record(ticks(2))
    history.close(30)
    with pytest.raises(HistoryError, match=r"401.*Check the user and the password") as error:
        check_influx(wrong, "p")
    assert (history.status().spooled, history.status().refused) == (4, 0)
    assert "not-the-password" not in f"{wrong!r} {history.status()} {error.value} {caplog.text}"
    history = start(influx)
    history.close(30)
    assert history.status().spooled == 0
    assert list(history.read(None, None)) == ticks(2)


def test_a_missing_database_holds_the_points_and_says_how_to_create_it(start, server, influx):
    settings = replace(influx, bucket="later")
    history = start(settings)
    history.record(ticks(2))
    eventually(lambda: history.status().problem)
    assert 'CREATE DATABASE "later"' in history.status().problem
    for attempt in [lambda: check_influx(settings, "p"), lambda: history.read(None, None)]:
        with pytest.raises(HistoryError, match='CREATE DATABASE "later"'):
            attempt()
    server.query("CREATE DATABASE later")
    eventually(lambda: history.status().spooled == 0)
    assert list(history.read(None, None)) == ticks(2)


def test_refused_lines_are_set_aside_and_their_neighbours_are_stored(start, influx, tmp_path, caplog):
    history = start(influx)
    store(history, ticks(1))
    conflicts = [Point("reading", "odd", T0 + n, 1.0, {"quality": 7.0}) for n in range(2)]
    too_large = Point("event", "essay", T0, 1.0, {"message": "x" * 30_000})
    store(history, [*ticks(5, first=1), *conflicts, *ticks(5, first=6), too_large, *ticks(1, first=11)])
    assert list(history.read(None, None)) == ticks(12)
    assert (history.status().refused, history.status().problem) == (3, None)
    assert len(warnings(caplog)) == 2
    history.close(30)
    line, reason = sql(tmp_path / "spool.sqlite", "SELECT line, reason FROM refused")[0]
    assert "signal=odd" in line
    assert "type conflict" in reason


@pytest.mark.parametrize("status", [200, 302, 400, 403, 404, 429, 500, 503])
def test_points_wait_while_every_request_gets_the_same_wrong_answer(start, mock, status):
    mock.answer = status, b"<html>\nno the-token here\n</html>"
    history = start(mock.settings)
    history.record(ticks(1))
    eventually(lambda: history.status().problem)
    assert (history.status().spooled, history.status().refused) == (2, 0)
    assert "<html> no *** here </html>" in history.status().problem
    with pytest.raises(HistoryError):
        history.read(None, None)
    mock.answer = 204, b""
    history.close(30)
    assert (history.status().spooled, history.status().problem) == (0, None)


def test_a_422_sets_lines_aside_and_a_token_goes_in_the_header(start, mock):
    mock.answer = 422, b'{"code": "unprocessable entity", "message": "beyond retention policy"}'
    history = start(mock.settings)
    history.record(ticks(1))
    history.close(30)
    assert (history.status().spooled, history.status().refused) == (0, 2)
    assert {request.headers["Authorization"] for request in mock.requests} == {"Token the-token"}
