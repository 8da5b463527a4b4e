"""The faults that stand now. Whoever finds one reports it here, and the alarm conditions read it."""

from collections.abc import Callable

from twin.following.live_model import FAILURE, LiveModel
from twin.following.state import UNKNOWN_PHASE, ActuatorState, TickState
from twin.plant.loading import Plant

# It is called with the fault's signal in history, its message or None, and the words for its end.
ChangeListener = Callable[[str, str | None, str], None]


class FaultFlag:
    """One thing that can be wrong. `message` says what, and is None while all is well."""

    def __init__(self, signal: str, recovery: str, on_change: ChangeListener) -> None:
        self._signal = signal
        self._recovery = recovery
        self._on_change = on_change
        self.message: str | None = None

    def report(self, message: str | None) -> None:
        """Say how things stand, as often as they are looked at. The listener hears only of a change."""
        if message != self.message:
            self.message = message
            self._on_change(self._signal, message, self._recovery)


class ServiceFaults:
    """A flag for each fault that the service looks for. They outlast a change of mode or plant file."""

    def __init__(self, plant: Plant, endpoint: str, on_change: ChangeListener) -> None:
        self.link = FaultFlag("link", f"Connected to {endpoint} again.", on_change)
        self.certificate = FaultFlag("certificate", "The link has no warnings.", on_change)
        self.plc = FaultFlag("plc", "The PLC runs again.", on_change)
        self.control = FaultFlag("control", "In control.", on_change)
        self.writes = FaultFlag("write", "Writes go through again.", on_change)
        self.heartbeat = FaultFlag("heartbeat", "Our heartbeat is taken again.", on_change)
        self.checkpoint = FaultFlag("checkpoint", "The checkpoint is written again.", on_change)
        self.model = FaultFlag("model", "The model's equations are solved again.", on_change)
        self.step = FaultFlag("step", "The PLC is in a known step again.", on_change)
        self.actuators = {
            name: FaultFlag(f"{name}.state", f"Actuator {name} reports no trouble.", on_change)
            for name in plant.file.actuators
        }
        self.warnings = {
            name: FaultFlag(f"warning.{name}", f"The warning {name} no longer applies.", on_change)
            for name in plant.warnings
        }

    def review_tick(self, live_model: LiveModel, tick: TickState) -> None:
        """Report what a tick shows of the actuators, the PLC's step, the model and the plant's warnings."""
        for name, actuator in tick.actuators.items():
            trouble = _actuator_trouble(actuator)
            self.actuators[name].report(trouble and f"Actuator {name} {trouble}; its trims rest.")
        unknown_step = "The PLC is in a step that the plant file does not know; nothing is dosed."
        self.step.report(unknown_step if tick.phase == UNKNOWN_PHASE else None)
        self.model.report(FAILURE if live_model.failed else None)
        for row, (name, warning) in enumerate(live_model.plant.warnings.items()):
            applies = live_model.model.outputs["warnings"][row].any()
            self.warnings[name].report(warning.message if applies else None)


def _actuator_trouble(actuator: ActuatorState) -> str | None:
    if actuator.fault:
        return "reports a fault"
    if actuator.local:
        return "is in local mode"
    if actuator.shortfall:
        return "did not give what was asked"
    return None
