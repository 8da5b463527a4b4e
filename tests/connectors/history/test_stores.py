"""What both stores promise. InfluxDB is a real server."""

import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from connectors.history import HistoryError, Point, read_history
from tests.connectors.history.points import MINUTE, T0, files, store, ticks

STORED = Path(__file__).parents[1] / "stored"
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
