"""Futures that branch from a twin's present state. They run on copies, and reach neither plant nor twin."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.schema import Block
from twin.loop import Loop
from twin.plant.actuators import DOSE_PLAN
from twin.plant.schema.control import Dose
from twin.plant.sensors import Quality
from twin.plant.units.sequence import REPORTED_CYCLE
from twin.runs.ready_plan import ReadyPlan
from twin.tracking.unknowns import Unknowns, centred_noise
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, RowGroup, Solver
from twin.world.observation import Observation
from twin.world.simulated_plant import SimulatedPlant


class DailyMedians:
    """The median over the past day of each reading that drives the model, which a future then holds."""

    def __init__(self, compiled: CompiledPlant) -> None:
        sensors = compiled.plant.sensors
        length = min(round(1 / compiled.plant.file.tick), 288)
        self._every = 1 / length
        self._last = -math.inf
        self._past = {
            name: (row, deque[float](maxlen=length))
            for row, (name, sensor) in enumerate(sensors.items())
            if sensor.block.drives
        }

    def see(self, time: float, used: np.ndarray) -> None:
        if time - self._last >= 0.5 * self._every:
            self._last = time
            for row, past in self._past.values():
                if math.isfinite(used[row, 0]):
                    past.append(float(used[row, 0]))

    def now(self) -> dict[str, float]:
        return {
            name: sorted(past)[len(past) // 2] if past else math.nan for name, (_, past) in self._past.items()
        }


def handover(loop: Loop, seen: Observation, medians: Mapping[str, float]) -> dict[str, float]:
    """The rows that turn a model which follows a plant into one that runs by itself.

    A loop in control stays in control. Any other keeps its active setpoint, or doses by the PLC's recipe.
    """
    file = loop.compiled.plant.file
    control = loop.control
    plc = dict(zip(loop.compiled.names["plc"], seen.plc[:, 0].tolist(), strict=True))
    written = dict(zip(loop.compiled.names["writes"], loop.decided["writes"][:, 0].tolist(), strict=True))
    ours = {name for name in file.actuators if plc[f"{name}.allowed"] == 1 and plc[f"{name}.local"] == 0}
    rows = {"role.follows": 0.0, "role.twin_alive": 1.0, "permit": 1.0}
    for name, block in file.actuators.items():
        rows |= {f"{name}.local": name not in ours, f"{name}.followed": math.nan}
        if not isinstance(block, Dose):
            rows[f"{name}.{'request' if name in ours else 'followed'}"] = plc[f"{name}.active"]
            # This tick's request is still on its way to the PLC.
            if name in ours and math.isfinite(request := written.get(f"{name}.request", math.nan)):
                rows[f"{name}.request"] = request
            continue
        rows |= {f"{name}.{part}": 0 for part in ("owned", "pumping", "done")}
        rows |= {f"{name}.ack": plc[f"{name}.ack"] if block.request else -1, f"{name}.cycle": math.nan}
        if name in ours and block.request and control[f"{name}.sent.cycle"][0] == plc[REPORTED_CYCLE]:
            rows |= {f"{name}.latched.{part}": control[f"{name}.sent.{part}"][0] for part in DOSE_PLAN}
            rows |= {f"{name}.owned": 1, f"{name}.ack": plc[REPORTED_CYCLE]}
    for name, value in medians.items():
        driven = file.signals.get(file.sensors[name].drives or "")
        rows[f"{name}.driving"] = math.nan if driven and driven.value.names & ours else value
    return rows


@dataclass(frozen=True)
class Snapshot:
    """A copy of the twin at one tick, safe to use from any thread. Arrays have a column to a member."""

    compiled: CompiledPlant
    time: float
    x: Floats
    p: Floats
    control: Floats  # the controllers' held rows, in one column
    unknowns: Unknowns | None  # what the filter estimates, if the members are its own
    broken: tuple[str, ...] = ()  # sensors that have failed, and actuators that report a fault
    plan: ReadyPlan | None = None


def take_snapshot(
    loop: Loop, seen: Observation, medians: Mapping[str, float], *, mean: bool = False
) -> Snapshot:
    """The filter's members where it runs, unless the `mean` alone is asked for."""
    ensemble = loop.tracker.ensemble if loop.tracker and loop.tracker.seeded and not mean else None
    source = ensemble.state if ensemble else loop.model
    p = source.p.copy()
    for name, value in handover(loop, seen, medians).items():
        p[source.layout.held[name]] = value
    unknowns = ensemble.unknowns if ensemble else None
    broken = _broken(loop, seen)
    return Snapshot(loop.compiled, seen.time, source.x.copy(), p, loop.control.p.copy(), unknowns, broken)


