"""The operator's desk: orders are carried out and audited here, and alarms are kept."""

import logging
import os
import queue
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from connectors.webhook import Webhook
from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.files.times import iso
from twin.files.units import DAY
from twin.following.state import View
from twin.live import duties, orders, revisions
from twin.live.alarms import Alarm, Alarms
from twin.live.journal import Journal
from twin.live.orders import Order
from twin.live.running_twin import RunningTwin
from twin.plant.loading import Plant
from twin.plant.schema.console import check_webhook
from twin.plant.schema.control import Mode
from twin.world.model_state import Solver

MODES: tuple[Mode, ...] = ("monitor", "advise", "control")
NAME = "desk.json"

log = logging.getLogger(__name__)


class OperatorRecord(BaseModel):
    """What an operator has done, and a restart must not undo."""

    format: Literal[1] = 1
    alarms: list[Alarm] = []
    maintenance: list[str] = []
    mode: Mode | None = None  # chosen in the console

    def allows(self, mode: Mode) -> Mode:
        """A restart never raises the mode above the operator's last choice."""
        return min(mode, self.mode or mode, key=MODES.index)


def load_kept(folder: Path) -> OperatorRecord:
    """An unreadable file could have held a lower mode, so it is an error and not a fresh start."""
    try:
        return OperatorRecord.model_validate_json((folder / NAME).read_bytes())
    except FileNotFoundError:
        return OperatorRecord()
    except ValueError:
        raise InputError(
            f"{folder / NAME}: is damaged, or from a newer release. It holds alarms, maintenance marks and "
            "the console's mode; remove it to start without them."
        ) from None


