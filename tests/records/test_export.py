"""History as CSV: its cells, whatever the stretches in which it is read."""

import csv
import io
import json
import math
from contextlib import closing
from dataclasses import replace

import pytest

from connectors.history import Point, history_window
from connectors.history.archive import Archive
from twin.records.export import long_csv, wide_csv

ZONE = "Europe/Stockholm"
SUMMER = "2026-10-25T02:30:00+02:00"
WINTER = "2026-10-25T02:30:00+01:00"
FIRST = 1_792_888_200_000  # SUMMER
SECOND = FIRST + 3_600_000
MESSAGE = {"message": 'nan}\n{"a", "b": \\ å', "count": 2.0}
POINTS = [
    Point("estimate", '=a,"b"', FIRST, -1 / 3, {"sd": 1e-20}),
    Point("kpi", "nh4", FIRST, math.nan),
    Point("reading", "nh4", FIRST, 1e22, {"quality": "good"}),
    Point("event", "note", FIRST + 1, 1.0, MESSAGE),
    Point("reading", "nh4", SECOND - 250, 0.0, {"quality": "below_detection"}),
    Point("kpi", "nh4", SECOND, 2.0),
]


@pytest.fixture(params=[1, 1000])
def window(request, tmp_path):
    with closing(Archive(tmp_path, "p", {})) as archive:
        archive.append(POINTS)
    return replace(history_window(tmp_path, "p", None, None, None), size=request.param)


def rows_of(pieces):
    return list(csv.reader(io.StringIO("".join(pieces))))


def test_each_signal_has_a_column_and_each_instant_a_row(window):
    assert rows_of(wide_csv(window, ZONE)) == [
        ["time", "nh4", "kpi:nh4", '\'=a,"b"'],
        [SUMMER, "1e+22", "", "-0.3333333333"],
        ["2026-10-25T02:29:59.750+01:00", "below_detection", "", ""],
        [WINTER, "", "2", ""],
    ]


def test_the_long_form_has_each_point_with_its_fields(window):
    _, *rows = rows_of(long_csv(window, ZONE))
    assert rows[0][:4] == [SUMMER, "estimate", '\'=a,"b"', "-0.3333333333"]
    assert [row[1] for row in rows] == [point.measurement for point in POINTS]
    assert [row[4] for row in rows] == [
        json.dumps(point.fields, ensure_ascii=False) if point.fields else "" for point in POINTS
    ]


def test_a_doubt_reaches_back_across_stretches_and_past_a_shorter_doubt(tmp_path):
    def doubted(minute):
        return {"quality": "doubted", "suspect_since": f"1970-01-01T00:0{minute}:00+00:00"}

    fields = [{}, {}, {}, doubted(2), {}, doubted(1), {}]
    with closing(Archive(tmp_path, "p", {})) as archive:
        archive.append([Point("reading", "nh4", 60_000 * n, 5.0, own) for n, own in enumerate(fields)])
    window = replace(history_window(tmp_path, "p", None, None, None), size=2)
    assert [cell for _, cell in rows_of(wide_csv(window, "UTC"))] == ["nh4", "5", *["doubted"] * 5, "5"]
