"""Refusals that are the server's fault lose nothing, and what was set aside can be sent again."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from connectors.history import HistoryError, InfluxSettings, Point, check_influx, sender
from tests.connectors.history.points import T0, store, ticks
from tests.needs import ROOT
from tests.processes import eventually
from twin.following.folder_lock import sole_use

BASIN = "boulder-basin"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(sender, "LONGEST_RETRY_S", 0.05)
    monkeypatch.setattr(sender, "IDLE_S", 0.05)


@pytest.fixture
def resend(run_twin, tmp_path, monkeypatch):
    def resend(influx, *more):
        block = {"url": influx.url, "bucket": influx.bucket, "user": influx.user}
        monkeypatch.setenv("TWIN_INFLUXDB_PASSWORD", influx.password or "")
        place = ["--data-dir", tmp_path, "--set", f"history.influxdb={json.dumps(block)}"]
        return run_twin("resend", BASIN, *place, *more)

    return resend


def stored(server, bucket="twin"):
    return sorted((row["time"], row["signal"]) for row in server.query("SELECT * FROM reading", bucket))


def keys(points):
    return sorted((point.time_ms, point.signal) for point in points)


def test_at_the_limit_of_series_new_ones_wait_while_known_ones_go_on(start, start_influxd):
    server = start_influxd(max_series=2)
    settings = InfluxSettings(server.url, "twin")
    history = start(settings)
    store(history, ticks(1))
    new = ["a new one", "po4", "tss"]
    history.record(ticks(30, ["nh4", "no3", *new], first=1))
    eventually(lambda: history.status().spooled == 90 and history.status().problem)
    assert "max-series-per-database" in history.status().problem
    history.close(30)

    history = start(settings)
    history.record(ticks(30, ["nh4", "no3", *new], first=31))
    eventually(lambda: history.status().spooled == 180 and history.status().problem)
    assert stored(server) == keys(ticks(61))
    everything = keys([*ticks(61), *ticks(60, new, first=1)])
    assert keys(history.read(None, None)) == everything

    server.limit_series(0)
    eventually(lambda: history.status().spooled == 0 and not history.status().problem)
    assert stored(server) == everything
    assert (history.status().refused, history.status().dropped) == (0, 0)


def of_version_3(reason):
    data = [{"original_line": "reading,plant=p", "line_number": 1, "error_message": reason}]
    return json.dumps({"error": "partial write of line protocol occurred", "data": data}).encode()


SIXTH = "Adding a new database would exceed limit of 5 databases"
BAD_NAME = "invalid character in database name"
COLUMNS = "Update to schema would exceed number of columns per table limit of 499 columns"


@pytest.mark.parametrize(
    ("status", "body", "reason"),
    [
        (422, json.dumps({"error": SIXTH, "data": None}).encode(), SIXTH),
        (400, json.dumps({"error": BAD_NAME}).encode(), BAD_NAME),
        (422, of_version_3(COLUMNS), COLUMNS),
        (400, b'{"error": "failed", "data": {"error_message": "never heard of"}}', "failed: never heard of"),
    ],
    ids=["sixth database", "bad name", "columns", "unknown"],
)
@pytest.mark.parametrize("stored_before", [0, 1])
def test_a_server_that_refuses_every_line_gets_all_later(
    start, http_mock, status, body, reason, stored_before
):
    history = start(InfluxSettings(http_mock.url, "twin"))
    store(history, ticks(stored_before))
    http_mock.answer = lambda request: (status, body) if request.body else (204, b"")
    history.record(ticks(50, first=1))
    assert reason in eventually(lambda: history.status().problem)
    assert (history.status().spooled, history.status().refused) == (100, 0)
    taken = []
    http_mock.answer = lambda request: taken.extend(request.body.splitlines()) or (204, b"")
    eventually(lambda: history.status().spooled == 0 and not history.status().problem)
    assert len({line for line in taken if not line.endswith(b"%d" % T0)}) == 100


def test_for_an_unknown_reason_a_line_is_set_aside_only_while_others_are_taken(start, http_mock):
    http_mock.answer = lambda request: (400, of_version_3("odd")) if b"=13.25" in request.body else (204, b"")
    history = start(InfluxSettings(http_mock.url, "twin"))
    store(history, [*ticks(20, ["nh4"]), *ticks(3, ["no3"])])
    eventually(lambda: not history.status().problem)
    assert history.status().refused == 1


def test_a_line_that_was_refused_just_before_the_server_recovered_is_not_set_aside(start, http_mock):
    history = start(InfluxSettings(http_mock.url, "twin"))
    store(history, ticks(1))
    answers = [(422, b"for no known reason")]
    http_mock.answer = lambda _: answers.pop() if answers else (204, b"")
    store(history, ticks(1, ["nh4"], first=1))
    assert (answers, history.status().refused) == ([], 0)


def test_resend_beside_a_service_stores_what_is_mended_and_says_why_the_rest_stays(
    start, server, influx, resend, tmp_path
):
    server.write(f"reading,signal=other quality=1 {T0}", influx.bucket)
    history = start(influx)
    store(history, [*ticks(3), Point("event", "essay", T0, 1.0, {"message": "x" * 30_000})])
    assert history.status().refused == 7
    with sole_use(tmp_path):
        assert "stay set aside: 7." in resend(influx).err
        server.query("DROP MEASUREMENT reading", influx.bucket)
        ran = resend(influx)
        assert (ran.status, "now stored: 6." in ran.out, "stay set aside: 1." in ran.err) == (1, True, True)
        assert stored(server, influx.bucket) == keys(ticks(3))
        eventually(lambda: history.status().refused == 1)
        assert "given up: 1." in resend(influx, "--discard").out
        eventually(lambda: history.status().refused == 0)


def test_resend_with_no_service_empties_a_spool_of_the_release(server, influx, nowhere, resend, tmp_path):
    assert (resend(influx).status, "holds no spool" in resend(influx).err) == (2, True)
    with closing(sqlite3.connect(tmp_path / "spool.sqlite")) as db, db:
        db.executescript((ROOT / "tests/connectors/stored/spool-1.sql").read_text())
        db.execute("UPDATE refused SET line = replace(line, 'quality=7', 'quality=\"good\"')")
    assert "cannot be reached" in resend(nowhere).err
    ran = resend(influx)
    assert (ran.status, "now stored: 1." in ran.out) == (0, True)
    assert [signal for _, signal in stored(server, influx.bucket)] == ["odd", "nh4"]


def test_the_sender_waits_for_as_long_as_the_server_asks(start, http_mock):
    answers = [(429, b"", {"Retry-After": "1"}), (503, b"", {"Retry-After": "3000"})]
    http_mock.answer = lambda _: answers.pop(0)
    history = start(InfluxSettings(http_mock.url, "twin"))
    history.record(ticks(1))
    eventually(lambda: "503" in (history.status().problem or ""))
    history.close(30)
    first, second = http_mock.requests
    assert second.time - first.time >= 1
    assert history.status().spooled == 2


def test_a_private_certificate_authority_is_trusted_only_when_named(start, start_influxd):
    server = start_influxd(tls=True)
    settings = InfluxSettings(server.url, "twin")
    with pytest.raises(HistoryError, match=r"CERTIFICATE_VERIFY_FAILED.*ca_certificate"):
        check_influx(settings, "p")
    history = start(replace(settings, ca_certificate=server.authority))
    store(history, ticks(2))
    assert list(history.read(None, None)) == ticks(2)
