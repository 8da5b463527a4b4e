"""The conditions that are a cause for alarm. One cause gives one alarm."""

from collections.abc import Callable, Iterable, Iterator
from math import isfinite

from twin.files.times import to_the_minute
from twin.files.units import DAY
from twin.following.state import ActuatorState, ReadingState, TickState
from twin.forecasting.limits import ForecastLimit, find_limits
from twin.live.alarms.alarm_list import Cause
from twin.live.alarms.limits import DISBELIEVED, alarm_limit
from twin.live.alarms.settings import guard_causes, setting_causes
from twin.live.faults import ServiceFaults, StepDown
from twin.live.state import ForecastSummary, HistoryState, LimitRisk, TwinState
from twin.plant.flows import streams_of
from twin.plant.schema.console import Priority
from twin.world.compiled_plant import CompiledPlant

# Each alarm that can be judged now: its id, and its cause or None.
Findings = Iterator[tuple[str, Cause | None]]
IsActive = Callable[[str], bool]

LINK_DELAY = 10.0  # seconds
DATABASE_DELAY = 60.0  # seconds
LIKELY = 0.5  # probability of a breach that raises its alarm
UNLIKELY = 0.3  # and that clears it
SPOOL_FILLING = 0.5  # share of its limit
DISK_LOW = 200e6  # bytes free
UNUSABLE = ("failure", "out_of_specification", *DISBELIEVED)
_CHECKS = {
    "leap": "Check the probe, its wiring, and the tag's address, unit and scale. Take a grab sample.",
    "rest": "Check that the probe is submerged and powered, or that the analyser has sample and reagent.",
    "noise": "Check the probe for air bubbles and fouling, and its cable and earthing.",
    "misfit": "Clean and calibrate the probe, and compare it with a grab sample.",
    "lab": "Calibrate the probe, and check that the lab result and its time were entered rightly.",
}
_STORAGE_ALARMS = ("database", "checkpoint", "spool", "refused", "disk")
_SERVICE_ALARMS = ("link", "disarmed", "writes", "step", "model", *_STORAGE_ALARMS)


