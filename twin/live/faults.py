"""The faults that stand now. Whoever finds one reports it here, and the alarm conditions read it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from twin.files.descriptions import label_of
from twin.following.live_model import FAILURE, LiveModel
from twin.following.state import UNKNOWN_PHASE, ActuatorState, TickState
from twin.plant.loading import Plant

# It is called with the fault's signal in history, its message or None, and the words for its end.
ChangeListener = Callable[[str, str | None, str], None]


@dataclass(frozen=True)
class MissingRequest:
    """A request that has no value."""

    message: str  # with what the plant runs on instead
    sensors: tuple[str, ...] = ()  # whose known outage is the only cause


@dataclass(frozen=True)
class StepDown:
    """What follows for the plant from a sensor that is in doubt or frozen."""

    message: str  # what each loop that reads it runs on now
    is_read: bool  # by a controller of the twin's or a loop of the PLC's


class FaultFlag:
    """One thing that can be wrong. `message` says what, and is None while all is well."""

    def __init__(self, signal: str, recovery: str, on_change: ChangeListener) -> None:
        self._signal = signal
        self.recovery = recovery
        self._on_change = on_change
        self.message: str | None = None

    def report(self, message: str | None) -> None:
        """Say how things stand, as often as they are looked at. The listener hears only of a change."""
        if message != self.message:
            self.message = message
            self._on_change(self._signal, message, self.recovery)


class ServiceFaults:
    """A flag for each fault that the service looks for. They outlast a change of mode or plant file."""

    def __init__(self, plant: Plant, endpoint: str, on_change: ChangeListener) -> None:
        self.link = FaultFlag("link", f"Connected to {endpoint} again.", on_change)
        self.certificate = FaultFlag("certificate", "The link has no warnings.", on_change)
        self.plc = FaultFlag("plc", "The PLC runs again.", on_change)
        self.clock = FaultFlag("clock", "The PLC's clock is no longer off.", on_change)
        self.control = FaultFlag("control", "In control.", on_change)
        self.writes = FaultFlag("write", "Writes go through again.", on_change)
        self.heartbeat = FaultFlag("heartbeat", "Our heartbeat is taken again.", on_change)
        self.checkpoint = FaultFlag("checkpoint", "The checkpoint is written again.", on_change)
        self.record = FaultFlag("desk", "The operators' orders are stored again.", on_change)
        self.model = FaultFlag("model", "The model's equations are solved again.", on_change)
        self.step = FaultFlag("step", "The PLC is in a known step again.", on_change)
        self.actuators: dict[str, FaultFlag] = {}
        self.warnings: dict[str, FaultFlag] = {}
        self._requests: dict[str, FaultFlag] = {}
        # By the name of a parameter or an actuator. In the last two, one that was not judged yet is absent.
        self.held: dict[str, str] = {}  # changes of the plant file that wait for an operator
        self.dropped: dict[str, str] = {}  # values of operators that the plant file does not allow
        self.widened: dict[str, str | None] = {}
        self.missing_requests: dict[str, MissingRequest | None] = {}
        # By the name of a sensor.
        self.step_downs: dict[str, StepDown] = {}
        self.lost_marks: dict[str, str] = {}  # of maintenance, on sensors that the plant file no longer has
        self.lost_orders: str | None = None  # until an operator has taken note
        self._on_change = on_change
        self.follow(plant)

    def follow(self, plant: Plant) -> None:
        """Take the labels and the warnings of the version of the plant file that now runs."""
        for name, block in plant.file.actuators.items():
            label = label_of(name, block)
            self._keep(self.actuators, name, f"{name}.state", f"{label} reports no trouble.")
            self._keep(self._requests, name, f"{name}.request", f"{label}: the request is no longer missing.")
        for name, warning in plant.warnings.items():
            recovery = f'The warning "{label_of(name, warning)}" no longer applies.'
            self._keep(self.warnings, name, f"warning.{name}", recovery)

    def review_tick(self, live_model: LiveModel, tick: TickState) -> None:
        """Report what a tick shows of the actuators, the PLC's step, the model and the plant's warnings."""
        for name, actuator in tick.actuators.items():
            trouble = _actuator_trouble(actuator)
            label = live_model.compiled.describe(name).label
            self.actuators[name].report(trouble and f"{label} {trouble}; its trims rest.")
        self.step.report(_unknown_step(live_model, tick))
        self.model.report(FAILURE if live_model.failed else None)
        for row, (name, warning) in enumerate(live_model.plant.warnings.items()):
            applies = live_model.model.outputs["warnings"][row].any()
            self.warnings[name].report(warning.message if applies else None)

    def report_skew(self, remarks: list[str]) -> None:
        """It is told once while it lasts, since its figure wavers."""
        if not (remarks and self.clock.message):
            self.clock.report(" ".join(remarks) or None)

    def report_requests(self, judged: Mapping[str, MissingRequest | None]) -> None:
        self.missing_requests |= judged
        for name, missing in judged.items():
            self._requests[name].report(missing.message if missing else None)

    def _keep(self, flags: dict[str, FaultFlag], name: str, signal: str, recovery: str) -> None:
        flags.setdefault(name, FaultFlag(signal, recovery, self._on_change)).recovery = recovery


def _unknown_step(live_model: LiveModel, tick: TickState) -> str | None:
    labels = [
        live_model.compiled.describe(name).label
        for name, sbr in tick.sbrs.items()
        if sbr.phase == UNKNOWN_PHASE
    ]
    where = f" for {', '.join(labels)}" if len(tick.sbrs) > 1 else ""
    return (
        f"The PLC is in a step that the plant file does not know{where}; nothing is dosed."
        if labels
        else None
    )


def _actuator_trouble(actuator: ActuatorState) -> str | None:
    if actuator.fault:
        return "reports a fault"
    if actuator.local:
        return "is in local mode"
    if actuator.shortfall:
        return "did not give what was asked"
    return actuator.dose.trouble if actuator.dose else None
