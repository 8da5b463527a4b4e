"""The PLC as the twin sees it: one reading of all its tags, and writes in the protocol's order."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Collection, Mapping
from typing import Self

from connectors.opcua import Link, LinkSettings
from twin.plc.deliveries import Deliveries, WriteDelivery
from twin.plc.frame import PlcFrame
from twin.plc.own_heartbeat import OwnHeartbeat
from twin.plc.source_clock import SourceClock, skew_remarks
from twin.plc.tags import CLOCK, HEARTBEAT, PERMIT, TWIN_HEARTBEAT, TagBinding

LATEST = 7e9  # epoch seconds; history cannot store times far beyond


class PlcLink:
    """One connection to the PLC, which reads and writes tags by key and in the twin's units."""

    def __init__(
        self,
        link: Link,
        tags: Mapping[str, TagBinding],
        writable: Collection[str],
        signature: int = 1,
        source_clock: SourceClock | None = None,
    ) -> None:
        self.link = link
        self._tags = tags
        self._read = [name for name in link.types if name not in writable or name == TWIN_HEARTBEAT]
        self.deliveries = Deliveries(lambda key, number, sample: link.shows(key, number, sample))
        self.own_heartbeat = OwnHeartbeat(signature)
        self.source_clock = source_clock or SourceClock()
        self.source_clock.forget_reading()
        self._beat_read = math.nan
        self._beats: list[WriteDelivery] = []  # under way
        # By tag: the values that are under way, and the last two before them, which the PLC may still follow.
        self._asked: dict[str, deque[WriteDelivery]] = defaultdict(deque)

    @classmethod
    async def connect(
        cls,
        settings: LinkSettings,
        tags: Mapping[str, TagBinding],
        writable: Collection[str],
        signature: int = 1,
        source_clock: SourceClock | None = None,
    ) -> Self:
        """A tag that is only ever written need not exist unless it is `writable`."""
        wanted = {name: tag.address for name, tag in tags.items() if not tag.written or name in writable}
        return cls(await Link.connect(settings, wanted, writable), tags, writable, signature, source_clock)

    async def read(self) -> PlcFrame:
        wall = time.monotonic()
        samples = await self.link.read([*self._read, *self.deliveries.awaited_tags()])
        self.deliveries.see(samples, wall)
        samples = {name: samples[name] for name in self._read}
        values = {
            name: self._tags[name].inward(sample.value) if sample.status == "good" else math.nan
            for name, sample in samples.items()
        }
        trailing = self._recognise_requests(values)
        now = values.get(CLOCK, time.time())
        now = now if 0 < now < LATEST else math.nan
        before = self._beat_read
        self._beat_read = values.get(TWIN_HEARTBEAT, math.nan)
        own_beat = self._is_own_beat(self._beat_read)
        # A PLC may clear the tag.
        foreign = abs(self._beat_read - before) > 0 and self._beat_read != 0 and not own_beat
        samples = self.source_clock.align(samples, now)
        return PlcFrame(now, wall, values, samples, foreign_beat=foreign, trailing=trailing)

    def clock_remarks(self, frame: PlcFrame, speed: float | None = 1.0) -> list[str]:
        """How the PLC's clock is off. That of a plant which runs faster than real time is meant to be."""
        if CLOCK not in frame.values:
            return skew_remarks(self.source_clock.skew, None)
        is_real_time = speed is not None and 0.25 < speed < 4
        ahead = frame.time - frame.samples[CLOCK].received
        return skew_remarks(self.source_clock.skew, ahead if is_real_time else 0.0)

    async def still_permits(self) -> bool:
        permit = (await self.link.read([PERMIT]))[PERMIT]
        return permit.status == "good" and math.isfinite(permit.value) and permit.value != 0

    async def write(self, values: Mapping[str, float]) -> dict[str, WriteDelivery]:
        """A dose's cycle number goes last, and is left out unless its plan is known to have arrived whole."""
        sent = await self._send({key: value for key, value in values.items() if not self._tags[key].commits})
        unsure = {self._tags[key].owner for key, delivery in sent.items() if not delivery.has_shown}
        last = [key for key in values if self._tags[key].commits and self._tags[key].owner not in unsure]
        return sent | await self._send({key: values[key] for key in last})

    async def beat(self, frame: PlcFrame) -> WriteDelivery | None:
        """None if the beat must wait: of two numbers, a second under way would undo the first."""
        if self.link.types[TWIN_HEARTBEAT] in ("Boolean", "SByte", "Byte"):
            if self._beats:
                return None
            count = self.own_heartbeat.toggle(self._beat_read)
        elif self.deliveries.is_late(TWIN_HEARTBEAT):
            count = self.own_heartbeat.sign()
        else:
            count = self.own_heartbeat.answer(frame.values[HEARTBEAT])
        delivery = (await self._send({TWIN_HEARTBEAT: count}, since=frame.wall))[TWIN_HEARTBEAT]
        self._beats.append(delivery)
        return delivery

    async def _send(
        self, values: Mapping[str, float], since: float | None = None
    ) -> dict[str, WriteDelivery]:
        if not values:
            return {}
        sent_at = since or time.monotonic()
        results = await self.link.write(
            {key: self._tags[key].outward(value) for key, value in values.items()}
        )
        sent = {key: self.deliveries.add(key, result, sent_at) for key, result in results.items()}
        for key, delivery in sent.items():
            asked = self._asked[key]
            asked.append(delivery)
            while len(asked) > 2 and not asked[2].is_open:
                asked.popleft()
        return sent

    def _is_own_beat(self, beat: float) -> bool:
        beats = self._beats
        self._beats = [delivery for delivery in beats if delivery.is_open]
        self.own_heartbeat.has_shown |= any(delivery.has_shown for delivery in beats)
        return self.own_heartbeat.is_ours(beat) or any(one.result.value == beat for one in beats)

    def _recognise_requests(self, values: dict[str, float]) -> frozenset[str]:
        """Find our requests among the active values, and name the set points that trail the newest.

        An integer tag rounds a request. Left so, the PLC would seem to overrule every small move.
        """
        trailing = set()
        for key, value in values.items():
            tag = self._tags[key]
            if not tag.request or not tag.owner or not self._asked[tag.request]:
                continue
            whole = [one for one in (key, tag.request) if self.link.types[one] not in ("Float", "Double")]
            step = max((abs(self._tags[one].scale) for one in whole), default=0)
            newest = self._asked[tag.request][-1]
            for delivery in reversed(self._asked[tag.request]):
                asked = self._tags[tag.request].inward(delivery.result.value)
                if math.isclose(value, asked, rel_tol=1e-6, abs_tol=step / 2):
                    values[key] = asked if step else value
                    if delivery is not newest and self.deliveries.is_late(tag.request):
                        trailing.add(tag.owner)
                    break
        return frozenset(trailing)
