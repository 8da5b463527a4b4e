"""Orders as files, by which a command reaches a service. The data folder's rights guard them."""

import logging
import time
import uuid
from dataclasses import asdict
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.live.orders import kinds
from twin.plant.schema.control import Mode

# The orders that commands send. Their fields are named as in the file.
CommandOrder = kinds.RearmOrder | kinds.StopOrder | kinds.LabOrder | kinds.ApproveOrder | kinds.RejectOrder
_NUMBERED_MODES: dict[int, Mode] = {0: "monitor", 1: "advise", 2: "control"}

log = logging.getLogger(__name__)


class OrderFile(BaseModel):
    """An order as it is stored. Format 1 has the same keys for every kind."""

    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1] = 1
    kind: str
    by: str
    at: float | None = None
    after: float = 0.0
    lasts: float = 0.0
    plan: int = 0
    signal: str = ""
    value: float | None = None
    text: str = ""

    def to_order(self) -> kinds.Order:
        """Raises ValueError for a kind or a mode that format 1 does not have."""
        by = self.by
        match self.kind:
            case "rearm":
                return kinds.RearmOrder(by=by)
            case "stop":
                return kinds.StopOrder(by=by, at=self.at, after=self.after, lasts=self.lasts)
            case "lab":
                return kinds.LabOrder(
                    by=by, at=self.at, after=self.after, signal=self.signal, value=self.value
                )
            case "approve":
                return kinds.ApproveOrder(by=by, plan=self.plan)
            case "reject":
                return kinds.RejectOrder(by=by, plan=self.plan)
            case "mode" if mode := _NUMBERED_MODES.get(int(self.value or 0)):
                return kinds.ModeOrder(by=by, mode=mode)
            case "parameter":
                return kinds.ParameterOrder(by=by, parameter=self.signal, value=self.value)
            case "manual":
                return kinds.ManualOrder(by=by, actuator=self.signal, value=self.value)
            case "maintenance":
                return kinds.MaintenanceOrder(by=by, sensor=self.signal, on=bool(self.value))
            case "note":
                return kinds.NoteOrder(by=by, text=self.text)
            case "acknowledge":
                return kinds.AcknowledgeOrder(by=by, alarm=self.signal)
            case "shelve":
                return kinds.ShelveOrder(by=by, alarm=self.signal, lasts=self.lasts, reason=self.text)
            case "apply":
                return kinds.ApplyOrder(by=by, version=self.text)
            case "rollback":
                return kinds.RollbackOrder(by=by)
        raise ValueError(f"format 1 has no such order: {self!r}")


def send(folder: Path, order: CommandOrder, patience: float = 5.0) -> bool:
    """Whether a service took the order. If none did it is withdrawn, so that it cannot act days later."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such data folder. Give the service's own with --data-dir.")
    (folder / "orders").mkdir(exist_ok=True)
    path = folder / "orders" / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
    write_whole(path, OrderFile(kind=order.kind, **asdict(order)).model_dump_json())
    deadline = time.monotonic() + patience
    while path.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    try:
        path.unlink()
    except FileNotFoundError:
        return True
    return False


def collect(folder: Path) -> list[kinds.Order]:
    """The orders that wait, the oldest first. Removing its file tells the sender that an order is taken."""
    orders = []
    for path in sorted(folder.glob("orders/*.json")):
        try:
            text = path.read_bytes()
            path.unlink()
            orders.append(OrderFile.model_validate_json(text).to_order())
        except (OSError, ValueError):
            log.debug("The order %s was withdrawn, or cannot be read.", path.name)
    return orders
