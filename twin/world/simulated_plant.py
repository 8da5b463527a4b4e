"""The simulated plant, with the face that a PLC shows: it can be read, written and left to run."""

import logging

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, RunError
from twin.files.units import format_span
from twin.plant.flows import NO_FLOW
from twin.plant.sensors import LIES, Quality
from twin.world.compiled_plant import CompiledPlant, Values
from twin.world.instruments import Instruments
from twin.world.model_state import ModelState, RowGroup, Solver
from twin.world.observation import Observation
from twin.world.plc_inputs import PlcInputs

FAILURE = float(Quality.FAILURE)  # numpy is slow to take an enum

log = logging.getLogger(__name__)


class SimulatedPlant:
    """A plant's equations with its instruments and its PLC's logic. It stands in for the real one."""

    def __init__(
        self,
        compiled: CompiledPlant,
        members: range = range(1),
        seed: int = 0,
        solver: Solver = "rodas",
        values: Values | None = None,
        *,
        tolerant: bool = False,
    ) -> None:
        self.compiled = compiled
        self.time = 0.0
        self.state = compiled.start(len(members), solver, values or {}, is_plant=True, tolerant=tolerant)
        self.ideal = not compiled.plant.real_sensors
        self.instruments = Instruments(list(compiled.plant.sensors.values()), seed, members)
        self._writes = RowGroup(self.state, compiled.names["writes"])
        self._offset = self.state["clock.offset"]
        self._truthful = np.repeat(list(LIES.values()), len(compiled.plant.sensors)).reshape(-1, 1)
        self._told: Floats | None = None
        self._plc_inputs = PlcInputs(compiled.plant, self.state)

    def read(self) -> Observation:
        """The PLC gets the same readings, and has acted on them in what it reports."""
        outputs = self.state.outputs
        failed = outputs["failed"]
        if self.ideal:
            readings = outputs["true"]
            states = failed * FAILURE
            issued = np.array([self.time] * len(failed))
        else:
            day = self.time + self._offset.item(0)
            readings, states, issued = self.instruments.read(self.time, day, outputs["probes"])
            states[failed != 0] = FAILURE
        readings = self._as_told(readings)
        if self._plc_inputs.are_read:
            self._plc_inputs.take(readings, states, ideal=self.ideal)
        return Observation(self.time, readings, states, issued, outputs["plc"], self.ideal)

    def _as_told(self, readings: Floats) -> Floats:
        """The readings as they arrive, under the drills that make a sensor lie."""
        lies = self.state.outputs["lies"]
        if np.count_nonzero(lies != self._truthful):
            scale, offset, frozen = np.split(lies, len(LIES))
            readings = scale * readings + offset
            readings = readings if self._told is None else np.where(frozen != 0, self._told, readings)
        self._told = readings.copy()
        return readings

    def write(self, values: Floats) -> None:
        """A row for each of the plant's "writes". NaN withdraws a request."""
        self._writes.put(values)
        self.state.settle()

    def advance(self, span: float) -> None:
        self.state.advance(span)
        self.time += span

    def check(self) -> None:
        """Raise if the run so far cannot be trusted. If tolerant, give up those members instead."""
        check_flows(self.compiled, self.state)
        if self.state.stepper.failed.all():
            error = unsolved(f" up to {format_span(max(self.time, 0))}")
            if changed := ", ".join(map(str, self.compiled.plant.overrides)):
                error = RunError(f"{error} This run sets {changed}.")
            if not self.state.tolerant:
                raise error
            if self.state.members == 1:  # of several, the time would be that of the last to fail
                self.state.failures.setdefault(0, error)

    def warn(self) -> None:
        """Log the plant file's warnings whose condition has held since time zero, for any member."""
        for name, caution in self.compiled.plant.warnings.items():
            if name not in self.compiled.warned and (self.state[f"warned.{name}"] == 1).any():
                self.compiled.warned.add(name)
                log.warning("%s", caution.message)


def unsolved(when: str = "") -> RunError:
    return RunError(
        f"the equations could not be solved{when}. "
        "Look for a rate that divides by zero, or a value that grows without bound."
    )


def check_flows(compiled: CompiledPlant, state: ModelState) -> None:
    for stream, row in state.layout.lowest_flows.items():
        for member in np.flatnonzero(state[row] < -NO_FLOW):
            error = _negative_flow(compiled, stream, state[row][member])
            state.fail(np.arange(state.members) == member, error)


def _negative_flow(compiled: CompiledPlant, stream: str, flow: float) -> InputError:
    name, _, branch = stream.partition(".")
    if influent := compiled.plant.file.influents.get(stream):
        return influent.error("flow", f"the flow of {stream} turns negative ({flow:.6g} m3/d).")
    unit = compiled.plant.file.units[name]
    if branch != "out":
        return unit.error(("branches", branch), f"the flow of {stream} turns negative ({flow:.6g} m3/d).")
    branches = ", ".join(f"{name}.{key}" for key in unit.branches)
    return unit.error(
        "branches",
        f"{branches} take {-flow:.6g} m3/d more than flows into {name}, "
        f"so the flow of {stream} to {unit.to or 'the outside'} would turn negative.",
    )
