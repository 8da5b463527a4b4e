"""Reading either store as columns gives the points that were stored."""

import math
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from connectors.history import HistoryError, Point, history_window
from connectors.history.points import order
from tests.connectors.history.points import MINUTE, T0, store, ticks

READINGS = [("reading", None)]


def points_in(stretch):
    points = [
        Point(*key, *cells)
        for key, own in stretch.items()
        for cells in zip(own.times_ms.tolist(), own.values.tolist(), own.fields, strict=True)
    ]
    return sorted(points, key=order)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_stretches_hold_each_point_once_and_part_no_instant(start, either, tmp_path, size):
    odd = [Point("kpi", 'a "b"', T0 + 7 * n, math.nan if n else 0.1 + 0.2, {"sd": n / 3}) for n in range(9)]
    points = sorted(ticks(20) + odd, key=order)
    store(start(either), [*points, Point("kpi", "other", T0, 1.0)])
    window = replace(history_window(tmp_path, "p", either, None, None), size=size)
    wanted = [*READINGS, ("kpi", 'a "b"')]
    stretches = [points_in(stretch) for stretch in window.stretches(wanted, wanted)]
    assert repr([point for own in stretches for point in own]) == repr(points)
    instants = [time for own in stretches for time in {point.time_ms for point in own}]
    assert len(instants) == len(set(instants))
    assert max(map(len, stretches)) <= size + 3


@pytest.mark.parametrize("count", [3, 50, 120])  # the server sends 50 rows at most
def test_a_window_lists_the_series_that_have_a_point_in_it(start, either, tmp_path, count):
    names = [f"s\\{n}" for n in range(count)]
    store(start(either), [*ticks(1, ["early"]), *ticks(1, names, first=1), *ticks(1, ["late"], first=2)])
    window = history_window(tmp_path, "p", either, T0 + MINUTE, T0 + 2 * MINUTE)
    assert window.series(READINGS) == {("reading", name) for name in names}
    assert window.series([("reading", "early"), ("kpi", None)]) == set()


def test_a_series_that_waits_in_the_spool_is_listed(start, influx, nowhere, tmp_path):
    history = start(influx)
    store(history, ticks(1, ["sent"]))
    history.close(30)
    history = start(nowhere)
    history.record(ticks(1, ["waiting"]))
    history.close(0)
    window = history_window(tmp_path, "p", influx, None, None)
    assert window.series(READINGS) == {("reading", "sent"), ("reading", "waiting")}


@pytest.mark.parametrize("damage", ['{"quality":', "{},{}", b"\xff"])
def test_damaged_fields_are_named(start, tmp_path, damage):
    history = start()
    store(history, ticks(3))
    history.close(0)
    window = history_window(tmp_path, "p", None, None, None)
    with closing(sqlite3.connect(tmp_path / "history.sqlite")) as db, db:
        db.execute("UPDATE points SET fields = ? WHERE time_ms = ?", [damage, T0 + MINUTE])
    with pytest.raises(HistoryError, match="fields are damaged"):
        list(window.stretches(READINGS, READINGS))
