"""What both stores promise, and how each meets its own faults. InfluxDB is a real server."""

import itertools
import logging
import math
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from connectors.history import (
    HistoryError,
    InfluxSettings,
    Point,
    check_influx,
    open_history,
    read_history,
    spool,
    writer,
)
from connectors.history.influx import Influx, RangeTooLong
from tests.influxd import free_ports, running_influxd
from tests.needs import ROOT
from tests.processes import eventually

T0 = 1_700_000_000_000
MINUTE = 60_000
DAY = 1440 * MINUTE
STORED = Path(__file__).parent / "stored"
AWKWARD = [
    "a b,c=d",
    'say "hi"',
    "it's",
    "ends in \\",
    "two\\\\",
    "\\,\\ \\=\\n\\'\\\"",
    "line\nbreak\r\n\ttab",
    "Kläranlage N₂O 💧",
    "50% %5C %0A %25 %\\",
    "x' OR 'a' = 'a'; DROP DATABASE twin; --",
    "x value=1 1\nkpi,plant=p,signal=y value=2 2",
    " #$x ",
]
numbers = itertools.count()


def ticks(count, signals=("nh4", "no3"), first=0):
    return [
        Point("reading", signal, T0 + tick * MINUTE, tick + 0.25, {"quality": "good"})
        for tick in range(first, first + count)
        for signal in sorted(signals)
    ]


def store(history, points):
    history.record(points)
    eventually(lambda: history.status().spooled == 0)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """With a login and tight limits, so that every test also meets cut results and split batches."""
    with running_influxd(tmp_path_factory.mktemp("influxd"), auth=True, max_rows=50, max_body=20_000) as it:
        yield it


@pytest.fixture
def influx(server):
    bucket = f"db{next(numbers)}"
    server.query(f"CREATE DATABASE {bucket}")
    return InfluxSettings(server.url, bucket, server.user, server.password)


@pytest.fixture(params=["sqlite", "influxdb"])
def either(request):
    return request.getfixturevalue("influx") if request.param == "influxdb" else None


@pytest.fixture
def nowhere():
    return InfluxSettings(f"http://127.0.0.1:{free_ports(1)[0]}", "twin")


@pytest.fixture
def start(tmp_path):
    opened = []

    def start(influx=None, plant="p"):
        opened.append(open_history(tmp_path, plant, influx))
        return opened[-1]

    yield start
    for history in opened:
        history.close(0)


