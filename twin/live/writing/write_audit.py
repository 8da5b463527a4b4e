"""The audit of writes. Each is on disk before it is made, and gets its outcome once that is known."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from connectors.history import History, Point
from connectors.opcua import Written
from twin.following.state import TickState, nan_if_none, shown, tag_unit
from twin.live.journal import Journal, Stamps
from twin.live.metrics import Metrics
from twin.live.running_twin import RunningTwin
from twin.live.tick_recorder import dose_text

DISK_PATIENCE = 1.0  # seconds; a disk that hangs or is full must not take control away
BY_HAND = "set by hand"
INTENDED = "recorded before sending; what became of it was not recorded"


@dataclass(frozen=True)
class AuditEntry:
    """A write's point in history, and what the log says once the write is confirmed."""

    point: Point
    actuator: str
    news: str | None


class WriteAudit:
    """Keeps one point in history for each write.

    It is first stored as "unknown", which means that the value may have landed, and so it stays after a kill.
    The outcome then replaces it. The audit outlasts connections.
    """

    def __init__(self, history: History, journal: Journal, metrics: Metrics) -> None:
        self._history = history
        self._journal = journal
        self._metrics = metrics
        self._stamps = Stamps()

    def intend(
        self, twin: RunningTwin, tick: TickState, now: float, writes: Mapping[str, float]
    ) -> dict[str, AuditEntry]:
        """Each write, with what the controller wanted and what it read. It waits only for the disk."""
        compiled = twin.compiled
        wanted = twin.live_model.decided("wanted")
        inputs = json.dumps({name: reading.used for name, reading in tick.readings.items()})
        sources = ", ".join(f"{name}: {controller.source}" for name, controller in tick.controllers.items())
        entries = {}
        for key, value in writes.items():
            tag = twin.tags[key]
            assert tag.owner
            actuator = tick.actuators.get(tag.owner)  # a doubt tag belongs to a sensor
            unit = tag_unit(compiled, tag)
            reason = sources or "as the plant file says"
            if not actuator:
                reason = f"the reading's quality is {tick.readings[tag.owner].quality}"
            elif actuator.manual is not None or tag.part == "abort":
                reason = BY_HAND
            fields: dict[str, str | float] = {
                "outcome": "unknown",
                "detail": INTENDED,
                "wanted": nan_if_none(shown(wanted.get(key, value), unit)),
                "sent": tag.outward(value),
                "inputs": inputs,
                "reason": reason,
            }
            if reason != BY_HAND and actuator and (plan := twin.planner.steering(tag.owner)):
                fields["plan"] = float(plan.id)
                if plan.approved_by:
                    fields["approved_by"] = plan.approved_by
            stamp = self._stamps.take(("setpoint", key), round(now * 1000) + self._journal.rewinds.passes)
            point = Point("setpoint", key, stamp, unit.outward(value), fields)
            news = None
            if actuator and tag.commits:
                news = f"Cycle {value:.0f}: sent {dose_text(compiled.describe(tag.owner), actuator)}."
            entries[key] = AuditEntry(point, tag.owner, news)
        self._store(entry.point for entry in entries.values())
        return entries

    def close(self, entry: AuditEntry, result: Written) -> None:
        outcome: dict[str, str | float] = {
            "outcome": result.outcome,
            "detail": result.detail,
            "read_back": nan_if_none(result.read_back),
        }
        self._history.record([replace(entry.point, fields={**entry.point.fields, **outcome})])
        self._metrics.count_write(result.outcome)
        if entry.news and result.outcome == "confirmed":
            self._journal.event(entry.actuator, entry.news)

    def close_unsent(self, entry: AuditEntry, why: str) -> None:
        self.close(entry, Written("refused", entry.point.value, None, f"not sent: {why}"))

    def _store(self, points: Iterable[Point]) -> None:
        self._history.record(points)
        self._history.flush(DISK_PATIENCE)
