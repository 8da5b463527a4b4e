"""Runs the twin's model on what the plant did, and never on what was asked of it."""

import numpy as np

from twin.engine.system import Floats
from twin.plant.kpis import CORRECTING
from twin.plant.schema.control import Dose, OnOff, Setpoint
from twin.plant.units.sequence import ABORT, REPORTED_CYCLE, REPORTED_PHASE, REPORTED_SINCE, UNKNOWN
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState
from twin.world.observation import Observation

LONGEST_GAP = 30.0  # days of an interruption that the model runs through
PROMPT = 3  # ticks


class Follower:
    """Advances a model on what the PLC reports.

    `aligned` is false until the model's SBR stands where the plant's does.
    """

    def __init__(self, compiled: CompiledPlant, model: ModelState, *, aligned: bool) -> None:
        self._model = model
        self._plant = compiled.plant
        self.aligned = aligned
        self._plc_names = compiled.names["plc"]
        actuators = self._plant.file.actuators
        self._doses = [name for name, block in actuators.items() if isinstance(block, Dose)]
        self._setpoints = [name for name, block in actuators.items() if isinstance(block, Setpoint)]
        self._switches = [name for name, block in actuators.items() if isinstance(block, OnOff)]
        self._drives = [
            (row, name) for row, (name, s) in enumerate(self._plant.sensors.items()) if s.block.drives
        ]
        self._sbr = self._plant.sbr[0] if self._plant.sbr else ""
        model["role.follows"] = 1
        model["role.twin_alive"] = 0
        model.settle()

    def follow(self, seen: Observation, used: Floats) -> None:
        """Advance to the observation's time. `used` holds the screened readings."""
        model = self._model
        plc = dict(zip(self._plc_names, seen.plc, strict=True))
        span = min(max(float(seen.time - np.fmax.reduce(model["clock.t"])), 0.0), LONGEST_GAP)
        model["clock.t"] = seen.time - span
        for name in self._setpoints:
            given = _first_known(plc[f"{name}.measured"], plc[f"{name}.active"])
            model[f"{name}.followed"] = _first_known(given, model[f"{name}.followed"])
        # A switch that is not seen is taken to run on the PLC's timer, and never to stand as it last did.
        runs = {name: _first_known(plc[f"{name}.measured"], plc[f"{name}.active"]) for name in self._switches}
        for name, given in runs.items():
            model[f"{name}.followed"] = np.nan if span > PROMPT * self._plant.file.tick else given
            since = _first_known(plc[f"{name}.since"], seen.time)
            model[f"{name}.told_at"] = np.clip(since, seen.time - span, seen.time)
        for name in self._plant.sumps:
            since = _first_known(plc[f"{name}.since"], seen.time)
            model[f"{name}.told"] = np.sign(np.abs(plc[f"{name}.running"]))
            model[f"{name}.told_at"] = np.clip(since, seen.time - span, seen.time)
            model[f"{name}.unseen"] = span > PROMPT * self._plant.file.tick
        if self._sbr and self._has_lost_track(plc, span):
            self._bridge(seen.time, span, plc)
        else:
            self._step(seen.time, span, plc)
        for name, given in runs.items():
            model[f"{name}.followed"] = given
        for row, name in self._drives:
            model[f"{name}.driving"] = used[row]
        model.settle()

    def _own(self, part: str) -> Floats:
        return self._model[f"{self._sbr}.{part}"]

    def _step(self, time: float, span: float, plc: dict[str, Floats]) -> None:
        model = self._model
        if self._sbr:
            phase = plc[REPORTED_PHASE]
            cycle = self._cycle(plc)
            moved = (phase >= 0) & ((phase != self._own("phase")) | (cycle != self._own("cycle")))
            at = np.clip(_first_known(plc[REPORTED_SINCE], time), time - span, time)
            self._own("next.phase")[:] = np.where(moved, phase, -1)
            self._own("next.cycle")[:] = cycle
            self._own("next.at")[:] = at
            for name in self._doses:
                before = np.where(cycle == self._own("cycle"), model[f"{name}.delivered"], 0)
                model[f"{name}.followed"] = (
                    np.fmax(plc[f"{name}.delivered"] - before, 0) / span if span else 0
                )
        model.settle()
        model.advance(span)
        if self._sbr:
            self._own("hold")[:] = ~(phase >= 0)
            if np.isin(phase, (ABORT, UNKNOWN)).any():
                self._void("cycle")

    def _cycle(self, plc: dict[str, Floats]) -> Floats:
        """The PLC's count; without one, a cycle begins whenever the first phase is entered."""
        begins = (plc[REPORTED_PHASE] == 0) & (self._own("phase") != 0)
        return _first_known(plc[REPORTED_CYCLE], self._own("cycle") + begins)

    def _has_lost_track(self, plc: dict[str, Floats], span: float) -> bool:
        assert self._plant.sbr
        phase = plc[REPORTED_PHASE][0]
        count = len(self._plant.sbr[1].phases)
        if not phase >= 0:
            return False
        cycles = self._cycle(plc)[0] - self._own("cycle")[0]
        steps = cycles * count + phase - self._own("phase")[0]
        return not self.aligned or (span > PROMPT * self._plant.file.tick and steps not in (0, 1))

    def _bridge(self, time: float, span: float, plc: dict[str, Floats]) -> None:
        """Let the model's own PLC run through what was not seen, and on to the plant's place in the cycle.

        None of that was observed, so it gives no KPIs.
        """
        model = self._model
        phase = plc[REPORTED_PHASE][0]
        kept = model.values(model.layout.rows_where(lambda kind: kind.is_kpi_result))
        in_phase = max(time - float(_first_known(plc[REPORTED_SINCE], time)[0]), 0)
        on_time = not self.aligned and phase == 0 and in_phase <= PROMPT * self._plant.file.tick
        model["role.follows"] = 0
        self._own("hold")[:] = 0
        for name in self._doses:
            model[f"{name}.followed"] = np.nan
        model.settle()
        model.advance(span if self.aligned else 0)
        kept |= model.values(model.layout.rows_where(lambda kind: kind.period == "run"))
        model["clock.t"] = time - LONGEST_GAP  # the run-up takes none of the plant's time
        model.settle()
        self._run_up(phase, in_phase)
        cycle = _first_known(plc[REPORTED_CYCLE], self._own("cycle"))
        for row in (
            f"{self._sbr}.cycle",
            "period.cycle.number",
            *(f"{name}.counting" for name in self._doses),
        ):
            if row in model:
                model[row] = cycle
        for name in self._doses:
            model[f"{name}.delivered"] = model[f"{name}.pumped"] = _first_known(plc[f"{name}.delivered"], 0)
        if on_time and "period.cycle.began" in model:
            kept["period.cycle.began"] = time - in_phase
        model.restore(kept | {"clock.t": time, "role.follows": 1, CORRECTING: 1})
        model[CORRECTING] = 0
        if not on_time:
            self._void("cycle", "day")
        self.aligned = True

    def _run_up(self, phase: float, in_phase: float) -> None:
        model = self._model

        while self._own("phase")[0] != phase and not model.stepper.failed[0]:
            model.advance(float(model.outputs["wait"][0, 0]))
        model["role.follows"] = 1
        for name in self._doses:
            model[f"{name}.followed"] = 0
        model.settle()
        model.advance(min(max(in_phase - self._own("phase_time")[0], 0), 1.0))

    def _void(self, *periods: str) -> None:
        for row in (f"period.{period}.whole" for period in periods):
            if row in self._model:
                self._model[row] = 0


def _first_known(value: Floats, otherwise: float | Floats) -> Floats:
    return np.where(np.isfinite(value), value, otherwise)