@pytest.fixture
def mock():
    """For the answers that InfluxDB 1.6 cannot be made to give."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            it.logins.append(self.headers["Authorization"])
            status, body = it.answer
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as it:
        it.logins = []
        it.answer = (204, b"")
        it.settings = InfluxSettings(f"http://127.0.0.1:{it.server_port}", "twin", password="the-token\n")
        threading.Thread(target=it.serve_forever, args=[0.01]).start()
        yield it
        it.shutdown()


# Both stores


def test_points_come_back_in_time_order(start, either):
    points = [
        Point("estimate", "reactor.S_NH", T0, 2.0, {"sd": 1.0}),
        Point("reading", "nh4", T0, 0.1 + 0.2, {"quality": "good"}),
        Point("event", "mode", T0 + 1, 1.0, {"message": "control"}),
        Point("kpi", "n2o", T0 + 2, -1e-300),
        Point("setpoint", "do", T0 + 3, 1e300),
    ]
    history = start(either)
    store(history, reversed(points))
    assert repr(list(history.read(None, None))) == repr(points)


def test_a_read_includes_its_start_and_excludes_its_end(start, either):
    history = start(either)
    store(history, [*ticks(5), Point("kpi", "nh4", T0 + MINUTE, 1.0)])
    assert list(history.read(T0 + MINUTE, T0 + 3 * MINUTE, "reading", ["nh4"])) == ticks(2, ["nh4"], first=1)
    assert list(history.read(-(10**30), 10**30, limit=2)) == ticks(1)
    assert list(history.read(None, None, "reading", ["nh4", *map(str, range(99))])) == ticks(5, ["nh4"])
    assert list(history.read(None, None, signals=[])) == []
    assert list(history.read(None, None, 'no"such')) == []
    assert list(history.read(T0 + MINUTE, T0)) == []


def test_a_point_can_be_read_as_soon_as_it_is_recorded(start, either):
    history = start(either)
    for tick in range(5):
        history.record(ticks(1, first=tick))
        assert list(history.read(None, None)) == ticks(tick + 1)


def test_awkward_text_stays_text(start, either):
    plant = "".join(AWKWARD) + "\\"
    points = [
        Point("event", text, T0 + n, 1.0, {"message": text, text: text}) for n, text in enumerate(AWKWARD)
    ]
    history = start(either, plant)
    store(history, points)
    assert list(history.read(None, None)) == points
    for point in points:
        assert list(history.read(None, None, "event", [point.signal])) == [point]


def test_a_value_that_is_not_finite_comes_back_as_nan_with_its_fields(start, either):
    history = start(either)
    fields = {"quality": "failure", "sd": math.nan}
    store(history, [Point("reading", "nh4", T0, math.nan, fields), Point("kpi", "n2o", T0 + 1, math.inf)])
    points = list(history.read(None, None))
    assert [point.fields for point in points] == [{"quality": "failure"}, {}]
    assert all(math.isnan(point.value) for point in points)


def test_the_same_signal_and_time_overwrites(start, either):
    history = start(either)
    for value in [1.0, math.nan, 3.0]:
        store(history, [Point("kpi", "n2o", T0, 9.0), Point("kpi", "n2o", T0, value)])
        assert [point.value for point in history.read(None, None)] == pytest.approx([value], nan_ok=True)


def test_a_long_history_is_read_whole_by_several_threads(start, either):
    history = start(either)
    store(history, ticks(1500))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: list(history.read(None, None)), range(2))) == [ticks(1500)] * 2


def test_another_process_reads_a_running_history_and_only_its_own_plant(start, either, tmp_path):
    store(start(either), ticks(3))
    assert list(read_history(tmp_path, "p", either, None, None)) == ticks(3)
    assert list(read_history(tmp_path, "p", either, 0, 1)) == []
    with pytest.raises(HistoryError, match="no history of 'other'"):
        read_history(tmp_path, "other", either, None, None)


def test_reading_creates_and_changes_no_file(start, either, tmp_path):
    with pytest.raises(HistoryError, match="no history"):
        read_history(tmp_path / "absent", "p", either, None, None)
    assert files(tmp_path) == {}
    history = start(either)
    history.record(ticks(3))
    history.close(30)
    before = files(tmp_path)
    assert list(read_history(tmp_path, "p", either, None, None)) == ticks(3)
    assert files(tmp_path) == before


# The disk


def test_a_point_that_cannot_be_stored_is_counted_and_its_neighbours_are_kept(start):
    def points():
        yield Point("reading", "nh4", 2**70, 1.0)
        yield Point("reading", "nh4", T0, None)
        yield Point("reading", "nh4", T0, 1.0, {"value": 2.0})
        yield Point("readings", "nh4", T0, 1.0)
        yield from ticks(1)
        raise KeyError

    history = start()
    history.record(points())
    assert list(history.read(None, None)) == ticks(1)
    assert history.status().dropped == 5


def test_recording_after_close_is_counted(start):
    history = start()
    history.close(0)
    history.record(ticks(1))
    assert history.status().dropped == 2


def test_a_full_disk_keeps_the_newest_points_in_memory_and_counts_the_rest(start, monkeypatch, caplog):
    monkeypatch.setattr(writer, "CAPACITY", 1000)
    monkeypatch.setattr(writer, "RETRY_S", 0.01)
    history = start()
    connection = history._file._connection
    connection.execute("PRAGMA max_page_count = 1")
    history.record(ticks(600))
    eventually(lambda: history.status().problem)
    assert "Free some space" in history.status().problem
    assert (history.status().spooled, history.status().dropped) == (1000, 200)
    connection.execute("PRAGMA max_page_count = 100000")
    eventually(lambda: history.status().spooled == 0)
    assert list(history.read(None, None)) == ticks(500, first=100)
    assert history.status().problem is None
    assert len(warnings(caplog)) == 2


def test_closing_on_a_full_disk_counts_what_is_lost(start):
    history = start()
    history._file._connection.execute("PRAGMA max_page_count = 1")
    history.record(ticks(600))
    history.close(0)
    assert (history.status().spooled, history.status().dropped) == (0, 1200)


def test_a_killed_process_keeps_its_points_and_never_loaded_the_influxdb_client(start, tmp_path):
    script = """
import os, pathlib, sys
from connectors.history import Point, open_history
history = open_history(pathlib.Path(sys.argv[1]), "p")
history.record([Point("kpi", "n2o", 1, float("influxdb_client" in sys.modules))])
from tests.processes import eventually
eventually(lambda: history.status().spooled == 0)
os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT).returncode == -9
    assert list(read_history(tmp_path, "p", None, None, None)) == [Point("kpi", "n2o", 1, 0.0)]
    assert list(start().read(None, None)) == [Point("kpi", "n2o", 1, 0.0)]


def test_a_folder_that_is_a_file_is_a_clear_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(HistoryError, match="Check the data folder"):
        open_history(tmp_path / "file", "p")


def overwrite_last_page(path):
    path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096)


def test_a_torn_spool_is_kept_and_gives_up_what_can_be_read(start, nowhere, tmp_path, caplog):
    history = start(nowhere)
    spool = tmp_path / "spool.sqlite"
    history.record(Point("reading", "nh4", T0 + number, 1.5) for number in range(2000))
    history.close(5)
    spool.write_bytes(torn := spool.read_bytes()[:60_000])
    assert 500 < start(nowhere).status().spooled < 2000
    assert [path.read_bytes() for path in tmp_path.glob("spool-*.damaged")] == [torn]
    assert "points were rescued" in caplog.text


