"""History for charts and spreadsheets, from both stores."""

import csv
import io
import math
import random
from contextlib import ExitStack
from statistics import fmean

import pytest

from connectors.history import InfluxSettings, Point, open_history
from tests.processes import eventually
from twin.files.csv_text import csv_pieces

MINUTE = 60_000
HOUR = 3_600_000
START = 1_767_225_600_000  # 2026-01-01


@pytest.fixture
def opened(tmp_path):
    with ExitStack() as stack:

        def open_one(server=None):
            history = open_history(tmp_path, "plant", server and InfluxSettings(server.url, "twin"))
            stack.callback(history.close, 1)
            return history

        yield open_one


@pytest.fixture(params=["sqlite", "influxdb"])
def history(request, opened, start_influxd):
    """The server cuts its answers short, as one with a row limit does."""
    return opened(start_influxd(max_rows=10) if request.param == "influxdb" else None)


def store(history, points):
    history.record(points)
    eventually(lambda: not history.status().spooled)


def test_each_step_keeps_its_peaks_its_band_and_its_bad_quality(history):
    draw = random.Random(1)
    name = '<b>it\'s "x"'
    values = [draw.gauss(5, 1) for _ in range(3000)]
    values[777] = 99.0
    values[1501] = -7.0
    values[2000] = math.nan
    qualities = {30: "below_detection", 2000: "failure"}
    points = [Point("reading", "other", START, 1000.0, {"quality": "frozen"})]
    for minute, value in enumerate(values):
        at = START + minute * MINUTE
        points.append(Point("reading", name, at, value, {"quality": qualities.get(minute, "good")}))
        points.append(Point("estimate", name, at, 1.0, {"sd": float(minute)}))
    store(history, points)

    window = START + 10 * MINUTE, START + 2990 * MINUTE, HOUR
    buckets = history.envelope(*window, "reading", name)
    hours = [values[max(60 * hour, 10) : min(60 * hour + 60, 2990)] for hour in range(50)]
    known = [[value for value in hour if not math.isnan(value)] for hour in hours]
    assert [one.time_ms for one in buckets] == [START + hour * HOUR for hour in range(50)]
    assert [one.low for one in buckets] == pytest.approx([min(hour) for hour in known], rel=1e-12)
    assert [one.high for one in buckets] == pytest.approx([max(hour) for hour in known], rel=1e-12)
    assert {one.time_ms: one.quality for one in buckets if one.quality} == {START + 33 * HOUR: "failure"}
    assert [one.sd for one in history.envelope(*window, "estimate", name)][:2] == [59, 119]
    assert history.envelope(START - HOUR, START, MINUTE, "reading", name) == []

    store(history, [Point("reading", name, START + 2001 * MINUTE, 500.0, {"quality": "spike"})])
    known[33].remove(values[2001])
    sound = history.envelope(*window, "reading", name, means=True)
    assert [one.total / one.count for one in sound] == pytest.approx([fmean(hour) for hour in known])
    assert max(one.high for one in sound) == 99
    store(history, [Point("reading", name, START + 2001 * MINUTE, values[2001], {"quality": "good"})])

    store(history, [Point("reading", name, START + 777 * MINUTE, math.nan, {"quality": "failure"})])
    assert max(one.high for one in history.envelope(*window, "reading", name)) < 99


def test_points_that_wait_in_the_spool_are_drawn_too(opened, start_influxd, monkeypatch):
    from connectors.history import HistoryError
    from connectors.history.influx import Influx

    def refuse(*_):
        raise HistoryError("The server takes no writes.")

    history = opened(start_influxd())
    store(history, [Point("kpi", "cost", START, 1.0)])
    monkeypatch.setattr(Influx, "write", refuse)
    history.record([Point("kpi", "cost", START + MINUTE, 3.0)])
    eventually(lambda: history.status().problem)
    (bucket,) = history.envelope(START, START + HOUR, HOUR, "kpi", "cost")
    assert (bucket.low, bucket.high) == (1, 3)
    (bucket,) = history.envelope(START, START + HOUR, HOUR, "kpi", "cost", means=True)
    assert (bucket.total, bucket.count) == (4, 2)


def test_a_cell_that_starts_like_a_formula_is_text_and_a_negative_number_is_a_number():
    texts = ["=1+1", "+1", "-cmd", "@sum", "\t=1", 'a,"b"\n=c']
    table = "".join(csv_pieces(["=tag", "value"], [[text, -2.5] for text in texts] * 200))
    header, *rows = csv.reader(io.StringIO(table))
    assert header == ["'=tag", "value"] and len(rows) == 1200
    assert rows[:6] == [*([f"'{text}", "-2.5"] for text in texts[:5]), [texts[5], "-2.5"]]


@pytest.mark.slow
def test_bad_questions_about_trends_are_refused_with_their_cause(site):
    demo = site.start("demo", "step-feed-cascade", "--set=http.port=0")
    window = "from=2026-01-01&to=2026-02-01"
    causes = {
        f"trend?{window}&series=cod": "KIND:SIGNAL",
        f"trend?{window}&series=reading:cod&buckets=5000": "2000",
        "trend?from=2026-02-01&to=2026-01-01&series=reading:cod": "must lie before",
        "trend?from=&to=&series=reading:cod": "Give both",
        f"trend.csv?{window}&series=forecast:cod": "KIND:SIGNAL",
        f"trend.csv?{window}&series=reading:*&labelled=true": "name each series",
    }
    for route, cause in causes.items():
        code, text = demo.get(f"/api/v1/{route}")
        assert code == 422 and cause in text, route
    assert demo.get("/api/v1/trend?from=0001-01-02&to=9999-01-01&series=reading:cod")[0] == 200
    assert demo.get("/console/..%2Fapi.py")[0] == 404
