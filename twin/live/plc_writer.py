"""All that the twin writes over one connection: requests, the alarm tag and its heartbeat."""

import time

from twin.following.state import TickState
from twin.live.faults import ServiceFaults
from twin.live.metrics import Metrics
from twin.live.running_twin import RunningTwin
from twin.live.tick_recorder import TickRecorder
from twin.plant.schema.control import Setpoint
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcFrame, PlcLink
from twin.plc.tags import ALARM, TagBinding, tag_key
from twin.world.compiled_plant import CompiledPlant


class PlcWriter:
    """Writes to the PLC, audits each request, and reports what the PLC does not take.

    Call it only while the authority sees no obstacle.
    """

    def __init__(
        self,
        plc: PlcLink,
        plc_heartbeat: PlcHeartbeat,
        recorder: TickRecorder,
        faults: ServiceFaults,
        metrics: Metrics,
    ) -> None:
        self._plc = plc
        self._plc_heartbeat = plc_heartbeat
        self._recorder = recorder
        self._faults = faults
        self._metrics = metrics
        self._alarm_tag: bool | None = None  # what the PLC is known to hold

    async def write_requests(
        self, twin: RunningTwin, tick: TickState, allowed: list[str], writes: dict[str, float]
    ) -> bool:
        """Whether every request in the PLC is now fresh. Only then may our heartbeat move."""
        if writes and not await self._plc.still_permits():
            return False
        if self._plc_heartbeat.is_fresh(time.monotonic()):
            troubles = await self._write(twin, tick, writes)
            troubles += _missing_requests(twin.compiled, tick, allowed, writes)
        else:
            troubles = ["the tick took so long that its readings are old"]
        self._faults.writes.report(
            f"Leaving the plant to the PLC: {'; '.join(troubles)}." if troubles else None
        )
        return not troubles

    async def write_alarm_tag(self, calls_out: bool) -> None:
        if ALARM in self._plc.link.types and self._alarm_tag != calls_out:
            written = (await self._plc.write({ALARM: float(calls_out)}))[ALARM]
            self._alarm_tag = calls_out if written.outcome == "confirmed" else None

    async def write_heartbeat(self, frame: PlcFrame) -> bool:
        """Whether the PLC took it."""
        beat = await self._plc.beat(frame)
        is_taken = beat.outcome == "confirmed"
        self._faults.heartbeat.report(None if is_taken else f"Our heartbeat was not taken: {beat.detail}.")
        return is_taken

    async def _write(self, twin: RunningTwin, tick: TickState, writes: dict[str, float]) -> list[str]:
        """What went wrong, tag by tag."""
        results = await self._plc.write(writes)
        self._recorder.record_writes(twin.live_model, twin.tags, tick, writes, results)
        for result in results.values():
            self._metrics.count_write(result.outcome)
        failed = {key: result.outcome for key, result in results.items() if result.outcome != "confirmed"}
        return [f"{_tag_label(twin.compiled, twin.tags[key])}: {outcome}" for key, outcome in failed.items()]


def _tag_label(compiled: CompiledPlant, tag: TagBinding) -> str:
    assert tag.owner
    return f"{compiled.describe(tag.owner).label}, {tag.part}"


def _missing_requests(
    compiled: CompiledPlant, tick: TickState, allowed: list[str], writes: dict[str, float]
) -> list[str]:
    """Set points whose old request the PLC would go on following."""
    troubles = []
    for name in allowed:
        actuator = tick.actuators[name]
        is_setpoint = isinstance(compiled.plant.file.actuators[name], Setpoint)
        rests = actuator.local or (actuator.fault and actuator.value is not None)
        if is_setpoint and tag_key(name, "request") not in writes and not rests:
            troubles.append(f"{compiled.describe(name).label} has no sound request")
    return troubles
