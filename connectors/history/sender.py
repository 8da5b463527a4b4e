"""The thread that forwards the spool to InfluxDB."""

import threading
from collections.abc import Sequence

from connectors.history.faults import PresentFault, log
from connectors.history.influx import Influx, LinesRefused
from connectors.history.line_protocol import to_line
from connectors.history.points import Point
from connectors.history.spool import Spool, SpoolEntry

BATCH = 2000
FIRST_RETRY_S = 0.25
LONGEST_RETRY_S = 4.0


class Sender:
    """Forwards the spool to InfluxDB.

    Sends in the order of recording, and removes from the spool only what the server answered for.
    """

    def __init__(self, spool: Spool, server: Influx) -> None:
        self.problem = PresentFault("InfluxDB is taking points again.")
        self.spool = spool
        self._server = server
        self._refused_series: set[tuple[str, str]] = set()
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
        while not self._abandoned.is_set():
            self._arrived.clear()
            last_try = self._closing.is_set()
            if self._send_all():
                pause = FIRST_RETRY_S
                if not last_try:
                    self._arrived.wait()
            else:
                self._closing.wait(pause)
                pause = min(2 * pause, LONGEST_RETRY_S)
            if last_try:
                break
        self._server.close()

    def _send_all(self) -> bool:
        try:
            while not self._abandoned.is_set() and (entries := self.spool.oldest(BATCH)):
                self._send(entries, [to_line(entry.plant, entry.point) for entry in entries])
                self.problem.clear()
        except Exception as error:  # Whatever the fault, the thread has to outlive it.
            if not self._abandoned.is_set():
                self.problem.report(error)
            return False
        return True

    def _send(self, entries: list[SpoolEntry], lines: list[str]) -> None:
        try:
            self._server.write(lines)
        except LinesRefused as refusal:
            if len(entries) == 1:
                self._set_aside(entries[0], lines[0], str(refusal))
                return
            # The server may have kept the good lines; sending them again only overwrites them.
            half = len(entries) // 2
            self._send(entries[:half], lines[:half])
            self._send(entries[half:], lines[half:])
        else:
            self.spool.confirm_through(entries[-1])

    def _set_aside(self, entry: SpoolEntry, line: str, reason: str) -> None:
        self.spool.set_aside(entry, line, reason)
        series = entry.point.measurement, entry.point.signal
        if series not in self._refused_series:
            self._refused_series.add(series)
            log.warning("Refused points of %s %r are set aside in the spool. %s", *series, reason)
