"""A simulated plant with the twin's loop in control of it. Every offline run and every forecast is one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from twin.control.dose_account import missed_row
from twin.engine.system import Floats
from twin.files.schema import names_read
from twin.files.units import Unit, reporting_unit
from twin.loop import Loop
from twin.tracking.follower import Follower
from twin.world.compiled_plant import CompiledPlant, Values
from twin.world.model_state import Mask, Solver
from twin.world.observation import Observation
from twin.world.simulated_plant import SimulatedPlant, unsolved

TICKS_TO_HOLD = 20  # of a window of frozen time, where the requests are constants


class ClosedLoop:
    """A simulated plant joined to the loop. Only `step` moves it, so no two kinds of run can drift apart.

    One model serves as plant and twin, unless the plant has a truth that the twin does not know; `one_model`
    says otherwise. If `tolerant`, a member that cannot go on is given up, and raises nothing.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        members: range = range(1),
        seed: int = 0,
        solver: Solver = "rodas",
        values: Values | None = None,
        *,
        tolerant: bool = False,
        one_model: bool | None = None,
    ) -> None:
        plant = compiled.plant
        self.compiled = compiled
        self.members = len(members)
        self.simulated = SimulatedPlant(compiled, members, seed, solver, values, tolerant=tolerant)
        self.state = self.simulated.state
        self.states = [self.state]  # the plant's, and then the twin's if it has its own
        follower = None
        if plant.has_truth if one_model is None else not one_model:
            model = compiled.start(len(members), solver, values or {}, is_plant=False, tolerant=tolerant)
            self.states.append(model)
            follower = Follower(compiled, model, aligned=True)
        self.loop = Loop(compiled, self.states[-1], follower, solver, seed)
        self.decide: Callable[[Observation], Floats] = self.loop.tick  # a scheduler puts its full tick here
        self.names = signal_names(compiled)
        self.acts = is_steered(compiled)
        self._needs_ticks = bool(plant.sensors or plant.file.controllers or self.acts or follower)
        constant = names_read(plant.file.actuators) <= plant.parameters.keys()
        self._requests_hold = constant and not (
            plant.file.controllers or plant.sbr or follower or plant.has_switch
        )
        self.simulated.check()

    def step(self, span: float = 0.0, *, tick: bool = True, feed: Callable[[], None] | None = None) -> None:
        """Let `span` days pass, let `feed` set that moment's inputs, and then read, decide and write."""
        if span > 0:
            self.simulated.advance(span)
        if feed:
            feed()
        if tick and self._needs_ticks:
            writes = self.decide(self.simulated.read())
            if self.acts:
                self.simulated.write(writes)

    def repeat(self, ticks: int, length: float, watch: Callable[[], None] | None = None) -> None:
        """Run so many ticks, the first at once, and end when the next is due. `watch` follows each."""
        for count in range(ticks):
            self.step(length if count else 0.0)
            if watch:
                watch()
        self.step(length if ticks else 0.0, tick=False)

    def run(self, span: float, *, check: bool = True) -> None:
        """Go on unrecorded, in whole ticks or as near as fits."""
        ticks = max(round(span / self.compiled.plant.file.tick), 1) if self.acts or self.loop.follower else 1
        holds = self._requests_hold and self.state["clock.frozen"].any()
        needed = min(ticks, TICKS_TO_HOLD) if holds else ticks
        self.repeat(needed, span / ticks)
        self.step(span * (1 - needed / ticks), tick=False)
        if check:
            self.simulated.check()

    def signals(self) -> Floats:
        """A row for each of `names`."""
        modelled = self.state.outputs["signals"]
        if len(modelled) == len(self.names):
            return modelled
        return np.concatenate([modelled, self.loop.screen.used, self.loop.decided["controllers"]])

    def unit(self, name: str) -> Unit:
        return reporting_unit(self.compiled.unit(name))

    def set(self, row: str, value: float | Floats) -> None:
        """Set a row in the plant and in the twin's model."""
        for state in self.states:
            state[row] = value
            state.settle()

    @property
    def failed(self) -> Mask:
        return self.state.stepper.failed | self.states[-1].stepper.failed

    def failures(self) -> dict[int, Exception]:
        """The error of each member that has failed, by its place among these members."""
        known = self.states[-1].failures | self.state.failures
        other = unsolved()
        return {member: known.get(member, other) for member in np.flatnonzero(self.failed).tolist()}

    def fail(self, members: Mask, error: Exception) -> None:
        for state in self.states:
            state.fail(members, error)

    def altered(self) -> dict[str, int]:
        """For each actuator, the most requests of one member that the guard cut down."""
        sound = ~self.failed
        return {
            name: int(self.loop.control[f"{name}.altered"][sound].max(initial=0))
            for name in self.compiled.names["shortfall"]
        }

    def missed(self) -> dict[str, Floats]:
        """For each batch dose, how many that were requested each member has not been given so far."""
        control = self.loop.control
        doses = (name for name in self.compiled.names["shortfall"] if missed_row(name) in control)
        return {name: control[missed_row(name)].copy() for name in doses}

    def catch_up(self) -> None:
        """Bring the twin's own model, which moves only on a tick, up to the plant's time."""
        if self.loop.follower:
            self.loop.follower.follow(self.simulated.read(), self.loop.screen.used)

    def move_clock(self, time: float) -> None:
        """Call this moment `time`, and begin the KPIs anew."""
        self.catch_up()
        if self.loop.last_time is not None:
            self.loop.last_time += time - self.simulated.time
        self.simulated.time = time
        for state in self.states:
            state["clock.t"] = time
            state.reset(state.layout.rows_where(lambda kind: kind.restarts))

    @property
    def arrays(self) -> list[Floats]:
        """All that a tick with ideal sensors leaves to the next. The members lie along the last axis."""
        states = [*self.states, self.loop.control]
        own = [array for state in states for array in (state.x, state.p, state.stepper.step)]
        return [*own, *self.loop.screen.memory]

    @contextmanager
    def undone(self) -> Iterator[None]:
        """For trying a tick. No time may pass within."""
        kept = [(array, array.copy()) for array in self.arrays]
        last_time = self.loop.last_time
        yield
        self.loop.last_time = last_time
        for array, copy in kept:
            array[...] = copy
        for state in self.states:
            state.stepper.observe()

    @contextmanager
    def before_time_zero(self) -> Iterator[None]:
        """For a run-up with ideal sensors, whose end is time zero."""
        ideal = self.simulated.ideal
        self.simulated.ideal = True
        yield
        self.move_clock(0)
        for name in self.compiled.names["shortfall"]:  # what the guard did in the run-up is no news
            self.loop.control[f"{name}.altered"] = 0
        self.simulated.ideal = ideal


def is_steered(compiled: CompiledPlant) -> bool:
    """Whether a tick can change the plant's course: by a write, or by a reading that ends a phase."""
    return bool(compiled.names["writes"]) or any(sbr.varying for sbr in compiled.plant.sbrs.values())


def signal_names(compiled: CompiledPlant) -> list[str]:
    return [*compiled.names["signals"], *compiled.plant.sensors, *compiled.plant.file.controllers]
