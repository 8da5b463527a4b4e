"""Orders on their way from a command to the service, as files of format 1."""

import json
import math
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.processes import eventually
from twin import InputError
from twin.files.atomic_write import write_whole
from twin.live.orders import kinds
from twin.live.orders.actions import ACTIONS
from twin.live.orders.files import collect

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parent / "stored"
BLANK = {"format": 1, "at": None, "after": 0, "lasts": 0, "plan": 0, "signal": "", "value": None, "text": ""}
STORED_ORDERS = [
    ({"kind": "rearm"}, kinds.RearmOrder(by="olga")),
    ({"kind": "stop", "after": 2, "lasts": 1}, kinds.StopOrder(by="olga", after=2, lasts=1)),
    (
        {"kind": "lab", "at": 9, "signal": "x", "value": 3},
        kinds.LabOrder(by="olga", at=9, signal="x", value=3),
    ),
    ({"kind": "approve", "plan": 7}, kinds.ApproveOrder(by="olga", plan=7)),
    ({"kind": "reject", "plan": 7}, kinds.RejectOrder(by="olga", plan=7)),
    ({"kind": "mode"}, kinds.ModeOrder(by="olga", mode="monitor")),
    ({"kind": "mode", "value": 1.0}, kinds.ModeOrder(by="olga", mode="advise")),
    ({"kind": "mode", "value": 2.0}, kinds.ModeOrder(by="olga", mode="control")),
    (
        {"kind": "parameter", "signal": "x", "value": 3},
        kinds.ParameterOrder(by="olga", parameter="x", value=3),
    ),
    ({"kind": "manual", "signal": "x"}, kinds.ManualOrder(by="olga", actuator="x", value=None)),
    (
        {"kind": "maintenance", "signal": "x", "value": 1},
        kinds.MaintenanceOrder(by="olga", sensor="x", on=True),
    ),
    ({"kind": "vouch", "signal": "x"}, kinds.VouchOrder(by="olga", sensor="x")),
    ({"kind": "note", "text": "hello"}, kinds.NoteOrder(by="olga", text="hello")),
    ({"kind": "acknowledge", "signal": "link"}, kinds.AcknowledgeOrder(by="olga", alarm="link")),
    (
        {"kind": "shelve", "signal": "link", "lasts": 1, "text": "known"},
        kinds.ShelveOrder(by="olga", alarm="link", lasts=1, reason="known"),
    ),
    ({"kind": "apply", "text": "0123456789"}, kinds.ApplyOrder(by="olga", version="0123456789")),
    ({"kind": "rollback"}, kinds.RollbackOrder(by="olga")),
]


def test_a_plan_of_format_1_is_approved_and_an_order_of_format_1_is_taken(tmp_path, run_twin):
    plan = json.loads((STORED / "plan-1.json").read_text())
    (tmp_path / "plan.json").write_text(json.dumps(plan))

    def serve():
        (order,) = eventually(lambda: collect(tmp_path))
        write_whole(tmp_path / "plan.json", json.dumps(plan | {"status": "ready"}))
        return order.kind, order.plan

    with ThreadPoolExecutor(1) as pool:
        taken = pool.submit(serve)
        assert "Plan 7 is approved" in run_twin("approve", SBR, "--data-dir", tmp_path).out
    assert taken.result() == ("approve", 7)
    shutil.copy(STORED / "order-1.json", tmp_path / "orders")
    (order,) = collect(tmp_path)
    assert (order.kind, order.signal, order.value, order.at) == ("lab", "reactor.TSS", 2100, 1.7e9)


def stored(folder, **keys):
    (folder / "orders").mkdir(exist_ok=True)
    (folder / "orders" / "1.json").write_text(json.dumps(BLANK | {"by": "olga"} | keys))
    return collect(folder)


@pytest.mark.parametrize(("keys", "order"), STORED_ORDERS, ids=[order.kind for _, order in STORED_ORDERS])
def test_every_kind_of_format_1_is_read(tmp_path, keys, order):
    assert stored(tmp_path, **keys) == [order]
    assert order.kind == keys["kind"]
    assert type(order) in ACTIONS


@pytest.mark.parametrize(
    "keys", [{"kind": "dance"}, {"kind": "mode", "value": 3}, {"kind": "rearm", "format": 2}], ids=str
)
def test_an_order_that_format_1_does_not_have_is_dropped(tmp_path, keys):
    assert stored(tmp_path, **keys) == []


@pytest.mark.parametrize(
    ("command", "keys"),
    [
        (["rearm", SBR], {"kind": "rearm"}),
        (["announce", "whitewater-kidney", "--at=2d", "--for=1d"], {"kind": "stop", "after": 2, "lasts": 1}),
        (
            ["lab", SBR, "reactor.TSS", "2.1 g/L", "--at=12h"],
            {"kind": "lab", "signal": "reactor.TSS", "value": 2100, "after": -0.5},
        ),
        (["vouch", SBR, "nox"], {"kind": "vouch", "signal": "nox"}),
    ],
    ids=["rearm", "announce", "lab", "vouch"],
)
def test_commands_write_format_1(tmp_path, run_twin, monkeypatch, command, keys):
    def take():
        (path,) = eventually(lambda: list(tmp_path.glob("orders/*.json")))
        order = json.loads(path.read_text())
        path.unlink()
        return order

    monkeypatch.setenv("LOGNAME", "olga")
    with ThreadPoolExecutor(1) as pool:
        taken = pool.submit(take)
        assert run_twin(*command, "--data-dir", tmp_path).status == 0
    assert taken.result() == BLANK | {"by": "olga"} | keys


def test_no_order_carries_a_number_that_has_overflowed():
    with pytest.raises(InputError, match="value: the number is too large"):
        kinds.ManualOrder(by="olga", actuator="ethanol", value=math.inf)
