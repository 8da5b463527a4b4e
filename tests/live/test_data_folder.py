"""The data folder: stored formats, backup and restore, and the alarms that keep it from filling up."""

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
from twin import load_plant
from twin.following import checkpoint
from twin.live import orders
from twin.live.alarm_conditions import AlarmConditions
from twin.live.order_handler import load_kept
from twin.plant.connections import growth
from twin.web.users import digest, load_users
from twin.world.compiled_plant import compile_plant

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parent / "stored"
BACKUP = STORED / "backup-1.zip"


def test_a_desk_of_format_1_keeps_its_mode_marks_and_alarms(tmp_path):
    shutil.copy(STORED / "desk-1.json", tmp_path / "desk.json")
    kept = load_kept(tmp_path)
    assert (kept.allows("control"), kept.maintenance) == ("advise", ["nox"])
    assert [(alarm.id, alarm.state) for alarm in kept.alarms] == [("limit.low_ph", "shelved")]


def test_users_of_format_1_keep_their_passwords_and_tokens(tmp_path):
    shutil.copy(STORED / "users-1.json", tmp_path / "users.json")
    user = load_users(tmp_path)["shift"]
    assert (user.role, user.tokens) == ("operator", [digest("token-for-this-test")])
    assert user.has_password("only-for-this-test")


def test_a_plan_of_format_1_is_approved_and_an_order_of_format_1_is_taken(tmp_path, run_twin):
    plan = json.loads((STORED / "plan-1.json").read_text())
    (tmp_path / "plan.json").write_text(json.dumps(plan))

    def serve():
        (order,) = eventually(lambda: orders.collect(tmp_path))
        checkpoint.write_whole(tmp_path / "plan.json", json.dumps(plan | {"status": "ready"}))
        return order.kind, order.plan

    with ThreadPoolExecutor(1) as pool:
        taken = pool.submit(serve)
        assert "Plan 7 is approved" in run_twin("approve", SBR, "--data-dir", tmp_path).out
    assert taken.result() == ("approve", 7)
    shutil.copy(STORED / "order-1.json", tmp_path / "orders")
    (order,) = orders.collect(tmp_path)
    assert (order.kind, order.signal, order.value, order.at) == ("lab", "reactor.TSS", 2100, 1.7e9)


def test_a_backup_of_format_1_is_restored_with_control_disarmed(tmp_path, run_twin):
    assert run_twin("restore", SBR, BACKUP, "--data-dir", tmp_path).status == 0
    assert [point.value for point in read_history(tmp_path, SBR, None, None, None)] == [9.5]
    assert (load_kept(tmp_path).mode, list(load_users(tmp_path))) == ("advise", ["shift"])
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

    with checkpoint.sole_use(live), ThreadPoolExecutor(1) as pool:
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
    assert not orders.collect(copy)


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


def test_the_plant_file_sets_how_far_history_may_grow(run_twin):
    assert growth(load_plant(SBR)).keep_days == {}
    limits = growth(load_plant(SBR, (), {"history": {"keep": {"estimate": "36 h"}, "spool_limit": 5000}}))
    assert (limits.keep_days, limits.spool_limit) == ({"estimate": 2}, 5000)
    both = "history={keep: {kpi: 9 d}, influxdb: {url: 'http://127.0.0.1:8086', bucket: twin}}"
    assert "retention policy" in run_twin("check", SBR, "--set", both).err


def test_a_filling_spool_and_a_filling_disk_each_raise_an_alarm():
    causes = AlarmConditions(compile_plant(load_plant("step-feed-cascade")))

    def raised(share, free):
        state = {"plc_alive": True, "time": None, "armed": True}
        state["history"] = {"problem": None, "spool_share": share, "free_bytes": free}
        return [name for name, cause in causes.find(state, lambda _: False, lambda _: None).items() if cause]

    assert (raised(0.4, 1e9), raised(0.6, None), raised(0, 1e8)) == ([], ["spool"], ["disk"])
