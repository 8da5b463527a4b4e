"""Getting as many lines into InfluxDB as it will take, and telling a bad line from a server's fault."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from connectors.history.influx import Influx
from connectors.history.refusals import Blame, LinesRefused

BATCH = 2000
_SERIES = re.compile(r"(?<!\\) ")


@dataclass(frozen=True, slots=True)
class SpooledLine:
    """A point in line protocol, with its number in the spool."""

    id: int
    text: str

    @property
    def series(self) -> str:
        """The measurement and the tags."""
        return _SERIES.split(self.text, maxsplit=1)[0]


@dataclass(frozen=True)
class LineVerdict:
    """Lines that the server has stored, or one line that it refuses for a fault of that line's own."""

    lines: Sequence[SpooledLine]
    refusal: str | None = None


@dataclass(frozen=True)
class HeldSeries:
    """A series that the server does not take at present."""

    first: SpooledLine
    refusal: LinesRefused


class LineDelivery:
    """Writes lines, and narrows a refusal down to those that it concerns.

    A series that is refused by the server's fault is `held`: its lines get no verdict, so they stay where
    they are and in their order, while the other series go on.
    """

    def __init__(self, server: Influx) -> None:
        self.held: dict[str, HeldSeries] = {}
        self._server = server
        self._last_stored: str | None = None

    def send(self, offered: Sequence[SpooledLine]) -> Iterator[LineVerdict]:
        """Raises HistoryError for any fault but a refusal."""
        if not (lines := [line for line in offered if line.series not in self.held]):
            return
        refusal = self._write([line.text for line in lines])
        if refusal is None:
            yield LineVerdict(lines)
        elif not self._lies_in_a_line(refusal):
            yield from self._hold_or_split(lines, refusal)
        elif len(lines) == 1:
            if refusal.blame is Blame.UNKNOWN:  # the server may have recovered just after refusing it
                refusal = self._write([lines[0].text])
            yield LineVerdict(lines, str(refusal) if refusal else None)
        else:
            # The server may have kept the good lines; sending them again only overwrites them.
            half = len(lines) // 2
            yield from self.send(lines[:half])
            yield from self.send(lines[half:])

    def try_one_held(self) -> Iterator[LineVerdict]:
        """Each held series has its turn. If one gets a verdict, none is held any longer."""
        series = next(iter(self.held))
        before = dict(self.held)
        try:
            verdicts = list(self.send([self.held.pop(series).first]))
        except Exception:
            self.held = before
            raise
        if verdicts:
            self.held.clear()
        yield from verdicts

    def _hold_or_split(self, lines: list[SpooledLine], refusal: LinesRefused) -> Iterator[LineVerdict]:
        """At its limit of series, InfluxDB 1.6 drops a whole batch for the sake of one new series in it."""
        series = list(dict.fromkeys(line.series for line in lines))
        if len(series) == 1:
            self.held[series[0]] = HeldSeries(lines[0], refusal)
            return
        first_half = set(series[: len(series) // 2])
        yield from self.send([line for line in lines if line.series in first_half])
        yield from self.send([line for line in lines if line.series not in first_half])

    def _lies_in_a_line(self, refusal: LinesRefused) -> bool:
        """If the reason does not tell, a line is at fault only where the server still takes a sound one."""
        if refusal.blame is Blame.UNKNOWN and self._last_stored:
            return self._write([self._last_stored]) is None
        return refusal.blame is Blame.LINE

    def _write(self, texts: list[str]) -> LinesRefused | None:
        try:
            self._server.write(texts)
        except LinesRefused as refusal:
            return refusal
        self._last_stored = texts[-1]
        return None