def _broken(loop: Loop, seen: Observation) -> tuple[str, ...]:
    plant = loop.compiled.plant
    plc = loop.compiled.names["plc"]
    qualities = zip(plant.sensors, loop.screen.quality[:, 0].tolist(), strict=True)
    return (
        *(name for name, quality in qualities if quality == Quality.FAILURE),
        *(name for name in plant.file.actuators if seen.plc[plc.index(f"{name}.fault"), 0] == 1),
    )


class ForecastRun:
    """Members with copies of the controllers in the loop. They share one clock.

    Sensors are ideal unless `noisy`. Futures of one seed have the same noise, and wander alike.
    """

    def __init__(
        self, compiled: CompiledPlant, members: int, solver: Solver, seed: int = 0, *, noisy: bool = False
    ) -> None:
        self.simulated = SimulatedPlant(compiled, range(members), seed, solver, tolerant=True)
        self.simulated.ideal = not noisy
        self._seed = seed
        self.loop = Loop(compiled, self.simulated.state, None, solver)
        self.members = members
        self._random = np.random.default_rng([seed, 0xF0])
        self._acts = noisy or bool(compiled.names["writes"])
        self._plan: ReadyPlan | None = None

    def branch(self, snapshot: Snapshot, into: slice = slice(None)) -> None:
        """Start some members from the present. Its own members are repeated as often as it takes."""
        state = self.simulated.state
        control = self.loop.control
        donors = np.arange(len(range(self.members)[into])) % snapshot.x.shape[1]
        state.x[:, into] = snapshot.x[:, donors]
        state.p[:, into] = snapshot.p[:, donors]
        control.p[:, into] = snapshot.control
        state.stepper.failed[into] = control.stepper.failed[into] = False
        self.simulated.time = self.loop.last_time = snapshot.time
        self._plan = snapshot.plan
        state.settle()

    def look(self) -> None:
        """Take a first reading, which a sensor that fails then holds. No controller acts on it."""
        day = self.simulated.time + self.simulated.state["clock.offset"].item(0)
        self.loop.screen.update(self.simulated.read(), day, 0.0)

    def switched(self, compiled: CompiledPlant, solver: Solver) -> "ForecastRun":
        """These members under another strategy, which takes over without a bump. Use them no further."""
        new = ForecastRun(compiled, self.members, solver, self._seed, noisy=not self.simulated.ideal)
        _carry(self.simulated.state, new.simulated.state)
        _carry(self.loop.control, new.loop.control)
        new.simulated.time = self.simulated.time
        new.loop.last_time = self.loop.last_time
        new._random = self._random
        new._plan = self._plan
        ours, theirs = (one.plant.file.sensors for one in (self.loop.compiled, compiled))
        if _as_written(ours) == _as_written(theirs):
            new.simulated._instruments = self.simulated._instruments
            new.loop.screen = self.loop.screen
        else:
            new.look()
        new.loop.interrupt()
        return new

    def wander(self, unknowns: Unknowns, span: float) -> None:
        """Let what the filter estimates go on changing at random, as it does in the filter."""
        rows = RowGroup(self.simulated.state, unknowns.rows)
        rows.put(
            unknowns.wander(rows.get(), centred_noise(self._random, len(unknowns.rows), self.members), span)
        )

    def step(self, span: float) -> None:
        """Advance, and let the controllers act."""
        self.simulated.advance(span)
        if self._plan:
            self._plan.impose(self.loop, self.simulated.time)
        if self._acts:
            self.simulated.write(self.loop.tick(self.simulated.read()))


def _carry(old: ModelState, new: ModelState) -> None:
    """Rows go over by name. Those that only the new one has start from their initial values."""
    rows = [*new.layout.states, *new.layout.held]
    shared = [row for row in rows if row in old]
    RowGroup(new, shared).put(RowGroup(old, shared).get())
    new.stepper.failed[:] = old.stepper.failed
    new.stepper.step[:] = old.stepper.step
    new.reset(row for row in rows if row not in old)


def _as_written(sensors: Mapping[str, Block]) -> list[object]:
    return [
        (name, block._place and block._place[0].part(block._place[1]).data) for name, block in sensors.items()
    ]
