"""Reading from InfluxDB, within a server's limits and with what still waits in the spool."""

import re
from dataclasses import replace

import pytest

from connectors.history import Point, read_history, spool
from connectors.history.influx import Influx, RangeTooLong
from tests.connectors.history.points import DAY, MINUTE, T0, store, ticks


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


def test_a_row_limit_below_the_signals_of_one_tick_loses_nothing(start, influx):
    points = ticks(3, [f"s{n}" for n in range(120)])
    history = start(influx)
    store(history, points)
    assert list(history.read(None, None)) == points


def counted_queries(monkeypatch):
    queries = []
    query = Influx.query
    monkeypatch.setattr(Influx, "query", lambda self, text: queries.append(text) or query(self, text))
    return queries


def test_empty_years_cost_no_queries(start, influx, monkeypatch):
    points = [Point("kpi", "n2o", time_ms, 1.0) for time_ms in (-DAY, T0 - 4000 * DAY, T0)]
    history = start(influx)
    store(history, points)
    queries = counted_queries(monkeypatch)
    assert list(history.read(None, None, "kpi")) == points
    assert len(queries) == 3 * 3 + 1  # for each point: the search, its day and the empty day after


def test_days_that_follow_each_other_cost_one_query_each(start, influx, monkeypatch):
    points = [Point("kpi", "n2o", T0 + day * DAY, 1.0) for day in range(10)]
    history = start(influx)
    store(history, points)
    queries = counted_queries(monkeypatch)
    assert list(history.read(T0, T0 + 10 * DAY, "kpi")) == points
    assert len(queries) == 1 + 10


@pytest.mark.parametrize("apart", [DAY, MINUTE, 1])
def test_a_server_that_limits_a_query_to_three_files_is_read_whole(start, influx, monkeypatch, apart):
    """Each point stands for a file."""
    points = [Point("kpi", "n2o", T0 + number * apart, float(number)) for number in range(8)]
    history = start(influx)
    store(history, points)
    query = Influx.query

    def limited(self, text):
        start_ms, end_ms = map(int, re.search(r"time >= (-?\d+)ms AND time < (-?\d+)ms", text).groups())
        if sum(start_ms <= point.time_ms < end_ms for point in points) > 3:
            raise RangeTooLong("file limit")
        return query(self, text)

    monkeypatch.setattr(Influx, "query", limited)
    assert list(history.read(None, None, "kpi")) == points
    buckets = history.envelope(T0, T0 + 8 * apart, apart, "kpi", "n2o")
    assert [bucket.high for bucket in buckets] == list(range(8))
