"""All that the twin writes over one connection: requests, the alarm tag and its heartbeat."""

import time

from twin.following.live_model import LiveModel
from twin.following.state import View
from twin.live.journal import Journal
from twin.live.metrics import Metrics
from twin.plant.schema.control import Setpoint
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcFrame, PlcLink
from twin.plc.tags import ALARM


class PlcWriter:
    """Call it only while the authority sees no obstacle."""

    def __init__(
        self,
        plc: PlcLink,
        plc_heartbeat: PlcHeartbeat,
        journal: Journal,
        metrics: Metrics,
        counts: dict[str, int],
    ) -> None:
        self._plc = plc
        self._plc_heartbeat = plc_heartbeat
        self._journal = journal
        self._metrics = metrics
        self._counts = counts
        self._called_out: bool | None = None

    async def requests(
        self, live_model: LiveModel, view: View, allowed: list[str], writes: dict[str, float]
    ) -> bool:
        """Whether every request in the PLC is now fresh. Only then may our heartbeat move."""
        if writes and not await self._plc.still_permits():
            return False
        if self._plc_heartbeat.is_fresh(time.monotonic()):
            troubles = await self._write(live_model, view, writes) + _unasked(
                live_model, view, allowed, writes
            )
        else:
            troubles = ["the tick took so long that its readings are old"]
        trouble = f"Leaving the plant to the PLC: {'; '.join(troubles)}." if troubles else None
        self._journal.condition("write", trouble, "Writes go through again.")
        return not troubles

    async def call_out(self, calls: bool) -> None:
        if ALARM in self._plc.link.types and self._called_out != calls:
            written = (await self._plc.write({ALARM: float(calls)}))[ALARM]
            self._called_out = calls if written.outcome == "confirmed" else None

    async def heartbeat(self, frame: PlcFrame) -> bool:
        beat = await self._plc.beat(frame)
        trouble = None if beat.outcome == "confirmed" else f"Our heartbeat was not taken: {beat.detail}."
        self._journal.condition("heartbeat", trouble, "Our heartbeat is taken again.")
        return not trouble

    async def _write(self, live_model: LiveModel, view: View, writes: dict[str, float]) -> list[str]:
        results = await self._plc.write(writes)
        self._journal.audit(live_model, view, writes, results)
        for result in results.values():
            self._metrics.writes.labels(result.outcome).inc()
            self._counts["writes"] += result.outcome == "confirmed"
        return [
            f"{name}: {result.outcome}" for name, result in results.items() if result.outcome != "confirmed"
        ]


def _unasked(live_model: LiveModel, view: View, allowed: list[str], writes: dict[str, float]) -> list[str]:
    """Set points whose old request the PLC would go on following."""
    troubles = []
    for name in allowed:
        item = view["actuators"][name]
        block = live_model.plant.file.actuators[name]
        rests = item["local"] or (item["fault"] and item["value"] is not None)
        if isinstance(block, Setpoint) and f"{name}.request" not in writes and not rests:
            troubles.append(f"{name} has no sound request")
    return troubles
