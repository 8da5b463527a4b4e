"""The queue of orders, from which the service carries them out between ticks."""

import logging
import queue
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from twin.files.errors import InputError
from twin.live.journal import Journal
from twin.live.orders.files import collect
from twin.live.orders.kinds import Order
from twin.live.orders.no_change import NoChange

SAME_CLICK = 10.0  # seconds within which the same refusal is logged once


class OrderHandler:
    """Takes orders from any thread and from the data folder, and audits and answers each in turn."""

    def __init__(self, folder: Path, journal: Journal) -> None:
        self._folder = folder
        self._journal = journal
        self._queue: queue.SimpleQueue[tuple[Order, Future[str]]] = queue.SimpleQueue()
        self._last_refusal = ("", 0.0)  # with its time on the monotonic clock

    def submit(self, order: Order) -> Future[str]:
        """The future holds what was done, or an InputError. Cancelling it withdraws an order that waits."""
        answer = Future[str]()
        self._queue.put((order, answer))
        return answer

    def take_files(self) -> None:
        """Queue the orders that commands have left in the data folder."""
        collect(self._folder, self.submit)

    def has_orders(self) -> bool:
        return not self._queue.empty()

    def work(
        self, carry_out: Callable[[Order], str], store: Callable[[], str | None], publish: Callable[[], None]
    ) -> None:
        """Empty the queue. What an order did is stored, audited and published before its sender is answered.

        `store` says why it could not, if so.
        """
        while self.has_orders():
            order, answer = self._queue.get()
            if not answer.set_running_or_notify_cancel():
                continue
            try:
                done = f"{order.by} {carry_out(order)}"
            except NoChange as standing:
                # It may be given again because it could not be stored the first time.
                unstored = f" It is not stored ({problem})." if (problem := store()) else ""
                publish()
                answer.set_result(f"Nothing changes. {standing}{unstored}")
                continue
            except InputError as error:
                self._log_refusal(f"The order of {order.by} has no effect. {error}")
                publish()
                answer.set_exception(error)
                continue
            if problem := store():
                done += f" It acts, but was not stored ({problem}), so a restart may lose it."
            self._journal.event("audit", done, by=order.by, kind=order.kind)
            if not (self._journal.is_on_disk() or problem):
                done += " Its entry in the audit log was not stored yet."
            publish()
            answer.set_result(done)

    def _log_refusal(self, message: str) -> None:
        last, logged_at = self._last_refusal
        if message != last or time.monotonic() - logged_at > SAME_CLICK:
            self._last_refusal = (message, time.monotonic())
            self._journal.event("order", message, logging.WARNING)
