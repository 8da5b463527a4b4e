"""Retention in the embedded store, and the spool's limits."""

from contextlib import closing

from connectors.history import (
    GrowthLimits,
    InfluxSettings,
    Point,
    open_history,
    read_history,
    retention,
    spool,
)
from connectors.history.archive import Archive
from connectors.history.retention import DAY_MS
from tests.influxd import Influxd
from tests.processes import eventually


def record(folder, days, keep, plant="p", per_day=24):
    with closing(Archive(folder, plant, keep)) as archive:
        for day in days:
            times = range(day * DAY_MS, (day + 1) * DAY_MS, DAY_MS // per_day)
            archive.append(
                [Point(kind, "x", time, 1.0) for time in times for kind in ("reading", "estimate")]
            )


def days_of(folder, measurement, plant="p"):
    points = read_history(folder, plant, None, None, None, measurement)
    return sorted({point.time_ms // DAY_MS for point in points})


def test_only_what_the_user_named_expires(tmp_path):
    record(tmp_path, range(10), {}, "other")
    record(tmp_path, range(10), {"estimate": 3})
    assert days_of(tmp_path, "estimate") == [6, 7, 8, 9]
    assert days_of(tmp_path, "reading") == days_of(tmp_path, "estimate", "other") == list(range(10))


def test_a_clock_that_jumps_ten_years_and_back_costs_one_day(tmp_path):
    record(tmp_path, [*range(10), 3660], {"estimate": 5})
    assert days_of(tmp_path, "estimate") == [5, 6, 7, 8, 9, 3660]
    record(tmp_path, [3660, *range(10, 13)], {"estimate": 5})
    assert days_of(tmp_path, "estimate") == [*range(7, 13), 3660]


def test_a_long_backlog_goes_a_little_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(retention, "ROWS_AT_ONCE", 48)
    record(tmp_path, range(10), {})
    record(tmp_path, [10], {"estimate": 1})
    assert days_of(tmp_path, "estimate")[0] == 2
    record(tmp_path, [10] * 4, {"estimate": 1})
    assert days_of(tmp_path, "estimate") == [9, 10]


def test_the_file_stops_growing(tmp_path):
    sizes = []
    for start in (0, 10, 20):
        record(tmp_path, range(start, start + 10), {"reading": 3, "estimate": 3}, per_day=500)
        sizes.append((tmp_path / "history.sqlite").stat().st_size)
    assert max(sizes) < 1.2 * sizes[0]


def test_a_full_spool_takes_no_more_and_loses_nothing_that_it_has(tmp_path):
    server = Influxd(tmp_path / "influxd")
    history = open_history(tmp_path, "p", InfluxSettings(server.url, "twin"), GrowthLimits(spool_limit=100))
    try:
        history.record([Point("reading", "x", time, 1.0) for time in range(100)])
        eventually(lambda: history.status().spool_share == 1)
        history.record([Point("reading", "x", time, 1.0) for time in range(100, 150)])
        eventually(lambda: "full at its limit of 100" in (history.status().problem or ""))
        assert (history.status().spool_share, history.status().spooled) == (1, 150)
        server.start()
        server.query("CREATE DATABASE twin")
        eventually(lambda: history.status().spooled == 0)
        assert len(server.query("SELECT * FROM reading")) == 150
    finally:
        history.close(0)
        server.stop()


def test_only_the_newest_refused_lines_are_kept_and_all_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "REFUSED_KEPT", 3)
    with closing(spool.Spool(tmp_path, "p", 100)) as queue:
        queue.append([Point("reading", "x", time, 1.0) for time in range(5)])
        for entry in queue.oldest(5):
            queue.set_aside(entry.id, f"line {entry.id}", "a conflict")
    assert spool.rows(tmp_path / spool.FILE, "SELECT line FROM refused") == [
        (f"line {n}",) for n in (3, 4, 5)
    ]
    with closing(spool.Spool(tmp_path, "p", 100)) as queue:
        assert queue.refused == 5


def test_a_batch_takes_few_statements_and_of_two_points_at_one_time_the_later_stays(tmp_path):
    """Each statement waits for the GIL, so one for each point would fall behind a busy service."""
    points = [Point("reading", f"s{n % 3}", n // 6, n / 7) for n in range(1000)]
    statements = []
    with closing(Archive(tmp_path, "p", {})) as archive, closing(spool.Spool(tmp_path, "p", 1000)) as queue:
        for store in (archive, queue):
            store._connection.set_trace_callback(statements.append)
            store.append(points)
        assert [entry.point for entry in queue.oldest(2000)] == points
    assert len(statements) < 40
    latest = {(point.time_ms, point.signal): point for point in points}
    assert list(read_history(tmp_path, "p", None, 0, 1000)) == [latest[key] for key in sorted(latest)]
