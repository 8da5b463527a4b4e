"""Keeps one SBR of the twin's model in the phase that the PLC reports, whatever the model would decide."""

import numpy as np

from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose
from twin.plant.units.reactors import Reactor
from twin.plant.units.sequence import ABORT, UNKNOWN
from twin.world.model_state import ModelState

Reports = dict[str, Floats]  # of the PLC, by name


def first_known(value: Floats, otherwise: float | Floats) -> Floats:
    return np.where(np.isfinite(value), value, otherwise)


class ReactorFollower:
    """The sequence and the doses of one SBR in a model that follows a plant."""

    def __init__(self, plant: Plant, reactor: Reactor, model: ModelState) -> None:
        self.name = reactor.name
        self.period = f"period.{reactor.period}"
        self._reactor = reactor
        self._model = model
        self._doses = [
            name
            for name, block in plant.file.actuators.items()
            if isinstance(block, Dose) and plant.dose_phases(block).reactor.name == reactor.name
        ]
        owners = {("units", reactor.name), *(("actuators", name) for name in self._doses)}
        # All that must stand still while the model runs ahead for the sake of another SBR.
        self.rows = model.layout.rows_where(lambda kind: kind.owner in owners or kind.cycle_of == self.name)

    def phase(self, plc: Reports) -> float:
        """Negative or NaN unless the sequence runs."""
        return float(plc[self._reactor.phase_key][0])

    def time_in_phase(self, time: float, plc: Reports) -> float:
        return max(time - float(first_known(plc[self._reactor.since_key], time)[0]), 0)

    def steps_behind(self, plc: Reports) -> float:
        cycles = self._cycle(plc)[0] - self._own("cycle")[0]
        return float(cycles * len(self._reactor.block.phases) + self.phase(plc) - self._own("phase")[0])

    def prepare(self, time: float, span: float, plc: Reports) -> None:
        """Tell the model what happened in the span up to `time`, before it advances."""
        model = self._model
        phase = plc[self._reactor.phase_key]
        cycle = self._cycle(plc)
        moved = (phase >= 0) & ((phase != self._own("phase")) | (cycle != self._own("cycle")))
        self._own("next.phase")[:] = np.where(moved, phase, -1)
        self._own("next.cycle")[:] = cycle
        self._own("next.at")[:] = np.clip(first_known(plc[self._reactor.since_key], time), time - span, time)
        for name in self._doses:
            before = np.where(cycle == self._own("cycle"), model[f"{name}.delivered"], 0)
            model[f"{name}.followed"] = np.fmax(plc[f"{name}.delivered"] - before, 0) / span if span else 0

    def conclude(self, plc: Reports) -> None:
        """Call after the model has advanced."""
        phase = plc[self._reactor.phase_key]
        self._own("hold")[:] = ~(phase >= 0)
        if np.isin(phase, (ABORT, UNKNOWN)).any():
            self.void_cycle()

    def leave_to_the_model(self, *, runs: bool) -> None:
        """For a time in which the model's own PLC is at work."""
        self._own("hold")[:] = not runs
        for name in self._doses:
            self._model[f"{name}.followed"] = np.nan

    def run_up(self, phase: float, in_phase: float) -> None:
        """Run the model's own PLC on to that place in the cycle, and follow from there."""
        model = self._model
        while self._own("phase")[0] != phase and not model.stepper.failed[0]:
            model.advance(float(model.outputs["wait"][0, 0]))
        model["role.follows"] = 1
        for name in self._doses:
            model[f"{name}.followed"] = 0
        model.settle()
        model.advance(min(max(in_phase - self._own("phase_time")[0], 0), 1.0))

    def take_counts(self, plc: Reports) -> None:
        """Take the PLC's number of the cycle, and what it has dosed in it."""
        model = self._model
        cycle = first_known(plc[self._reactor.cycle_key], self._own("cycle"))
        for row in (f"{self.name}.cycle", f"{self.period}.number", *(f"{n}.counting" for n in self._doses)):
            if row in model:
                model[row] = cycle
        for name in self._doses:
            model[f"{name}.delivered"] = model[f"{name}.pumped"] = first_known(plc[f"{name}.delivered"], 0)

    def void_cycle(self) -> None:
        """It was not seen whole, so it gives no KPIs."""
        if f"{self.period}.whole" in self._model:
            self._model[f"{self.period}.whole"] = 0

    def _own(self, part: str) -> Floats:
        return self._model[f"{self.name}.{part}"]

    def _cycle(self, plc: Reports) -> Floats:
        """The PLC's count; without one, a cycle begins whenever the first phase is entered."""
        begins = (plc[self._reactor.phase_key] == 0) & (self._own("phase") != 0)
        return first_known(plc[self._reactor.cycle_key], self._own("cycle") + begins)
