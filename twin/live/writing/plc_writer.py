"""All that the twin writes over one connection: requests, the alarm tag and its heartbeat."""

import asyncio
import time
from dataclasses import dataclass

from twin.control.requests import sent_rows
from twin.following.state import TickState
from twin.live.faults import ServiceFaults
from twin.live.running_twin import RunningTwin
from twin.live.writing.write_audit import AuditEntry, WriteAudit
from twin.plant.schema.control import Dose
from twin.plc.deliveries import WriteDelivery
from twin.plc.frame import PlcFrame
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcLink
from twin.plc.tags import ALARM, TagBinding, tag_key
from twin.world.compiled_plant import CompiledPlant

LEAST_PATIENCE = 10.0  # seconds for a write to show before that is called a fault


@dataclass
class DoseUnderWay:
    """A dose whose plan has been sent, and whose cycle number has not shown yet."""

    commit_key: str
    cycle: float
    entry: AuditEntry  # of the cycle number
    manual: float | None  # the operator's value at that time
    memory: dict[str, float]  # what control remembers of the plan
    plan: list[WriteDelivery]
    commit: WriteDelivery | None


class PlcWriter:
    """Writes to the PLC, follows each write until it shows, and reports what the PLC does not take.

    Write only while the authority sees no obstacle, and call `let_go` while it sees one.
    """

    def __init__(
        self, plc: PlcLink, plc_heartbeat: PlcHeartbeat, audit: WriteAudit, faults: ServiceFaults
    ) -> None:
        self._plc = plc
        self._plc_heartbeat = plc_heartbeat
        self._audit = audit
        self._faults = faults
        self.requests_stand = False  # the PLC holds fresh requests, and none has failed since
        self._unaudited: dict[WriteDelivery, AuditEntry] = {}
        self._awaited: list[WriteDelivery] = []  # the requests that control now depends on
        self._owed: set[str] | None = None  # tags that must show before control is taken over
        self._shown: set[str] = set()
        self._failed: dict[str, str] = {}  # tag → outcome
        self._tick_troubles: list[str] = []
        self._doses: dict[str, DoseUnderWay] = {}
        self._beats: list[WriteDelivery] = []
        self._alarm: WriteDelivery | None = None

    @property
    def is_in_charge(self) -> bool:
        """Whether the last tick's requests stand, or may yet."""
        return self._owed is not None and not self._failed and not self._tick_troubles

    def take_stock(self, twin: RunningTwin) -> None:
        """Call after each reading of the PLC."""
        self._plc.deliveries.give_up(twin.authority.watchdog_s)
        self._review_beats(twin)
        self._review_requests(twin)

    def let_go(self) -> None:
        """The PLC may forget our requests now, so those under way are only followed for the audit."""
        self.requests_stand = False
        self._owed = None
        self._awaited = []
        self._beats = []
        self._shown = set()
        self._failed = {}
        self._tick_troubles = []
        for name in list(self._doses):
            self._drop_dose(name, "control was interrupted")

    def close(self) -> None:
        self.let_go()
        self._plc.deliveries.abandon()
        self._audit_outcomes()

    async def write_requests(
        self,
        twin: RunningTwin,
        frame: PlcFrame,
        tick: TickState,
        allowed: list[str],
        writes: dict[str, float],
    ) -> None:
        self._awaited = [delivery for delivery in self._awaited if delivery.key in writes]
        self._failed = {key: outcome for key, outcome in self._failed.items() if key in writes}
        self._shown &= writes.keys()
        self._owed = set(writes)
        if self._plc_heartbeat.is_fresh(time.monotonic()):
            self._tick_troubles = _missing_requests(twin.compiled, tick, allowed, writes)
            await self._write(twin, frame, tick, self._without_doses_under_way(twin, tick, writes))
        else:
            self.let_go()
            self._owed = set()
            self._tick_troubles = ["the tick took so long that its readings are old"]
        self._review_requests(twin)

    async def commit_doses(self, twin: RunningTwin) -> None:
        """Send the cycle number of each dose whose plan has shown by now."""
        for dose in list(self._doses.values()):
            if dose.commit or not all(delivery.has_shown for delivery in dose.plan):
                continue
            if not await self._plc.still_permits():
                self.let_go()
                return
            dose.commit = (await self._plc.write({dose.commit_key: dose.cycle}))[dose.commit_key]
            self._follow(dose.commit, dose.entry)
            self._review_requests(twin)

    async def write_alarm_tag(self, calls_out: bool) -> None:
        last = self._alarm
        is_held = last and last.result.value == calls_out and (last.is_open or last.has_shown)
        if ALARM in self._plc.link.types and not is_held:
            self._alarm = (await self._plc.write({ALARM: float(calls_out)}))[ALARM]

    async def write_heartbeat(self, twin: RunningTwin, frame: PlcFrame) -> None:
        """It moves only while the requests stand, and none is later than this server lately was."""
        lag = self._plc.deliveries.lag
        if not self.requests_stand or any(delivery.waited > lag for delivery in self._awaited):
            return
        if beat := await self._plc.beat(frame):
            self._beats.append(beat)
            self._review_beats(twin)

    async def _write(
        self, twin: RunningTwin, frame: PlcFrame, tick: TickState, writes: dict[str, float]
    ) -> None:
        if not writes:
            return
        entries = await asyncio.to_thread(self._audit.intend, twin, tick, frame.time, writes)
        sent: dict[str, WriteDelivery] = {}
        try:
            if await self._plc.still_permits() and self._plc_heartbeat.is_fresh(time.monotonic()):
                sent = await self._plc.write(writes)
        finally:  # also when the link breaks
            if not sent:
                self.let_go()
                for entry in entries.values():
                    self._audit.close_unsent(entry, "the permit, the link or the readings lapsed just before")
        for key, delivery in sent.items():
            self._follow(delivery, entries[key])
        for key in (key for key in writes if sent and twin.tags[key].commits):
            name = entries[key].actuator
            self._doses[name] = DoseUnderWay(
                commit_key=key,
                cycle=writes[key],
                entry=entries[key],
                manual=tick.actuators[name].manual,
                memory=twin.live_model.loop.control.values(sent_rows(name)),
                plan=[one for one in sent.values() if one.key != key and twin.tags[one.key].owner == name],
                commit=sent.get(key),
            )

    def _without_doses_under_way(
        self, twin: RunningTwin, tick: TickState, writes: dict[str, float]
    ) -> dict[str, float]:
        """A new plan must not mix with one that the PLC is about to latch, nor keep that from arriving."""
        for name, dose in list(self._doses.items()):
            is_overruled = not dose.commit and dose.manual != tick.actuators[name].manual
            if writes.get(dose.commit_key) != dose.cycle or is_overruled:
                self._drop_dose(name, "the dose was no longer wanted when its plan had arrived")
            else:
                twin.live_model.loop.control.restore(dose.memory)
        return {key: value for key, value in writes.items() if twin.tags[key].owner not in self._doses}

    def _drop_dose(self, name: str, why: str) -> None:
        dose = self._doses.pop(name)
        if not dose.commit:
            self._audit.close_unsent(dose.entry, why)

    def _follow(self, delivery: WriteDelivery, entry: AuditEntry) -> None:
        self._unaudited[delivery] = entry
        self._awaited.append(delivery)

    def _audit_outcomes(self) -> None:
        for delivery in [delivery for delivery in self._unaudited if not delivery.is_open]:
            self._audit.close(self._unaudited.pop(delivery), delivery.result)

    def _review_requests(self, twin: RunningTwin) -> None:
        self._audit_outcomes()
        for delivery in self._awaited:
            if delivery.has_shown:
                self._shown.add(delivery.key)
                self._failed.pop(delivery.key, None)
            elif self._has_failed(delivery):
                self._shown.discard(delivery.key)
                self._failed[delivery.key] = delivery.result.outcome
        self._awaited = [delivery for delivery in self._awaited if delivery.is_open]
        for name, dose in list(self._doses.items()):
            sent = [dose.commit] if dose.commit else dose.plan
            if not any(one.is_open for one in sent) and (
                dose.commit or not all(one.has_shown for one in sent)
            ):
                self._drop_dose(name, "its plan did not arrive whole")
        if self._owed is None:
            return
        failures = [
            f"{_tag_label(twin.compiled, twin.tags[key])}: {why}" for key, why in self._failed.items()
        ]
        troubles = failures + self._tick_troubles
        self.requests_stand = not troubles and (self.requests_stand or self._owed <= self._shown)
        self._faults.writes.report(
            f"Leaving the plant to the PLC: {'; '.join(troubles)}." if troubles else None
        )

    def _review_beats(self, twin: RunningTwin) -> None:
        for beat in self._beats:
            if beat.has_shown:
                self._faults.heartbeat.report(None)
                # As of when it was last missed, so that a pause since then still counts as an interruption.
                twin.authority.arming.last_beat = time.time() - (time.monotonic() - beat.missed_at)
            elif self._has_failed(beat):
                why = (
                    beat.result.detail if beat.result.outcome == "refused" else "it does not show in the tag"
                )
                self._faults.heartbeat.report(f"Our heartbeat was not taken: {why}.")
        self._beats = [beat for beat in self._beats if beat.is_open]

    def _has_failed(self, delivery: WriteDelivery) -> bool:
        """Of one that has not shown. If it is still open and shows after all, the fault ends."""
        if not delivery.is_open:
            return not delivery.was_overtaken
        return delivery.waited > max(LEAST_PATIENCE, 3 * self._plc.deliveries.lag)


def _tag_label(compiled: CompiledPlant, tag: TagBinding) -> str:
    assert tag.owner
    return f"{compiled.describe(tag.owner).label}, {tag.part}"


def _missing_requests(
    compiled: CompiledPlant, tick: TickState, allowed: list[str], writes: dict[str, float]
) -> list[str]:
    """Set points and switches whose old request the PLC would go on following."""
    troubles = []
    for name in allowed:
        actuator = tick.actuators[name]
        is_kept = not isinstance(compiled.plant.file.actuators[name], Dose)
        rests = actuator.local or (actuator.fault and actuator.value is not None)
        if is_kept and tag_key(name, "request") not in writes and not rests:
            troubles.append(f"{compiled.describe(name).label} has no sound request")
    return troubles
