"""The thread that forwards the spool to InfluxDB."""

import threading
import time
from collections.abc import Iterable, Sequence

from connectors.history.delivery import BATCH, LineDelivery, LineVerdict, SpooledLine
from connectors.history.faults import HistoryError, PresentFault, log
from connectors.history.influx import Influx, ServerBusy
from connectors.history.line_protocol import to_line
from connectors.history.points import Point
from connectors.history.spool import Spool

FIRST_RETRY_S = 0.25
LONGEST_RETRY_S = 4.0
IDLE_S = 1.0  # between looks at a spool to which nothing comes


class Sender:
    """Forwards the spool to InfluxDB.

    Sends each series in the order of recording, and removes from the spool only what the server answered for.
    """

    def __init__(self, spool: Spool, server: Influx) -> None:
        self.problem = PresentFault("InfluxDB is taking points again.")
        self.spool = spool
        self._server = server
        self._delivery = LineDelivery(server)
        self._offered_through = 0  # up to this entry, all that is still in the spool is of a held series
        self._try_held_at = 0.0  # on the monotonic clock
        self._refused_series: set[str] = set()
        self._arrived = threading.Event()
        self._closing = threading.Event()
        self._abandoned = threading.Event()
        self._thread = threading.Thread(target=self._run, name="history-sender", daemon=True)
        self._thread.start()

    def append(self, points: Sequence[Point]) -> None:
        self.spool.append(points)
        self._arrived.set()

    def drain(self, timeout: float) -> None:
        """Send until the spool is empty, an attempt fails or the time is up."""
        self._closing.set()
        self._arrived.set()
        self._thread.join(timeout)
        self._abandoned.set()
        if self.spool.depth:
            log.warning("%d points stay in the spool and go to InfluxDB at the next start.", self.spool.depth)

    def _run(self) -> None:
        pause = FIRST_RETRY_S
        last_try = False
        while not (last_try or self._abandoned.is_set()):
            self._arrived.clear()
            last_try = self._closing.is_set()
            try:
                self._send_all(last_try=last_try)
            except Exception as error:  # Whatever the fault, the thread has to outlive it.
                if not self._abandoned.is_set():
                    self.problem.report(error)
                asked = error.seconds if isinstance(error, ServerBusy) else 0.0
                if self._closing.wait(max(pause, asked)) and asked:
                    break  # not even for a last try is the server called before its time
                pause = min(2 * pause, LONGEST_RETRY_S)
            else:
                pause = FIRST_RETRY_S
                if not self._closing.is_set():
                    self._arrived.wait(IDLE_S)
        self._server.close()

    def _send_all(self, *, last_try: bool) -> None:
        delivery = self._delivery
        was_holding = bool(delivery.held)
        if was_holding and (last_try or time.monotonic() >= self._try_held_at):
            self._try_held_at = time.monotonic() + LONGEST_RETRY_S
            if verdicts := list(delivery.try_one_held()):
                self._offered_through = 0
                self._settle(verdicts)
        while not self._abandoned.is_set() and (entries := self.spool.oldest(BATCH, self._offered_through)):
            lines = [SpooledLine(entry.id, to_line(entry.plant, entry.point)) for entry in entries]
            self._settle(delivery.send(lines))
            self._offered_through = entries[-1].id
            if not was_holding:  # or the fault would seem over, until the next batch meets it again
                self._tell_what_is_held()
        self._tell_what_is_held()

    def _settle(self, verdicts: Iterable[LineVerdict]) -> None:
        for verdict in verdicts:
            if verdict.refusal is None:
                self.spool.confirm([line.id for line in verdict.lines])
            else:
                self._set_aside(verdict.lines[0], verdict.refusal)

    def _set_aside(self, line: SpooledLine, reason: str) -> None:
        self.spool.set_aside(line.id, line.text, reason)
        if line.series not in self._refused_series:
            self._refused_series.add(line.series)
            log.warning("Refused points of %s are set aside in the spool. %s", line.series, reason)

    def _tell_what_is_held(self) -> None:
        if not (held := self._delivery.held):
            self.problem.clear()
            return
        oldest = min(held.values(), key=lambda series: series.first.id)
        self.problem.report(HistoryError(f"{oldest.refusal} The points that it refuses wait in the spool."))