class AlarmConditions:
    """Judges which of a plant's alarms have a cause. Making one checks the plant file's alarms."""

    def __init__(self, compiled: CompiledPlant) -> None:
        plant = compiled.plant
        self._plant = plant
        self._compiled = compiled
        self._forecast_limits = find_limits(compiled)
        self._tick_s = plant.file.tick * DAY
        self._streams = [stream.name for stream in streams_of(plant)]
        # By the alarm's id.
        self.limits = {f"limit.{name}": alarm_limit(compiled, name) for name in plant.file.alarms}
        subjects: dict[str, Iterable[str]] = {
            "sensor": plant.sensors,
            "fit": plant.sensors,
            "actuator": plant.file.actuators,
            "daily_limit": plant.file.actuators,
            "request": plant.file.actuators,
            "widened": plant.file.actuators,
            "forecast": plant.file.forecast.limits,
            "change": plant.parameters,
            "flow": self._streams,
        }
        self.known = {*_SERVICE_ALARMS, *self.limits}
        self.known |= {f"{group}.{name}" for group, names in subjects.items() for name in names}

    def find(self, state: TwinState, faults: ServiceFaults, is_active: IsActive) -> dict[str, Cause | None]:
        """Without a running PLC the plant is unknown, so its alarms are left out, and neither come nor go."""
        causes = dict(_service(state, faults))
        causes.update(_storage(state.history, is_active))
        causes.update(setting_causes(faults))
        if state.plc_alive and state.time:
            causes.update(self._control(state, faults))
            causes.update(self._sensors(state, faults))
            causes.update(_actuators(state, faults))
            causes.update(self._daily_limits(state))
            causes.update(self._parameters(state))
            causes.update(self._flows(state))
            causes.update(self._broken_limits(state, is_active))
            causes.update(self._breaches(state.forecast, is_active))
            causes.update(self._under_maintenance(state))
            causes.update(guard_causes(faults, causes, self._tick_s))
        return causes

    def _control(self, state: TwinState, faults: ServiceFaults) -> Findings:
        tries_to_write = not state.obstacle and not faults.model.message
        refused = (faults.writes.message or faults.heartbeat.message) if tries_to_write else None
        advice = "Run twin check --connect, and look at the tags' rights and ranges."
        yield "writes", _cause(refused, advice, "high", self._tick_s)
        advice = "Undo the last change of a parameter or the plant file."
        yield "model", _cause(faults.model.message, advice, "high")
        advice = "Add the PLC's step to the plant file's steps."
        yield "step", _cause(faults.step.message, advice, "medium", self._tick_s)

    def _sensors(self, tick: TickState, faults: ServiceFaults) -> Findings:
        for name, reading in tick.readings.items():
            trouble = tick.troubles.get(name)
            if trouble and (step_down := faults.step_downs.get(name)):
                yield f"sensor.{name}", _suspicion(trouble, reading, step_down)
            else:
                broken = trouble if reading.quality in UNUSABLE else None
                advice = "Clean and check it, or mark it as under maintenance."
                yield f"sensor.{name}", _cause(broken, advice, "medium", self._tick_s)
            misfit = None if name in tick.troubles else tick.troubles.get(f"{name}.fit")
            advice = "Take a grab sample: the plant has changed, or the probe is off."
            yield f"fit.{name}", _cause(misfit, advice, "low")

    def _daily_limits(self, tick: TickState) -> Findings:
        advice = "Find out why so much was needed. If more is right, raise the daily limit."
        for name, actuator in tick.actuators.items():
            is_cut = actuator.at_daily_limit and actuator.in_control
            message = f"{self._compiled.describe(name).label}: the daily limit is used up until midnight."
            yield f"daily_limit.{name}", _cause(message if is_cut else None, advice, "medium")

    def _parameters(self, tick: TickState) -> Findings:
        advice = "Look for inhibition, or a loss of sludge."
        for name in self._plant.parameters:
            yield f"change.{name}", _cause(tick.troubles.get(name), advice, "medium")

    def _flows(self, tick: TickState) -> Findings:
        advice = "If a meter is wrong, mark it as under maintenance, and the model will do without it."
        for stream in self._streams:
            yield (
                f"flow.{stream}",
                _cause(tick.troubles.get(f"{stream}.flow"), advice, "medium", self._tick_s),
            )

    def _broken_limits(self, tick: TickState, is_active: IsActive) -> Findings:
        for alarm_id, limit in self.limits.items():
            sbr = limit.during and tick.sbrs.get(limit.during.reactor.name)
            if not limit.during or (sbr and sbr.phase == limit.during.name):
                yield alarm_id, limit.finding(tick, is_active=is_active(alarm_id))

    def _under_maintenance(self, tick: TickState) -> Findings:
        """Such a sensor raises no alarm of any kind, in any phase."""
        for name in (name for name, reading in tick.readings.items() if reading.maintenance):
            yield f"sensor.{name}", None
            yield f"fit.{name}", None
            yield from ((key, None) for key, limit in self.limits.items() if limit.quantity == name)
            for key, forecast_limit in self._forecast_limits.items():
                if forecast_limit.quantity == name:
                    yield f"forecast.{key}", None

    def _breaches(self, forecast: ForecastSummary, is_active: IsActive) -> Findings:
        """A limit that is broken already has its alarm under the same name, and needs no forecast."""
        for name, risk in forecast.limits.items():
            alarm_id = f"forecast.{name}"
            threshold = UNLIKELY if is_active(alarm_id) else LIKELY
            is_likely = risk.probability >= threshold and not is_active(f"limit.{name}")
            text = self._breach_text(self._forecast_limits[name], risk) if is_likely else None
            yield alarm_id, _cause(text, "Try a remedy as a what-if before then.", "low")

    def _breach_text(self, limit: ForecastLimit, risk: LimitRisk) -> str:
        signal = self._compiled.describe(limit.quantity)
        ends = {"fall below": limit.low, "exceed": limit.high}
        breach = " or ".join(f"{verb} {signal.spell(end)}" for verb, end in ends.items() if isfinite(end))
        when = to_the_minute(str(risk.time))
        return f"{limit.label} may {breach} at about {when} ({100 * risk.probability:.0f} % likely)."


