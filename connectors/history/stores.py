"""The two stores behind one interface. InfluxDB's client loads slowly, so only where it is used."""

import shutil
import time
from collections.abc import Collection, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from connectors.history.archive import Archive
from connectors.history.envelope import Bucket, archive_envelope, bucket_of, merged
from connectors.history.faults import HistoryError, log
from connectors.history.points import Point, select, valid_text
from connectors.history.reading import HistoryWindow, Pace, read_points
from connectors.history.settings import GrowthLimits, InfluxSettings
from connectors.history.spool import Spool, waiting_points
from connectors.history.writer import Writer

if TYPE_CHECKING:
    from connectors.history.sender import Sender

LEAST_COMMIT_WAIT_S = 10.0
READ_WAIT_S = 2.0
LIVE_STRETCH = 5000  # points; few enough that the work on them does not hold up a tick


@dataclass(frozen=True)
class HistoryStatus:
    """How the storing of history stands: what waits, what was lost, and the present fault."""

    backend: Literal["sqlite", "influxdb"]
    spooled: int
    """Points recorded but not yet in the store, whether in the spool or in memory."""
    refused: int
    """Lines that were set aside, earlier runs included, until they are sent again or given up."""
    dropped: int
    """Points lost in this run."""
    problem: str | None
    spool_share: float
    """Of the spool's limit."""
    free_bytes: int | None
    """On the data folder's disk."""


class History:
    """A service's open history. Every method may be called from any thread."""

    def __init__(self, folder: Path, plant: str, influx: InfluxSettings | None, growth: GrowthLimits) -> None:
        self._folder = folder.absolute()
        self._plant = valid_text(plant)
        self._influx = influx
        self._sender = _start_sender(self._folder, self._plant, influx, growth) if influx else None
        self._file = (
            self._sender.spool if self._sender else Archive(self._folder, self._plant, growth.keep_days)
        )
        self._writer = Writer((self._sender or self._file).append)

    def record(self, points: Iterable[Point]) -> None:
        """Never waits for the disk or the network, and never raises."""
        self._writer.put(points)

    def flush(self, timeout: float) -> bool:
        """Whether all points so far are on this machine's disk. It waits for no InfluxDB or failing disk."""
        return self._writer.flush(timeout)

    def status(self) -> HistoryStatus:
        # Memory is counted before the spool, so a point on its way between them is not missed.
        writer = self._writer
        pending = self._writer.pending
        free = _free_bytes(self._folder)
        if self._sender is None:
            return HistoryStatus("sqlite", pending, 0, writer.dropped, writer.problem.text, 0.0, free)
        spool = self._sender.spool
        problem = writer.problem.text or self._sender.problem.text
        depth = pending + spool.depth
        share = spool.depth / spool.limit
        return HistoryStatus("influxdb", depth, spool.refused, writer.dropped, problem, share, free)

    def read(
        self,
        start_ms: int | None,
        end_ms: int | None,
        measurement: str | None = None,
        signals: Collection[str] | None = None,
        limit: int | None = None,
    ) -> Generator[Point]:
        """Points in time order, from `start_ms` up to but not including `end_ms`. Blocks on I/O.

        Closing it frees its connection at once.
        """
        self._writer.flush(READ_WAIT_S)
        wanted = select(self._plant, start_ms, end_ms, measurement, signals)
        points = read_points(self._folder, self._influx, wanted)
        # Fetching the first point here lets a handler report a fault before it starts to answer.
        first = list(islice(points, 1))

        def limited() -> Generator[Point]:
            with closing(points):
                yield from islice(chain(first, points), None if limit is None else max(limit, 0))

        return limited()

    def window(self, start_ms: int, end_ms: int, pace: Pace) -> HistoryWindow:
        """For long reads, with all that was recorded so far."""
        self._writer.flush(READ_WAIT_S)
        span = select(self._plant, start_ms, end_ms, None, None)
        return HistoryWindow(self._folder, self._influx, span, LIVE_STRETCH, pace)

    def envelope(
        self, start_ms: int, end_ms: int, step_ms: int, measurement: str, signal: str, *, means: bool = False
    ) -> list[Bucket]:
        """The steps of this window that hold any point of one signal. It waits for no commit.

        With `means`, only sound points count, and each step has their total and their count.
        """
        wanted = select(self._plant, start_ms, end_ms, measurement, [signal])
        if self._influx is None:
            return list(archive_envelope(self._folder, wanted, step_ms, means=means))
        from connectors.history.influx import Influx
        from connectors.history.influxql import influx_envelope

        # Points move from spool to server, so the spool is read first.
        spooled = (bucket_of(one, step_ms) for one in waiting_points(self._folder, wanted))
        waiting = merged(one for one in spooled if not (means and one.quality))
        with closing(Influx(self._influx)) as server:
            return merged(chain(waiting, influx_envelope(server, wanted, step_ms, means=means)))

    def close(self, timeout: float) -> None:
        """Commit everything, then send for what is left of `timeout` seconds. Never raises."""
        deadline = time.monotonic() + timeout
        committed = self._writer.close(max(timeout, LEAST_COMMIT_WAIT_S))
        if self._sender:
            self._sender.drain(max(0.0, deadline - time.monotonic()))
        if not committed:
            log.error("The disk under %s hangs; %d points may be lost.", self._folder, self._writer.pending)
            return
        try:
            self._file.close()
        except HistoryError as error:
            log.error("%s", error)


def open_history(
    folder: Path, plant: str, influx: InfluxSettings | None = None, growth: GrowthLimits | None = None
) -> History:
    """Start recording. InfluxDB need not be up; a file that cannot be used is a HistoryError."""
    return History(folder, plant, influx, growth or GrowthLimits())


def check_influx(settings: InfluxSettings, plant: str) -> None:
    """Prove the login, the database and both rights. A ping would pass with a wrong password."""
    from connectors.history.influx import Influx
    from connectors.history.influxql import read_influx
    from connectors.history.line_protocol import to_line

    plant = valid_text(plant)
    now_ms = int(time.time() * 1000)
    with closing(Influx(settings)) as server:
        server.write([to_line(plant, Point("event", "check", now_ms, 1.0, {"message": "connection check"}))])
        list(read_influx(server, select(plant, now_ms, now_ms + 1, "event", ["check"])))


def _free_bytes(folder: Path) -> int | None:
    try:
        return shutil.disk_usage(folder).free
    except OSError:
        return None


def _start_sender(folder: Path, plant: str, influx: InfluxSettings, growth: GrowthLimits) -> "Sender":
    from connectors.history.influx import Influx
    from connectors.history.sender import Sender

    return Sender(Spool(folder, plant, growth.spool_limit), Influx(influx))
