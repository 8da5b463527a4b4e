"""Orders as files, by which a command reaches a service. The data folder's rights guard them."""

import logging
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.files.units import parse_unit
from twin.live.orders import kinds
from twin.plant.schema.control import Mode

# The orders that commands send.
CommandOrder = (
    kinds.RearmOrder
    | kinds.StopOrder
    | kinds.LabOrder
    | kinds.ApproveOrder
    | kinds.RejectOrder
    | kinds.ApplyOrder
    | kinds.VouchOrder
)
ANSWER_PATIENCE = 60.0  # seconds for a service to carry out an order that it has taken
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

    @classmethod
    def of(cls, order: CommandOrder) -> "OrderFile":
        keys = {key: value for key, value in vars(order).items() if key in cls.model_fields}
        if isinstance(order, kinds.LabOrder) and order.assumed_unit:
            keys["text"] = order.assumed_unit.text or "-"
        if isinstance(order, kinds.ApplyOrder):
            keys |= {"text": order.version, "value": order.asks_first}
        if isinstance(order, kinds.VouchOrder):
            keys["signal"] = order.sensor
        return cls(kind=order.kind, **keys)

    def to_order(self) -> kinds.Order:
        """Raises ValueError for a kind or a mode that format 1 does not have."""
        by = self.by
        match self.kind:
            case "rearm":
                return kinds.RearmOrder(by=by)
            case "stop":
                return kinds.StopOrder(by=by, at=self.at, after=self.after, lasts=self.lasts)
            case "lab":
                unit = parse_unit(self.text) if self.text else None
                return kinds.LabOrder(
                    by=by,
                    at=self.at,
                    after=self.after,
                    signal=self.signal,
                    value=self.value,
                    assumed_unit=unit,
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
            case "vouch":
                return kinds.VouchOrder(by=by, sensor=self.signal)
            case "note":
                return kinds.NoteOrder(by=by, text=self.text)
            case "acknowledge":
                return kinds.AcknowledgeOrder(by=by, alarm=self.signal)
            case "shelve":
                return kinds.ShelveOrder(by=by, alarm=self.signal, lasts=self.lasts, reason=self.text)
            case "apply":
                return kinds.ApplyOrder(by=by, version=self.text, asks_first=bool(self.value))
            case "rollback":
                return kinds.RollbackOrder(by=by)
        raise ValueError(f"format 1 has no such order: {self!r}")


class AnswerFile(BaseModel):
    """What became of an order, for a command that waits beside its file."""

    pending: bool = False  # the service has taken it, and will say more
    done: str = ""
    refusal: str = ""


def send(folder: Path, order: CommandOrder, patience: float = 5.0) -> AnswerFile | None:
    """None if no service took the order. It is then withdrawn, so that it cannot act days later."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such data folder. Give the service's own with --data-dir.")
    (folder / "orders").mkdir(exist_ok=True)
    path = folder / "orders" / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
    answer = path.with_suffix(".answer")

    def read_answer() -> AnswerFile:
        return AnswerFile.model_validate_json(answer.read_bytes())

    write_whole(answer, AnswerFile().model_dump_json())
    try:
        write_whole(path, OrderFile.of(order).model_dump_json())
        _wait_while(path.exists, patience)
        with suppress(FileNotFoundError):
            path.unlink()
            return None
        _wait_while(lambda: read_answer().pending, ANSWER_PATIENCE)
        return read_answer()
    finally:
        answer.unlink()


def collect(folder: Path, submit: Callable[[kinds.Order], Future[str]] | None = None) -> list[kinds.Order]:
    """The orders that wait, the oldest first. Removing its file tells the sender that an order is taken.

    With `submit`, each is handed to that, and its sender is told the outcome.
    """
    orders = []
    for path in sorted(folder.glob("orders/*.json")):
        try:
            text = path.read_bytes()
            if submit:
                _answer(path, AnswerFile(pending=True))
            path.unlink()
            orders.append(OrderFile.model_validate_json(text).to_order())
        except (OSError, ValueError):
            log.debug("The order %s was withdrawn, or cannot be read.", path.name)
            _answer(path, AnswerFile(refusal="The service cannot read the order."))
            continue
        if submit:
            submit(orders[-1]).add_done_callback(partial(_tell_outcome, path))
    return orders


def _tell_outcome(path: Path, outcome: Future[str]) -> None:
    error = outcome.exception()
    _answer(path, AnswerFile(refusal=str(error)) if error else AnswerFile(done=outcome.result()))


def _answer(order_path: Path, answer: AnswerFile) -> None:
    """Only a sender that waits has left a file for it. An order acts even where it cannot be answered."""
    path = order_path.with_suffix(".answer")
    with suppress(OSError):
        if path.exists():
            write_whole(path, answer.model_dump_json())


def _wait_while(holds: Callable[[], bool], patience: float) -> None:
    deadline = time.monotonic() + patience
    while holds() and time.monotonic() < deadline:
        time.sleep(0.05)
