"""The thread that stands between the tick and the disk."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence

from connectors.history.faults import PresentFault, log
from connectors.history.points import Point, storable

CAPACITY = 100_000  # 40 hours of 40 points a minute
BATCH = 5000
GATHER_S = 0.05
RETRY_S = 1.0


class Writer:
    """A queue in memory before the disk, with the thread that empties it.

    Commits points in order. While the disk fails it keeps the newest, and counts the rest.
    """

    def __init__(self, commit: Callable[[Sequence[Point]], None]) -> None:
        self.problem = PresentFault("History is being written to disk again.")
        self.dropped = 0
        self._commit = commit
        self._queue: deque[Point] = deque()
        self._queued = 0
        self._settled = 0  # committed or dropped
        self._awaited = 0  # the count for which somebody waits
        self._reasons_logged: set[str] = set()
        self._changed = threading.Condition()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="history-writer", daemon=True)
        self._thread.start()

    @property
    def pending(self) -> int:
        with self._changed:
            return self._queued - self._settled

    def put(self, points: Iterable[Point]) -> None:
        accepted = self._storable(points)
        with self._changed:
            if self._closing.is_set():
                self._drop(len(accepted), "the history is closed")
                return
            self._queue.extend(accepted)
            self._queued += len(accepted)
            self._trim()
            self._changed.notify_all()

    def flush(self, timeout: float) -> bool:
        """Wait for the points put so far, but not for a disk that is known to fail."""
        with self._changed:
            goal = self._queued
            self._awaited = goal
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._settled >= goal or self.problem.text, timeout)
            return self._settled >= goal

    def close(self, timeout: float) -> bool:
        """False if the thread is still stuck in a commit."""
        with self._changed:
            self._closing.set()
            self._changed.notify_all()
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _storable(self, points: Iterable[Point]) -> list[Point]:
        accepted = []
        try:
            for point in points:
                try:
                    accepted.append(storable(point))
                except (TypeError, ValueError, AttributeError, OverflowError) as error:
                    self._drop(1, f"a point cannot be stored, as {error}")
        except Exception as error:  # The caller's generator must not end the tick from in here.
            self._drop(1, f"making them raised {type(error).__name__}")
        return accepted

    def _drop(self, count: int, reason: str) -> None:
        with self._changed:
            self.dropped += count
            if count and reason not in self._reasons_logged:
                self._reasons_logged.add(reason)
                log.error("History is dropping points: %s.", reason)

    def _trim(self) -> None:
        excess = max(0, len(self._queue) - CAPACITY)
        for _ in range(excess):
            self._queue.popleft()
        self._settled += excess
        self._drop(excess, "they cannot be put on disk and the queue in memory is full")

    def _run(self) -> None:
        while batch := self._take():
            last_try = self._closing.is_set()
            try:
                self._commit(batch)
            except Exception as error:  # Whatever the fault, the thread has to outlive it.
                self._put_back(batch, error, last_try)
                self._closing.wait(RETRY_S)
            else:
                self._settle(batch)
                self._gather(GATHER_S if len(batch) < BATCH else 0)

    def _gather(self, seconds: float) -> None:
        """Fast simulated time would otherwise cost one disk sync a tick."""
        with self._changed:
            self._changed.wait_for(lambda: self._closing.is_set() or self._awaited > self._settled, seconds)

    def _take(self) -> list[Point]:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closing.is_set())
            return [self._queue.popleft() for _ in range(min(BATCH, len(self._queue)))]

    def _settle(self, batch: list[Point]) -> None:
        with self._changed:
            if self.problem.text:
                self._reasons_logged.clear()
            self.problem.clear()
            self._settled += len(batch)
            self._changed.notify_all()

    def _put_back(self, batch: list[Point], error: Exception, last_try: bool) -> None:
        with self._changed:
            self.problem.report(error)
            self._queue.extendleft(reversed(batch))
            if last_try:
                self._drop(len(self._queue), f"{len(self._queue)} were not on disk when it closed")
                self._settled += len(self._queue)
                self._queue.clear()
            self._trim()
            self._changed.notify_all()