FOREIGN = {
    "newer": (lambda path: sql(path, "PRAGMA user_version = 2"), "format 2 is newer"),
    "foreign": (lambda path: sql(path, "PRAGMA application_id = 0"), "not a wastewater-twin"),
}
DAMAGED = {
    "text": (lambda path: path.write_text("time,nh4\n" * 99), "move it away"),
    "truncated": (lambda path: path.write_bytes(path.read_bytes()[:5000]), "move it away"),
    "damaged": (overwrite_last_page, "move it away"),
}


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        pytest.param(name, *case, id=f"{name} {kind}")
        for name, cases in (("history", FOREIGN | DAMAGED), ("spool", FOREIGN))
        for kind, case in cases.items()
    ],
)
def test_an_unusable_file_is_a_clear_error_and_is_left_alone(start, nowhere, tmp_path, name, spoil, message):
    settings = nowhere if name == "spool" else None
    start(settings).close(5)
    spoil(tmp_path / f"{name}.sqlite")
    before = files(tmp_path)
    with pytest.raises(HistoryError, match=message):
        start(settings)
    assert files(tmp_path) == before


def restore(name, folder):
    with closing(sqlite3.connect(folder / f"{name}.sqlite")) as db:
        db.executescript((STORED / f"{name}-1.sql").read_text())


def test_files_of_format_1_open_and_take_more_points(start, either, tmp_path):
    restore("spool" if either else "history", tmp_path)
    history = start(either)
    store(history, ticks(1, first=1))
    reading, event, *later = history.read(None, None)
    assert reading == Point("reading", "nh4", T0, 1.5, {"quality": "good"})
    assert (event.signal, event.fields, math.isnan(event.value)) == ("mode", {"message": "advise"}, True)
    assert later == ticks(1, first=1)
    assert history.status().refused == (1 if either else 0)


# InfluxDB


def test_influxdb_holds_tags_a_float_value_and_a_quality(start, server, influx):
    store(start(influx), [Point("reading", "nh4 out", T0, 2, {"quality": "good"})])
    assert server.query("SELECT * FROM reading GROUP BY *", influx.bucket) == [
        {"plant": "p", "signal": "nh4 out", "time": T0, "value": 2, "quality": "good", "finite": True}
    ]
    assert {"fieldKey": "value", "fieldType": "float"} in server.query("SHOW FIELD KEYS", influx.bucket)


def test_a_bucket_may_have_an_awkward_name(start, server, influx):
    server.query("""CREATE DATABASE "a \\"b\\", it's ü&db=twin#" """)
    history = start(replace(influx, bucket='a "b", it\'s ü&db=twin#'))
    store(history, ticks(1))
    assert list(history.read(None, None)) == ticks(1)
    assert server.query("SELECT * FROM reading", "twin") == []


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


def test_points_in_the_spool_are_merged_into_a_read(start, influx, nowhere, tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "PAGE", 3)
    history = start(influx)
    store(history, [replace(point, value=-1.0) for point in ticks(3, first=2)] + ticks(4, first=5))
    history.close(30)
    history = start(nowhere)
    history.record([*ticks(2, first=9), *(replace(point, value=-2.0) for point in ticks(2)), *ticks(5)])
    history.close(5)
    assert list(read_history(tmp_path, "p", influx, None, None)) == ticks(11)
    assert list(read_history(tmp_path, "p", influx, None, None, "reading", ["no3"])) == ticks(11, ["no3"])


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


def test_the_check_writes_an_event(server, influx):
    check_influx(influx, "p")
    assert [row["signal"] for row in server.query("SELECT * FROM event", influx.bucket)] == ["check"]


@pytest.mark.parametrize("right", ["READ", "WRITE"])
def test_the_check_needs_both_rights(server, influx, right):
    server.query(f"CREATE USER may_{right} WITH PASSWORD 'test-only'")
    server.query(f"GRANT {right} ON {influx.bucket} TO may_{right}")
    with pytest.raises(HistoryError, match=r"403.*right to read and write"):
        check_influx(replace(influx, user=f"may_{right}", password="test-only"), "p")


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


def test_a_row_limit_below_the_signals_of_one_tick_loses_nothing(start, influx):
    points = ticks(3, [f"s{n}" for n in range(120)])
    history = start(influx)
    store(history, points)
    assert list(history.read(None, None)) == points


def test_empty_years_cost_no_queries(start, influx, monkeypatch):
    points = [Point("kpi", "n2o", time_ms, 1.0) for time_ms in (-DAY, T0 - 4000 * DAY, T0)]
    history = start(influx)
    store(history, points)
    queries = []
    query = Influx.query
    monkeypatch.setattr(Influx, "query", lambda self, text: queries.append(text) or query(self, text))
    assert list(history.read(None, None, "kpi")) == points
    assert len(queries) == 7


def test_a_server_that_limits_a_query_to_three_days_of_data_is_read_whole(start, influx, monkeypatch):
    points = [Point("kpi", "n2o", T0 + day * DAY, 1.0) for day in range(8)]
    history = start(influx)
    store(history, points)
    query = Influx.query

    def limited(self, text):
        if len(query(self, text.partition(" LIMIT")[0]).rows) > 3:
            raise RangeTooLong("file limit")
        return query(self, text)

    monkeypatch.setattr(Influx, "query", limited)
    assert list(history.read(None, None, "kpi")) == points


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
    assert set(mock.logins) == {"Token the-token"}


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
