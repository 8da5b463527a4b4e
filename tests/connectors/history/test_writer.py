"""No point is lost uncounted, whether it is unfit, the disk is full or the process is killed."""

import subprocess
import sys

from connectors.history import Point, read_history, writer
from tests.connectors.history.points import T0, ticks, warnings
from tests.needs import ROOT
from tests.processes import eventually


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
