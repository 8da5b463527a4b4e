"""What the service records: history's points, the audit of writes, and events, which are logged too."""

import json
import logging
import math
import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

from connectors.history import History, Point
from connectors.opcua import Written
from twin.files.times import iso
from twin.following.checkpoint import Rewinds
from twin.following.live_model import FAILURE, LiveModel
from twin.following.state import View, shown, unit_of
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose
from twin.plc.authority import Authority
from twin.plc.link import PlcFrame
from twin.plc.tags import STEP
from twin.plc.trial import TrialTurn
from twin.records.series import REPEAT, STANDING

log = logging.getLogger(__name__)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _dose(name: str, item: View) -> str:
    plan = item["advice"]
    when = f"from {plan['start']:.2f} h for {plan['duration']:.2f} h"
    return f"{plan['amount']:.4g} {item['unit']} of {name}, {when}"


class Journal:
    def __init__(self, history: History, zone: str) -> None:
        self._history = history
        self._zone = zone
        self.now: float | None = None  # the plant's clock, as last read
        self.rewinds = Rewinds()
        self.events: deque[View] = deque(maxlen=50)
        self._conditions: dict[str, str | None] = {}
        self._readings: dict[str, tuple[tuple[object, ...], float]] = {}
        self._stamps: dict[str, int] = {}
        self._closed: dict[str, float] = {}
        self._turn: TrialTurn | None = None
        self._advised: dict[str, object] = {}

    def _record(self, points: list[Point]) -> None:
        if shift := self.rewinds.passes:
            points = [replace(point, time_ms=point.time_ms + shift) for point in points]
        self._history.record(points)

    def event(self, signal: str, message: str, level: int = logging.INFO, **more: str) -> None:
        log.log(
            level, "%s", "".join(c if c.isprintable() else " " for c in message)
        )  # a note cannot forge a line
        now = self.now or time.time()
        self.events.append({"time": iso(now, self._zone), "signal": signal, "message": message})
        fields = {"message": message, "level": logging.getLevelName(level).lower(), **more}
        self._record([Point("event", signal, self._stamp(f"event {signal}", now), 1.0, fields)])

    def trouble(self, signal: str) -> str | None:
        return self._conditions.get(signal)

    def condition(self, signal: str, trouble: str | None, over: str) -> None:
        """One event when a trouble begins or changes, and one when it is `over`."""
        if trouble != self._conditions.get(signal):
            self._conditions[signal] = trouble
            self.event(signal, trouble or over, logging.WARNING if trouble else logging.INFO)

    def tick(self, live_model: LiveModel, frame: PlcFrame, view: View, news: list[tuple[str, str]]) -> None:
        now = round(frame.time * 1000)
        points = [*self._reading_points(frame, view), *self._kpi_points(live_model, view, now)]
        points += [
            Point("estimate", name, now, _number(item["value"]), {"sd": _number(item["sd"])})
            for name, item in view["estimates"].items()
        ]
        for name, item in view["controllers"].items():
            points.append(Point("setpoint", name, now, _number(item["value"]), {"source": item["source"]}))
        for name, item in view["actuators"].items():
            advice = {f"advised_{part}": _number(value) for part, value in item["advice"].items()}
            points.append(Point("setpoint", name, now, _number(item["value"]), advice))
        self._record(points)
        for signal, message in news:
            self.event(signal, message, logging.WARNING if signal in view["troubles"] else logging.INFO)
        self._watch(view)
        self.condition(
            "model", FAILURE if live_model.failed else None, "The model's equations are solved again."
        )
        for row, (name, caution) in enumerate(live_model.plant.file.warnings.items()):
            trouble = caution.message if live_model.model.outputs["warnings"][row].any() else None
            self.condition(f"warning.{name}", trouble, f"The warning {name} no longer applies.")

    def standing(self, authority: Authority, frame: PlcFrame, view: View, *, healthy: bool) -> None:
        """Who ran the plant from this tick on, and the KPIs so far: what a report needs besides."""
        controls = healthy and any(item["in_control"] for item in view["actuators"].values())
        fields: dict[str, str | float] = {"mode": authority.mode, "tick_s": authority.tick_s}
        fields |= {key: view[key] for key in ("phase", "cycle") if view[key] is not None}
        if STEP in frame.samples and (began := frame.samples[STEP].source_time):
            fields["step_s"] = round(frame.time - began, 3)
        fields |= {f"so_far_{name}": _number(item["so_far"]) for name, item in view["kpis"].items()}
        if turn := authority.turn:
            fields |= {f"trial_{key}": value for key, value in vars(turn).items()}
        self._record([Point("setpoint", STANDING, round(frame.time * 1000), float(controls), fields)])
        if authority.mode == "advise":
            self._log_advice(authority.plant, frame, view)
        if turn and turn != self._turn:
            until = iso(turn.start + turn.length, self._zone)
            self.event("trial", f"Trial: it is the {turn.arm}'s turn until {until}.")
        elif self._turn and not turn:
            self.event("trial", "The trial is over.")
        self._turn = turn

    def audit(
        self, live_model: LiveModel, view: View, asked: Mapping[str, float], results: Mapping[str, Written]
    ) -> None:
        """Each write, with what the controller wanted, what it read, and what became of it."""
        wanted = dict(
            zip(live_model.compiled.names["wanted"], live_model.loop.decided["wanted"][:, 0], strict=True)
        )
        inputs = json.dumps({name: item["used"] for name, item in view["readings"].items()})
        reason = ", ".join(f"{name}: {item['source']}" for name, item in view["controllers"].items())
        for name, result in results.items():
            by_hand = view["actuators"][name.partition(".")[0]]["manual"] is not None
            unit = unit_of(live_model, name)
            fields: dict[str, str | float] = {
                "outcome": result.outcome,
                "detail": result.detail,
                "wanted": _number(shown(wanted[name], unit)),
                "sent": result.value,
                "read_back": _number(result.read_back),
                "inputs": inputs,
                "reason": "set by hand" if by_hand else reason or "as the plant file says",
            }
            stamp = self._stamp(name, self.now or time.time())
            self._record([Point("setpoint", name, stamp, unit.outward(asked[name]), fields)])
            if name.endswith(".cycle") and result.outcome == "confirmed":
                self._tell_dose(name.partition(".")[0], view)

    def _log_advice(self, plant: Plant, frame: PlcFrame, view: View) -> None:
        """A dose once a cycle, and a set point once an hour. History has every tick's."""
        for name, item in view["actuators"].items():
            block = plant.file.actuators[name]
            advice = item["advice"]
            is_dose = isinstance(block, Dose)
            occasion = view["cycle"] if is_dose else frame.time // 3600
            early = isinstance(block, Dose) and view["phase"] not in block.phases
            if early or not advice or None in advice.values() or self._advised.get(name) == occasion:
                continue
            self._advised[name] = occasion
            if is_dose:
                log.info("Cycle %s: would send %s.", view["cycle"], _dose(name, item))
            else:
                log.info("Would set %s to %.4g %s.", name, advice["request"], item["unit"])

    def _tell_dose(self, name: str, view: View) -> None:
        self.event(name, f"Cycle {view['cycle']}: sent {_dose(name, view['actuators'][name])}.")

    def _stamp(self, key: str, now: float) -> int:
        """Points of one signal and millisecond would replace each other."""
        stamp = round(now * 1000)
        last = self._stamps.get(key, 0)
        self._stamps[key] = last + 1 if last - 1000 < stamp <= last else stamp
        return self._stamps[key]

    def _reading_points(self, frame: PlcFrame, view: View) -> Iterator[Point]:
        """A new reading is stored at its source time, where that is near the plant's clock."""
        for name, item in view["readings"].items():
            sample = frame.samples[name]
            state = (sample.source_time, item["raw"], item["quality"])
            source = sample.source_time or frame.time
            before, stored = self._readings.get(name, ((None,), -math.inf))
            if state == before and sample.source_time and abs(frame.time - stored) < REPEAT:
                continue
            self._readings[name] = state, frame.time
            is_new = before[0] != sample.source_time
            at = source if is_new and abs(frame.time - source) < REPEAT else frame.time
            fields = {"quality": item["quality"], "status": sample.code, "refers_to": item["refers_to"]}
            yield Point(
                "reading",
                name,
                round(at * 1000),
                _number(item["raw"]),
                fields | {"received": sample.received},
            )

    def _kpi_points(self, live_model: LiveModel, view: View, now: int) -> Iterator[Point]:
        for over in {item["over"] for item in view["kpis"].values()}:
            closed = float(live_model.model[f"period.{over}.closed"][0])
            ended = closed > self._closed.get(over, closed)
            self._closed[over] = closed
            kpis = {name: item for name, item in view["kpis"].items() if item["over"] == over}
            if ended or over == "run":
                yield from (Point("kpi", name, now, _number(item["value"])) for name, item in kpis.items())
            if ended:
                figures = (f"{name} {_number(item['value']):.4g}" for name, item in kpis.items())
                self.event(over, f"A {over} ended: {', '.join(figures)}.")

    def _watch(self, view: View) -> None:
        for name, item in view["actuators"].items():
            states = {
                "fault": "reports a fault",
                "local": "is in local mode",
                "shortfall": "did not give what was asked",
            }
            troubles = [
                f"Actuator {name} {text}; its trims rest." for key, text in states.items() if item[key]
            ]
            self.condition(
                f"{name}.state", next(iter(troubles), None), f"Actuator {name} reports no trouble."
            )
        unknown = "The PLC is in a step that the plant file does not know; nothing is dosed."
        self.condition(
            "step", unknown if view["phase"] == "unknown" else None, "The PLC is in a known step again."
        )
