"""A run that branches from a snapshot of the twin. It works on copies, and reaches neither plant nor twin."""

from collections.abc import Mapping

import numpy as np

from twin.engine.system import Floats
from twin.files.schema import Block
from twin.runs.closed_loop import ClosedLoop
from twin.runs.ready_plan import ReadyPlan
from twin.runs.snapshot import Snapshot
from twin.tracking.kpi_rows import begin_edited_kpis
from twin.tracking.unknowns import Unknowns, centred_noise
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, RowGroup, Solver
from twin.world.observation import Observation


class ForecastRun(ClosedLoop):
    """A closed loop whose members start from the twin's present, with copies of its controllers.

    Sensors are ideal unless `noisy`. Runs of one seed have the same noise, and wander alike.
    """

    def __init__(
        self, compiled: CompiledPlant, members: int, solver: Solver, seed: int = 0, *, noisy: bool = False
    ) -> None:
        super().__init__(compiled, range(members), seed, solver, tolerant=True, one_model=True)
        self.simulated.ideal = not noisy
        self.decide = self._tick_with_plan
        self._needs_ticks = noisy or self.acts  # ideal readings that steer nothing are not worth a tick
        self._seed = seed
        self._random = np.random.default_rng([seed, 0xF0])
        self._plan: ReadyPlan | None = None
        sensors = compiled.plant.file.sensors
        self._meters = [self.state[f"{name}.driving"] for name in sensors if sensors[name].future == "model"]

    def branch(self, snapshot: Snapshot, into: slice = slice(None)) -> None:
        """Start some members from the snapshot. Its own members are repeated as often as it takes."""
        state = self.state
        control = self.loop.control
        donors = np.arange(len(range(self.members)[into])) % snapshot.x.shape[1]
        state.x[:, into] = snapshot.x[:, donors]
        state.p[:, into] = snapshot.p[:, donors]
        control.p[:, into] = snapshot.control
        state.stepper.failed[into] = control.stepper.failed[into] = False
        self.simulated.time = self.loop.last_time = snapshot.time
        self._plan = snapshot.plan
        state.settle()
        # Only now, as settling has lined up each member's own loop, pattern or schedule with its meter.
        if self._meters:
            for reading in self._meters:
                reading[into] = np.nan
            state.settle()

    def look(self) -> None:
        """Take a first reading, which a sensor that fails then holds. No controller acts on it."""
        day = self.simulated.time + self.state["clock.offset"].item(0)
        self.loop.screen.update(self.simulated.read(), day, 0.0)

    def switched(self, compiled: CompiledPlant, solver: Solver) -> "ForecastRun":
        """These members under another strategy, which takes over without a bump. Use them no further."""
        new = ForecastRun(compiled, self.members, solver, self._seed, noisy=not self.simulated.ideal)
        _carry(self.state, new.state)
        begin_edited_kpis(new.state, self.state.values(self.state.layout.kinds))
        _carry(self.loop.control, new.loop.control)
        new.simulated.time = self.simulated.time
        new.loop.last_time = self.loop.last_time
        new._random = self._random
        new._plan = self._plan
        if _are_alike(self.compiled.plant.file.sensors, compiled.plant.file.sensors):
            new.simulated.instruments = self.simulated.instruments
            new.loop.screen = self.loop.screen
        else:
            new.look()
        for section in ("controllers", "actuators"):
            old, now = (getattr(one.plant.file, section) for one in (self.compiled, compiled))
            if not _are_alike(old, now):  # controllers that stay as they are go on undisturbed
                new.loop.interrupt()
        return new

    def wander(self, unknowns: Unknowns, span: float) -> None:
        """Let what the filter estimates go on changing at random, as it does in the filter."""
        rows = RowGroup(self.state, unknowns.rows)
        noise = centred_noise(self._random, len(unknowns.rows), self.members)
        rows.put(unknowns.wander(rows.get(), noise, span))

    def _tick_with_plan(self, seen: Observation) -> Floats:
        if self._plan:
            self._plan.impose(self.loop, seen.time)
        return self.loop.tick(seen)


def _carry(old: ModelState, new: ModelState) -> None:
    """Rows go over by name. Those that only the new one has start from their initial values."""
    rows = new.layout.kinds
    shared = [row for row in rows if row in old]
    RowGroup(new, shared).put(RowGroup(old, shared).get())
    new.stepper.failed[:] = old.stepper.failed
    new.stepper.step[:] = old.stepper.step
    new.reset(row for row in rows if row not in old)


def _are_alike(old: Mapping[str, Block], new: Mapping[str, Block]) -> bool:
    return list(old) == list(new) and all(old[name].as_written() == new[name].as_written() for name in old)