class OrderHandler:
    """`submit`, `shown`, `revision` and `can_roll_back` suit any thread. The rest runs between ticks."""

    def __init__(
        self, running_twin: RunningTwin, kept: OperatorRecord, journal: Journal, folder: Path, solver: Solver
    ) -> None:
        self.running_twin = running_twin
        self._kept = kept
        self._journal = journal
        self._folder = folder
        self.solver = solver
        self.alarms = Alarms(kept.alarms)
        self._webhook = _open_webhook(running_twin.plant)
        self._revisions = [revisions.running(running_twin.compiled)]
        self._orders: queue.SimpleQueue[tuple[Order, revisions.Revision | None, Future[str]]] = (
            queue.SimpleQueue()
        )
        self._written = kept.model_dump_json()
        self.now = 0.0  # the plant's clock, carried on by the real one while it cannot be read
        self.shown: list[View] = self._show()
        running_twin.live_model.maintained |= set(kept.maintenance) & running_twin.plant.sensors.keys()
        self.revision.keep(folder)

    @property
    def revision(self) -> revisions.Revision:
        return self._revisions[-1]

    @property
    def can_roll_back(self) -> bool:
        return len(self._revisions) > 1

    def submit(self, order: Order) -> Future[str]:
        """The future holds what was done, or an InputError. Checking a plant file takes the caller's time."""
        revision = revisions.read_again(self.revision, self.solver) if order.kind == "apply" else None
        if revision and revision.version != order.text:
            raise InputError("The plant file has changed since it was compared. Compare it again.")
        self._orders.put((order, revision, done := Future[str]()))
        return done

    def waiting(self) -> bool:
        for order in orders.collect(self._folder) if self.running_twin.live_model.seen else ():
            self._orders.put((order, None, Future()))
        return not self._orders.empty()

    def work(self) -> None:
        while not self._orders.empty():
            order, revision, done = self._orders.get()
            if not done.set_running_or_notify_cancel():  # its sender has given up
                continue
            try:
                text = self._carry_out(order, revision)
            except InputError as error:
                self._journal.event(
                    "order", f"The order of {order.by} has no effect. {error}", logging.WARNING
                )
                done.set_exception(error)
            else:
                self._journal.event("audit", f"{order.by} {text}", by=order.by, kind=order.kind)
                self._save()
                done.set_result(f"{order.by} {text}")

    def watch(self, state: View, now: float) -> None:
        self.now = now
        causes = self.running_twin.causes
        found = causes.find(state, self.alarms.is_active, self._journal.trouble)
        for change, alarm in self.alarms.update(now, found, causes.known):
            level = logging.WARNING if change == "raised" else logging.INFO
            self._journal.event(
                "alarm", f"Alarm {change} ({alarm.priority}): {alarm.message}", level, id=alarm.id
            )
            if self._webhook:
                self._webhook.post({"plant": state["plant"], "change": change, **self._view(alarm)})
        self._save()

    def close(self) -> None:
        self.running_twin.close()
        if self._webhook:
            self._webhook.close()

    def _carry_out(self, order: Order, revision: revisions.Revision | None) -> str:
        if order.kind == "note":
            return f"noted: {order.text}"
        if order.kind == "acknowledge":
            return f"acknowledged: {self.alarms.acknowledge(order.signal, order.by).message}"
        if order.kind == "shelve":
            alarm = self.alarms.shelve(order.signal, self.now, order.lasts * DAY)
            return f"shelved for {24 * order.lasts:.3g} h ({order.text}): {alarm.message}"
        if not self.running_twin.live_model.seen:
            raise InputError("The twin has run no tick yet.")
        if order.kind == "mode":
            return self._change_mode(order)
        if order.kind in ("apply", "rollback"):
            return self._change_file(revision)
        return duties.carry_out(self.running_twin, order)

    def _change_mode(self, order: Order) -> str:
        before = self.running_twin.authority.mode
        highest = self.running_twin.plant.file.console.highest_mode
        mode = MODES[int(order.value or 0)]
        if MODES.index(mode) > max(MODES.index(highest), MODES.index(before)):
            raise InputError(f"The plant file lets the console go no higher than {highest}.")
        self._kept.mode = None if mode == "control" else mode
        self.running_twin = self.running_twin.rebuilt(self.running_twin.compiled, mode)
        return f"changed the mode from {before} to {mode}."

    def _change_file(self, revision: revisions.Revision | None) -> str:
        before = self.revision.version
        if not revision and not self.can_roll_back:
            raise InputError("No other version has run since the service started.")
        self._revisions = [*self._revisions[-9:], revision] if revision else self._revisions[:-1]
        self.revision.keep(self._folder)
        self.running_twin = self.running_twin.rebuilt(
            self.revision.compiled, self.running_twin.authority.mode
        )
        return f"changed the plant file from version {before} to {self.revision.version}."

    def _view(self, alarm: Alarm) -> dict[str, Any]:
        zone = self.running_twin.plant.file.timezone
        times = {
            "since": iso(alarm.since, zone),
            "shelved_until": alarm.shelved_until and iso(alarm.shelved_until, zone),
        }
        return alarm.model_dump() | times | {"state": alarm.state}

    def _show(self) -> list[View]:
        return [self._view(alarm) for alarm in self.alarms.listed()]

    def _save(self) -> None:
        self.shown = self._show()
        self._kept.alarms = self.alarms.listed()
        self._kept.maintenance = sorted(self.running_twin.live_model.maintained)
        # A message that merely follows its value is not worth a write to disk.
        key = self._kept.model_dump_json(exclude={"alarms": {"__all__": {"message"}}})
        if key != self._written:
            self._written = key
            try:
                write_whole(self._folder / NAME, self._kept.model_dump_json())
            except OSError as error:
                log.warning("%s cannot be written: %s.", self._folder / NAME, error.strerror)


def _open_webhook(plant: Plant) -> Webhook | None:
    block = plant.file.console
    try:
        url = check_webhook(os.environ.get(block.webhook_env, "")) if block.webhook_env else block.webhook
    except ValueError as error:
        raise block.error("webhook_env", f"{block.webhook_env}: {error}") from None
    return Webhook(url) if url else None
