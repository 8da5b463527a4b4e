"""A what-if's changes, applied to a forecast's run as they begin, and taken back as they end."""

from dataclasses import dataclass

import numpy as np

from twin.engine.columns import on_columns
from twin.engine.system import Floats
from twin.forecasting.changes import CheckedChange
from twin.forecasting.forecast_run import ForecastRun
from twin.plant.events import event_stage, event_zero
from twin.plant.plc_logic.fast_loops import blind_row, loops_reading
from twin.plant.schema.control import Setpoint
from twin.plant.sensors import LIES, lie_drill
from twin.runs.snapshot import Snapshot, drivers_of
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Mask, Solver


@dataclass(frozen=True)
class _Applied:
    """A change, and all that it takes to go back on it."""

    checked: CheckedChange
    compiled: CompiledPlant
    rows: dict[str, Floats]  # the held rows that it changed, as they were
    followed: dict[str, Floats]


class ChangesInForce:
    """`run` is another one after a scenario has begun or ended. What is broken at the start stays broken."""

    def __init__(self, run: ForecastRun, snapshot: Snapshot, solver: Solver) -> None:
        self.run = run
        self._snapshot = snapshot
        self._solver = solver
        self._applied: list[_Applied] = []
        self._followed: dict[str, Floats] = {}  # where a setpoint stood before it was taken out
        for name in snapshot.broken:
            self._take_out(name)

    def begin(self, checked: CheckedChange) -> None:
        compiled = self.run.compiled
        followed = dict(self._followed)
        if checked.change.scenarios:
            self._switch_to(checked.compiled)
            self._start_events(checked)
        state = self.run.state
        before = state.p.copy()
        self._apply(checked)
        is_same = ((before == state.p) | (np.isnan(before) & np.isnan(state.p))).all(axis=1)
        rows = {name: before[row] for name, row in state.layout.held.items() if not is_same[row]}
        self._applied.append(_Applied(checked, compiled, rows, followed))
        state.settle()

    def end(self, checked: CheckedChange) -> None:
        """Those that began after it are taken back first, and then applied again without it."""
        place = next(at for at, applied in enumerate(self._applied) if applied.checked is checked)
        later = [applied.checked for applied in self._applied[place + 1 :]]
        while len(self._applied) > place:
            self._take_back(self._applied.pop())
        self.run.state.settle()
        for other in later:
            self.begin(other)

    def _take_back(self, applied: _Applied) -> None:
        state = self.run.state
        checked = applied.checked
        for name, values in applied.rows.items():
            factor = checked.factors.get(name) if name not in checked.values else None
            # An estimate has gone on wandering, as it has in the arm without the change.
            state[name] = state[name] / factor if factor else values
        self._followed = applied.followed
        self._switch_to(applied.compiled)

    def _switch_to(self, compiled: CompiledPlant) -> None:
        if compiled is not self.run.compiled:
            self.run = self.run.switched(compiled, self._solver)
            # Only the simulated plant acts on an event's drills, and this one has none but its scenarios'.
            self.run.state["role.is_plant"] = compiled is not self._snapshot.compiled

    def _start_events(self, checked: CheckedChange) -> None:
        """A scenario's times count from where it begins."""
        for number in checked.own_events:
            self.run.state[event_zero(number)] = self._snapshot.time + checked.change.at
            self.run.state[event_stage(number)] = 0

    def _apply(self, checked: CheckedChange) -> None:
        state = self.run.state
        change = checked.change
        held = self._checks()
        for name, value in checked.values.items():
            state[name] = value
        for name, factor in checked.factors.items():
            state[name] *= factor
        for before, after, problem in zip(held, self._checks(), state.layout.problems, strict=True):
            if (before & ~after).any():
                raise change.error((), f"these values make no plant. {problem}")
        for name in change.restore:
            self._put_back(name)
        for name, value in checked.lies.items():
            state[name] = value
        if change.control:
            self._take_control()
        for name, value in checked.holds.items():
            state[f"{name}.local"] = 1
            state[f"{name}.followed"] = value
            self._release_drives(name)
        for name in change.without:
            self._take_out(name)
            self._release_drives(name)

    def _checks(self) -> Mask:
        holds: Mask = on_columns(self.run.state.layout.check, self.run.state.x, self.run.state.p)[0] != 0
        return holds

    def _take_out(self, name: str) -> None:
        state = self.run.state
        if name in self.run.compiled.plant.sensors:
            state[f"{name}.failed"] = 1
            self._blind_loops(name, 1)
            return
        self._followed.setdefault(name, state[f"{name}.followed"].copy())
        state[f"{name}.fault"] = 1
        state[f"{name}.followed"] = np.nan
        # A pump that stands gives nothing, whatever its meter last read above the model.
        for meter in drivers_of(self.run.compiled.plant.file, name):
            if f"{meter}.gap" in state:
                state[f"{meter}.gap"] = 0

    def _put_back(self, name: str) -> None:
        state = self.run.state
        is_sensor = name in self.run.compiled.plant.sensors
        state[f"{name}.failed" if is_sensor else f"{name}.fault"] = 0
        self._blind_loops(name, 0)
        for lie, truthful in LIES.items() if is_sensor else ():
            state[lie_drill(name, lie)] = truthful
        if name in self._followed:
            state[f"{name}.followed"] = self._followed.pop(name)

    def _blind_loops(self, sensor: str, is_blind: int) -> None:
        if sensor not in self._snapshot.broken:  # the PLC may well trust a probe that the twin doubts
            for loop in loops_reading(self.run.compiled.plant.file, sensor):
                self.run.state[blind_row(loop)] = is_blind

    def _take_control(self) -> None:
        state = self.run.state
        loop = self.run.loop
        for name, block in loop.compiled.plant.file.actuators.items():
            if block.request and block.mode == "control" and state[f"{name}.local"].any():
                if isinstance(block, Setpoint):
                    state[f"{name}.request"] = self._followed.pop(name, state[f"{name}.followed"])
                state[f"{name}.local"] = 0
                state[f"{name}.followed"] = np.nan
                self._release_drives(name)
                loop.interrupt()

    def _release_drives(self, actuator: str) -> None:
        """A signal that was held at its usual reading must now answer this actuator."""
        for name in drivers_of(self.run.compiled.plant.file, actuator):
            self.run.state[f"{name}.driving"] = np.nan
