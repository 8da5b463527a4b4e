"""An operator's orders to a running service. They pass as files, so the data folder's rights guard them."""

import logging
import time
import uuid
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError

log = logging.getLogger(__name__)


class Order(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1] = 1
    kind: Literal[
        "rearm",
        "stop",
        "lab",
        "approve",
        "reject",
        "mode",
        "parameter",
        "manual",
        "maintenance",
        "note",
        "acknowledge",
        "shelve",
        "apply",
        "rollback",
    ]
    by: str
    at: float | None = None  # of a stop or a sample, in epoch seconds on the plant's clock
    after: float = 0.0  # days from now, where `at` is not given
    lasts: float = 0.0  # days
    plan: int = 0  # its id
    signal: str = ""
    value: float | None = None  # in g, m³ and d
    text: str = ""


def send(folder: Path, order: Order, patience: float = 5.0) -> bool:
    """Whether a service took the order. If none did it is withdrawn, so that it cannot act days later."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such data folder. Give the service's own with --data-dir.")
    (folder / "orders").mkdir(exist_ok=True)
    path = folder / "orders" / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
    write_whole(path, order.model_dump_json())
    deadline = time.monotonic() + patience
    while path.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    try:
        path.unlink()
    except FileNotFoundError:
        return True
    return False


def collect(folder: Path) -> list[Order]:
    orders = []
    for path in sorted(folder.glob("orders/*.json")):
        try:
            text = path.read_bytes()
            path.unlink()
            orders.append(Order.model_validate_json(text))
        except (OSError, ValueError):
            log.debug("The order %s was withdrawn, or cannot be read.", path.name)
    return orders