def _suspicion(trouble: str, reading: ReadingState, step_down: StepDown) -> Cause:
    """It has no delay, since a doubt or a freeze takes several samples to find."""
    if reading.doubt:
        advice = f"{_CHECKS[reading.doubt.cause]} If the reading is right, say so; if not, mark the sensor"
    else:
        advice = "Check that the instrument measures, and that the PLC updates its tag. Meanwhile, mark it"
    priority: Priority = "high" if step_down.is_read else "medium"
    return Cause(f"{trouble} {step_down.message}", f"{advice} as under maintenance.", priority)


def _service(state: TwinState, faults: ServiceFaults) -> Findings:
    advice = "Check the network, and that the PLC is in RUN. It runs on its own fallback meanwhile."
    yield "link", _cause(_why_no_data(state, faults), advice, "high", LINK_DELAY)
    advice = "Check the database and the disk. Points wait in the spool until they can be stored."
    yield "database", _cause(state.history.problem, advice, "low", DATABASE_DELAY)
    # A full disk is one cause.
    unsaved = None if state.history.problem else faults.record.message or faults.checkpoint.message
    advice = "Free the disk, or a restart will lose the twin's state."
    yield "checkpoint", _cause(unsaved, advice, "low", DATABASE_DELAY)
    is_disarmed = state.mode == "control" and not state.armed
    disarmed = f"Control is disarmed: {state.obstacle}." if is_disarmed else None
    yield "disarmed", _cause(disarmed, "Find out why control was interrupted, then re-arm it.", "high")


def _why_no_data(state: TwinState, faults: ServiceFaults) -> str | None:
    if state.plc_alive:
        return None
    if state.connected and faults.plc.message:
        return faults.plc.message
    return faults.link.message or "The PLC gives no fresh data."


def _storage(history: HistoryState, is_active: IsActive) -> Findings:
    """Each comes while there is still time to act."""
    refused = f"InfluxDB has refused points, which are set aside: {history.refused:,}."
    advice = "Run twin resend, which stores them or says why it cannot."
    yield "refused", _cause(refused if history.refused else None, advice, "low")
    share = history.spool_share
    filling = f"The spool is {min(share, 1):.0%} full." if share >= SPOOL_FILLING else None
    yield "spool", _cause(filling, "Bring InfluxDB back. Once the spool is full, points are lost.", "medium")
    free = history.free_bytes
    least = DISK_LOW * (1.5 if is_active("disk") else 1)
    low = (
        f"The data folder's disk has {free / 1e6:.0f} MB free." if free is not None and free < least else None
    )
    yield "disk", _cause(low, "Free some space, or limit the history with history.keep.", "medium")


def _actuators(tick: TickState, faults: ServiceFaults) -> Findings:
    for name, actuator in tick.actuators.items():
        message = faults.actuators[name].message
        if actuator.fault or actuator.shortfall:
            yield f"actuator.{name}", _cause(message, "Check the pump, its tank and its line.", "high")
        elif actuator.local:
            yield f"actuator.{name}", _cause(message, "Switch it back to remote when done.", "low")
        elif actuator.dose and actuator.dose.trouble:
            advice = "Look at the pump, the zero of its meter, and the PLC's dose block."
            yield f"actuator.{name}", _cause(message, advice, "high")
        elif _has_flowed(actuator):
            yield f"actuator.{name}", None


def _has_flowed(actuator: ActuatorState) -> bool:
    """A dose's shortfall is known anew in each cycle. Until something has flowed again, its alarm stands."""
    if actuator.dose and actuator.dose.source in ("open", "sent") and actuator.in_control:
        return False  # what the totaliser shows so far is its own error
    return "amount" not in actuator.advice or bool(actuator.value) or not actuator.in_control


def _cause(message: str | None, advice: str, priority: Priority, delay: float = 0.0) -> Cause | None:
    return Cause(message, advice, priority, delay) if message else None
