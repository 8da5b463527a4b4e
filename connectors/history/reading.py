"""Reading either store. InfluxDB's client loads slowly, so only where it is used."""

from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

from connectors.history.archive_reading import archive_series, archive_stretches, read_archive
from connectors.history.columns import Stretch, stretches_of
from connectors.history.faults import HistoryError
from connectors.history.points import Point, Selection, SeriesKey, SeriesPattern, narrowed, select
from connectors.history.settings import InfluxSettings
from connectors.history.spool import read_with_spool, waiting_points

MOST_FROM_INFLUX = 10_000  # points in a stretch; each comes with all its fields

Pace = Callable[[Generator[Stretch]], Iterator[Stretch]]


@dataclass(frozen=True)
class HistoryWindow:
    """One plant's history in a span of time, read as columns. Its methods block on I/O.

    Every long read passes through `pace`, which may rest between stretches, or end the read.
    """

    folder: Path
    influx: InfluxSettings | None
    span: Selection
    size: int = 100_000  # points in a stretch
    pace: Pace = iter

    def series(self, patterns: Collection[SeriesPattern]) -> set[SeriesKey]:
        """Those that have a point in this window."""
        wanted = narrowed(self.span, patterns)
        if self.influx is None:
            return archive_series(self.folder, wanted)
        from connectors.history.influx import Influx
        from connectors.history.influxql import influx_series

        # Points move from spool to server, so the spool is read first.
        found = set(chain.from_iterable(self.pace(self._waiting(wanted))))
        with closing(Influx(self.influx)) as server:
            listed = influx_series(server, wanted)
        return found.union(chain.from_iterable(self.stretches(patterns)) if listed is None else listed)

    def stretches(
        self,
        patterns: Collection[SeriesPattern],
        with_fields: Collection[SeriesPattern] = (),
        having: str | None = None,
    ) -> Iterator[Stretch]:
        """The oldest first. The last two arguments spare work, and a store may give more than they ask.

        `with_fields` are the series whose fields are needed. With `having`, only points with that field are.
        """
        return self.pace(self._read(narrowed(self.span, patterns), narrowed(self.span, with_fields), having))

    def _read(self, wanted: Selection, with_fields: Selection, having: str | None) -> Generator[Stretch]:
        if self.influx is None:
            yield from archive_stretches(self.folder, wanted, with_fields, having, self.size)
            return
        with closing(read_points(self.folder, self.influx, wanted)) as points:
            yield from stretches_of(points, min(self.size, MOST_FROM_INFLUX))

    def _waiting(self, wanted: Selection) -> Generator[Stretch]:
        yield from stretches_of(waiting_points(self.folder, wanted), min(self.size, MOST_FROM_INFLUX))


def history_window(
    folder: Path, plant: str, influx: InfluxSettings | None, start_ms: int | None, end_ms: int | None
) -> HistoryWindow:
    """`History.window` for another process: it sends nothing and creates no file."""
    span = select(plant, start_ms, end_ms, None, None)
    _require_history(folder, influx, span.plant)
    return HistoryWindow(folder, influx, span)


def read_history(
    folder: Path,
    plant: str,
    influx: InfluxSettings | None,
    start_ms: int | None,
    end_ms: int | None,
    measurement: str | None = None,
    signals: Collection[str] | None = None,
) -> Iterator[Point]:
    """`History.read` for another process: it sends nothing and creates no file."""
    wanted = select(plant, start_ms, end_ms, measurement, signals)
    points = read_points(folder, influx, wanted)
    first = list(islice(points, 1))
    if not first:
        _require_history(folder, influx, wanted.plant)
    return chain(first, points)


def _require_history(folder: Path, influx: InfluxSettings | None, plant: str) -> None:
    with closing(read_points(folder, influx, Selection(plant))) as points:
        if next(points, None):
            return
    place = f"{influx.bucket!r} at {influx.url}" if influx else folder
    raise HistoryError(
        f"There is no history of {plant!r} in {place}. Run the plant first, or check its name and "
        f"the {'bucket' if influx else 'data folder'}."
    )


def read_points(folder: Path, influx: InfluxSettings | None, wanted: Selection) -> Generator[Point]:
    if influx is None:
        yield from read_archive(folder, wanted)
        return
    from connectors.history.influx import Influx
    from connectors.history.influxql import read_influx

    with closing(Influx(influx)) as server:
        yield from read_with_spool(folder, wanted, partial(read_influx, server))
