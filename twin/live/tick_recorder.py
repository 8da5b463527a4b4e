"""What history and the log get of each tick: its values, and who ran the plant."""

import logging
import math
from collections.abc import Iterator

from connectors.history import Point
from twin.control.dose_account import missed_row
from twin.files.descriptions import Description, label_of
from twin.files.times import iso
from twin.files.units import reporting_unit
from twin.following.live_model import LiveModel
from twin.following.state import ActuatorState, TickState, nan_if_none
from twin.live.journal import Journal
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, OnOff
from twin.plant.units.reactors import Reactor
from twin.plc.authority import Authority
from twin.plc.frame import PlcFrame
from twin.plc.tags import STEP
from twin.plc.trial import TrialTurn
from twin.records.series import REPEAT, STANDING
from twin.records.suspect_spans import SUSPECT_SINCE
from twin.world.compiled_plant import CompiledPlant

# What tells one reading from the next: its source time, its raw value and its quality.
ReadingIdentity = tuple[float | None, float | None, str]
AHEAD = 0.5  # seconds by which a source time may lie after the clock, which the PLC gives first

log = logging.getLogger(__name__)


class TickRecorder:
    """Turns ticks into history's points and events, and remembers enough to repeat none."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.is_emulated = False  # the PLC is the twin's own emulator, which a report must be able to tell
        self._last_readings: dict[str, tuple[ReadingIdentity, float]] = {}  # with the time of storing
        self._closed_periods: dict[str, float] = {}  # the model's count of each kind
        self._missed: dict[str, float] = {}  # by dose: the count of those that were not given
        self._turn: TrialTurn | None = None
        # By actuator: the cycle, hour or position of the last advice.
        self._advised: dict[str, float | None] = {}

    def record_values(self, live_model: LiveModel, frame: PlcFrame, tick: TickState) -> None:
        """The tick's readings, KPIs, estimates and set points."""
        now = round(frame.time * 1000)
        points = [*self._reading_points(frame, tick), *self._kpi_points(live_model, tick, now)]
        for name, estimate in tick.estimates.items():
            deviation = {"sd": nan_if_none(estimate.sd)}
            points.append(Point("estimate", name, now, nan_if_none(estimate.value), deviation))
        for name, controller in tick.controllers.items():
            source = {"source": controller.source}
            points.append(Point("setpoint", name, now, nan_if_none(controller.value), source))
        for name, actuator in tick.actuators.items():
            advice = {f"advised_{part}": nan_if_none(value) for part, value in actuator.advice.items()}
            points.append(Point("setpoint", name, now, nan_if_none(actuator.value), advice))
        self._journal.record(points)
        self._record_missed_doses(live_model, tick)

    def record_news(self, news: list[tuple[str, str]], tick: TickState) -> None:
        """What tracking has to say. News of a trouble that stands is a warning."""
        for signal, message in news:
            self._journal.event(signal, message, logging.WARNING if signal in tick.troubles else logging.INFO)

    def record_control(
        self, authority: Authority, frame: PlcFrame, tick: TickState, *, writes_confirmed: bool
    ) -> None:
        """Who ran the plant from this tick on, and the KPIs so far, which a report needs."""
        controls = writes_confirmed and any(actuator.in_control for actuator in tick.actuators.values())
        fields: dict[str, str | float] = {"mode": authority.mode, "tick_s": authority.tick_s}
        if self.is_emulated:
            fields["emulated"] = 1.0
        if tick.phase is not None:
            fields["phase"] = tick.phase
        if tick.cycle is not None:
            fields["cycle"] = tick.cycle
        if tick.cycle is not None:
            fields["taken"] = float(any(map(_is_taken, tick.actuators.values())))
        for name, sbr in tick.sbrs.items():
            reactor = authority.plant.sbrs[name]
            fields |= {reactor.field("phase"): sbr.phase, reactor.field("cycle"): sbr.cycle}
            step = frame.samples.get(reactor.key(STEP))
            if step and step.source_time:
                fields[reactor.field("step_s")] = round(frame.time - step.source_time, 3)
        fields |= {f"so_far_{name}": nan_if_none(kpi.so_far) for name, kpi in tick.kpis.items()}
        if authority.turn:
            fields |= {f"trial_{key}": value for key, value in vars(authority.turn).items()}
        self._journal.record([Point("setpoint", STANDING, round(frame.time * 1000), float(controls), fields)])
        if authority.mode == "advise":
            self._log_advice(authority.plant, frame, tick)
        self._record_turn(authority.turn)

    def _reading_points(self, frame: PlcFrame, tick: TickState) -> Iterator[Point]:
        """A new reading is stored at its source time, where that is near the plant's clock."""
        for name, reading in tick.readings.items():
            sample = frame.samples[name]
            identity = (sample.source_time, reading.raw, reading.quality)
            before, stored_at = self._last_readings.get(name, ((None, None, ""), -math.inf))
            if identity == before and sample.source_time and abs(frame.time - stored_at) < REPEAT:
                continue
            self._last_readings[name] = (identity, frame.time)
            source_time = sample.source_time or frame.time
            is_new = before[0] != sample.source_time
            at = source_time if is_new and -AHEAD <= frame.time - source_time < REPEAT else frame.time
            fields: dict[str, str | float] = {
                "quality": reading.quality,
                "status": sample.code,
                "refers_to": reading.refers_to,
                "received": sample.received,
            }
            if reading.doubt and not reading.doubt.believed:
                fields[SUSPECT_SINCE] = reading.doubt.since
            yield Point("reading", name, round(at * 1000), nan_if_none(reading.raw), fields)

    def _kpi_points(self, live_model: LiveModel, tick: TickState, now: int) -> Iterator[Point]:
        """A KPI of the run is stored on every tick, and any other when its period has ended."""
        plant = live_model.plant
        periods: dict[str, list[str]] = {}
        for name in tick.kpis:
            periods.setdefault(plant.period_of(plant.file.kpis[name]), []).append(name)
        for period, names in periods.items():
            closed = float(live_model.model[f"period.{period}.closed"][0])
            ended = closed > self._closed_periods.get(period, closed)
            self._closed_periods[period] = closed
            values = {name: nan_if_none(tick.kpis[name].value) for name in names}
            if ended or period == "run":
                yield from (Point("kpi", name, now, value) for name, value in values.items())
            if ended:
                figures = {name: _kpi_text(live_model.compiled, name, own) for name, own in values.items()}
                kpi = plant.file.kpis[names[0]]
                ended_text = f"A {kpi.over}{_of_sbr(plant.sbr_of(kpi))} ended"
                leading = next((name for name in plant.file.console.results or () if name in names), names[0])
                brief = f"{ended_text}: {figures[leading]}."
                self._journal.event(period, f"{ended_text}: {'; '.join(figures.values())}.", brief=brief)

    def _record_missed_doses(self, live_model: LiveModel, tick: TickState) -> None:
        control = live_model.loop.control
        for name in (name for name, actuator in tick.actuators.items() if actuator.dose):
            count = float(control[missed_row(name)][0])
            if count > self._missed.get(name, count):
                own = live_model.compiled.describe(name)
                asked, given = (
                    own.spell(control[missed_row(name, part)][0], 3) for part in ("asked", "given")
                )
                cycle = control[missed_row(name, "cycle")][0]
                message = f"Cycle {cycle:.0f}: {asked} of {own.label} was requested, and {given} was given."
                self._journal.event(name, message, logging.WARNING)
            self._missed[name] = count

    def _record_turn(self, turn: TrialTurn | None) -> None:
        if turn and turn != self._turn:
            until = iso(turn.start + turn.length, self._journal.zone)
            self._journal.event("trial", f"Trial: it is the {turn.arm}'s turn until {until}.")
        elif self._turn and not turn:
            self._journal.event("trial", "The trial is over.")
        self._turn = turn

    def _log_advice(self, plant: Plant, frame: PlcFrame, tick: TickState) -> None:
        """A dose once a cycle, a set point once an hour, and a switch on a change. History has them all."""
        hour = frame.time // 3600
        for name, actuator in tick.actuators.items():
            block = plant.file.actuators[name]
            own = Description(label_of(name, block), block.unit, is_on_off=isinstance(block, OnOff))
            if not actuator.advice or None in actuator.advice.values():
                continue
            if isinstance(block, Dose):
                phases = plant.dose_phases(block)
                sbr = tick.sbrs[phases.reactor.name]
                if sbr.phase in phases.names and self._is_first_advice(name, sbr.cycle):
                    log.info("Cycle %s: would send %s.", sbr.cycle, dose_text(own, actuator))
            elif self._is_first_advice(name, actuator.advice["request"] if own.is_on_off else hour):
                log.info("Would set %s to %s.", own.label, _advised(own, actuator.advice["request"]))

    def _is_first_advice(self, actuator: str, occasion: float | None) -> bool:
        is_first = self._advised.get(actuator) != occasion
        self._advised[actuator] = occasion
        return is_first


def _of_sbr(reactor: Reactor | None) -> str:
    return f" of {label_of(reactor.name, reactor.block)}" if reactor and not reactor.is_alone else ""


def _is_taken(actuator: ActuatorState) -> bool:
    """Whether the PLC runs on something of the twin's. A dose counts once it is acknowledged."""
    return actuator.dose.acknowledged if actuator.dose else actuator.in_control and bool(actuator.advice)


def _advised(own: Description, reported: float | None) -> str:
    """An actuator's number in the state, in its author's unit."""
    return own.spell(reporting_unit(own.unit).inward(nan_if_none(reported)), 4)


def _kpi_text(compiled: CompiledPlant, name: str, value: float) -> str:
    kpi = compiled.describe(f"kpi.{name}")
    return f"{kpi.label} = {'unknown' if math.isnan(value) else kpi.spell(kpi.unit.inward(value), 4)}"


def dose_text(own: Description, actuator: ActuatorState) -> str:
    plan = actuator.advice
    when = f"from {plan['start']:.2f} h for {plan['duration']:.2f} h"
    return f"{_advised(own, plan['amount'])} of {own.label}, {when}"
