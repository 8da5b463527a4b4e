"""The PLC as the twin sees it: one reading of all its tags, and writes in the protocol's order."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

from connectors.opcua import Link, LinkSettings, Sample, Written
from twin.plc.tags import CLOCK, HEARTBEAT, PERMIT, TWIN_HEARTBEAT, TagBinding

HEARTBEAT_WRAP = 30_000  # fits a 16-bit tag
BELOW = "Below"  # the code of a recording's cell such as "<0.05"
ABOVE = "Above"
NO_ROW = "NoRow"  # a recording has nothing recent of this tag
LATEST = 7e9  # epoch seconds; history cannot store times far beyond


@dataclass(frozen=True)
class PlcFrame:
    """One reading of all the PLC's tags. `values` are in g, m³ and d, and NaN where a tag is not Good."""

    time: float  # on the plant's clock, in epoch seconds; NaN if that cannot be read
    wall: float  # on the monotonic clock
    values: dict[str, float]
    samples: dict[str, Sample]
    recorded: bool = False  # then a source time is the time of measuring, and not of the last change
    foreign_beat: bool = False  # our heartbeat tag has changed, and not by us

    def is_on(self, name: str) -> bool:
        """Unreadable means off."""
        return math.isfinite(self.values[name]) and self.values[name] != 0


class PlcLink:
    """One connection to the PLC, which reads and writes tags by key and in the twin's units."""

    def __init__(self, link: Link, tags: Mapping[str, TagBinding], writable: Collection[str]) -> None:
        self.link = link
        self._tags = tags
        self._read = [name for name in link.types if name not in writable or name == TWIN_HEARTBEAT]
        self.last_beat = -1.0
        self._beat_read = math.nan
        self._asked: dict[str, float] = {}  # the last value of each tag that was written

    @classmethod
    async def connect(
        cls, settings: LinkSettings, tags: Mapping[str, TagBinding], writable: Collection[str]
    ) -> Self:
        """A tag that is only ever written need not exist unless it is `writable`."""
        wanted = {name: tag.address for name, tag in tags.items() if not tag.written or name in writable}
        return cls(await Link.connect(settings, wanted, writable), tags, writable)

    async def read(self) -> PlcFrame:
        wall = time.monotonic()
        samples = await self.link.read(self._read)
        values = {
            name: self._unrounded(name, self._tags[name].inward(sample.value))
            if sample.status == "good"
            else math.nan
            for name, sample in samples.items()
        }
        now = values.get(CLOCK, time.time())
        before = self._beat_read
        self._beat_read = values.get(TWIN_HEARTBEAT, math.nan)
        # A PLC may clear the tag.
        foreign = abs(self._beat_read - before) > 0 and self._beat_read not in (0, self.last_beat)
        return PlcFrame(now if 0 < now < LATEST else math.nan, wall, values, samples, foreign_beat=foreign)

    async def still_permits(self) -> bool:
        permit = (await self.link.read([PERMIT]))[PERMIT]
        return permit.status == "good" and math.isfinite(permit.value) and permit.value != 0

    async def write(self, values: Mapping[str, float]) -> dict[str, Written]:
        """A dose's cycle number goes last, and only when its plan is known to have arrived whole."""
        numbers = {name: self._tags[name].outward(value) for name, value in values.items()}
        first = {name: number for name, number in numbers.items() if not self._tags[name].commits}
        last = {name: number for name, number in numbers.items() if self._tags[name].commits}
        results = await self.link.write(first) if first else {}
        if last and all(result.outcome == "confirmed" for result in results.values()):
            results |= await self.link.write(last)
        self._asked |= values
        return results

    async def beat(self, frame: PlcFrame) -> Written:
        """Answer with the PLC's own count, which shows it that we have read that scan."""
        count = math.floor(frame.values[HEARTBEAT]) % HEARTBEAT_WRAP
        if self.link.types[TWIN_HEARTBEAT] in ("Boolean", "SByte", "Byte"):
            count = int(self.last_beat != 1)
        self.last_beat = count if count != self.last_beat else count + 1
        return (await self.link.write({TWIN_HEARTBEAT: self.last_beat}))[TWIN_HEARTBEAT]

    def _unrounded(self, name: str, value: float) -> float:
        """An integer tag rounds our request. Left so, the PLC would seem to overrule every small move."""
        request = self._tags[name].request
        if request is None or request not in self._asked:
            return value
        whole = [tag for tag in (name, request) if self.link.types[tag] not in ("Float", "Double")]
        step = max((abs(self._tags[tag].scale) for tag in whole), default=0)
        return self._asked[request] if abs(value - self._asked[request]) <= step / 2 else value
