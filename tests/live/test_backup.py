"""Backup and restore of a data folder."""

import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Event

import pytest

from connectors.history import Point, open_history, read_history
from tests.processes import eventually
from twin.following import checkpoint
from twin.following.folder_lock import sole_use
from twin.live.keeping.operator_record import load_record
from twin.live.orders.files import collect
from twin.web.users import load_users

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parent / "stored"
BACKUP = STORED / "backup-1.zip"


def test_a_backup_of_format_1_is_restored_with_control_disarmed(tmp_path, run_twin):
    assert run_twin("restore", SBR, BACKUP, "--data-dir", tmp_path).status == 0
    assert [point.value for point in read_history(tmp_path, SBR, None, None, None)] == [9.5]
    assert (load_record(tmp_path).mode, list(load_users(tmp_path))) == ("advise", ["shift"])
    assert "restored" in checkpoint.load(tmp_path, SBR).arming.lost
    assert (tmp_path / "users.json").stat().st_mode & 0o077 == 0


def test_a_backup_taken_while_points_arrive_holds_an_unbroken_run_of_them(tmp_path, run_twin):
    live = tmp_path / "live"
    copy = tmp_path / "copy"
    out = tmp_path / "b.zip"
    done = Event()
    history = open_history(live, SBR)
    (live / "orders").mkdir()
    shutil.copy(STORED / "order-1.json", live / "orders")

    def record():
        start = 0
        while not done.wait(0.002):
            history.record([Point("reading", "nox", time, time) for time in range(start, start + 10)])
            start += 10

    with sole_use(live), ThreadPoolExecutor(1) as pool:
        pool.submit(record)
        try:
            eventually(lambda: list(history.read(499, 500)))
            ran = run_twin("backup", SBR, "--data-dir", live, "--out", out)
        finally:
            done.set()
        assert "another twin runs" in run_twin("restore", SBR, out, "--data-dir", live).err
    history.close(0)
    assert (ran.status, out.stat().st_mode & 0o077) == (0, 0)
    assert run_twin("restore", SBR, out, "--data-dir", copy).status == 0
    values = [point.value for point in read_history(copy, SBR, None, None, None)]
    assert values == list(range(max(len(values), 500)))
    assert not collect(copy)


def test_neither_command_overwrites_anything(tmp_path, run_twin):
    (tmp_path / "desk.json").write_text("mine")
    (tmp_path / "b.zip").write_text("mine")
    assert "holds data already" in run_twin("restore", SBR, BACKUP, "--data-dir", tmp_path).err
    assert (
        "exists already" in run_twin("backup", SBR, "--data-dir", tmp_path, "--out", tmp_path / "b.zip").err
    )
    assert (tmp_path / "desk.json").read_text() == (tmp_path / "b.zip").read_text() == "mine"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "newer release"),
        ({"plant": "bsm1"}, 'is a backup of "bsm1"'),
        ({"files": ["desk.json", "../outside.json"]}, "not a twin's backup"),
        ({"files": ["desk.json", "users.json"]}, "is damaged"),
    ],
)
def test_a_backup_that_does_not_fit_leaves_nothing_behind(tmp_path, run_twin, changes, message):
    manifest = {"format": 1, "plant": SBR, "made": "", "files": ["desk.json"]} | changes
    with closing(zipfile.ZipFile(tmp_path / "b.zip", "w")) as archive:
        for name, text in {
            "backup.json": json.dumps(manifest),
            "desk.json": "",
            "../outside.json": "",
        }.items():
            archive.writestr(name, text)
    ran = run_twin("restore", SBR, tmp_path / "b.zip", "--data-dir", tmp_path / "data")
    assert (ran.status, message in ran.err) == (2, True), ran.err
    assert {path.name for path in tmp_path.rglob("*")} == {"b.zip", "data", "lock"}
