"""A simulated plant joined to the loop."""

import logging
from collections.abc import Callable, Mapping

import numpy as np

from twin.engine.system import Floats
from twin.files.schema import names_read
from twin.files.units import Unit, reporting_unit
from twin.loop import Loop
from twin.runs.parking import Parking
from twin.tracking.follower import Follower
from twin.world.compiled_plant import CompiledPlant, Values
from twin.world.model_state import Mask, Solver
from twin.world.observation import Observation
from twin.world.simulated_plant import SimulatedPlant, check_flows, unsolved

TICKS_TO_HOLD = 20  # of a window of frozen time, where the requests are constants

log = logging.getLogger(__name__)


class ClosedLoop:
    """One model serves as plant and twin, unless the plant has a truth that the twin does not know.

    If `tolerant`, a member that cannot go on is given up, and raises nothing.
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
    ) -> None:
        self.compiled = compiled
        plant = compiled.plant
        self.simulated = SimulatedPlant(compiled, members, seed, solver, values, tolerant=tolerant)
        self.states = [self.simulated.state]
        follower = None
        if plant.has_truth:
            model = compiled.start(len(members), solver, values or {}, is_plant=False, tolerant=tolerant)
            self.states.append(model)
            follower = Follower(compiled, self.states[1], aligned=True)
        self.loop = Loop(compiled, self.states[-1], follower, solver, seed)
        self.names = signal_names(compiled)
        self.acts = bool(compiled.names["writes"])
        self._idle = not (plant.sensors or plant.file.controllers or self.acts or follower)
        constant = names_read(plant.file.actuators) <= plant.parameters.keys()
        self._holds = constant and not (plant.file.controllers or plant.sbr or follower)
        self._parking: Parking | None = None
        self.decide: Callable[[Observation], Floats] = self.loop.tick
        self.simulated.check()

    @property
    def failed(self) -> Mask:
        plant = self.simulated.state.stepper.failed
        model = self.states[-1].stepper.failed
        failed = plant if plant is model else plant | model
        return failed & ~self._parking.parked if self._parking else failed

    def failures(self) -> dict[int, Exception]:
        """The error of each member that has failed, by its place in this rig."""
        known = self.states[-1].failures | self.simulated.state.failures
        other = unsolved()
        return {member: known.get(member, other) for member in np.flatnonzero(self.failed).tolist()}

    def fail(self, members: Mask, error: Exception) -> None:
        for state in self.states:
            state.fail(members, error)

    def park(self, members: Mask) -> bool:
        """Keep these members as they are now until all are parked or have failed, and say if that is so."""
        self._catch_up()
        self._parking = self._parking or Parking([*self.states, self.loop.control], self.loop.screen.memory)
        if (members | self._parking.parked | self.failed).all() and not self._parking.parked.any():
            self._parking = None
            return True
        self._parking.park(members & ~self.failed & ~self._parking.parked)
        if not (self._parking.parked | self.failed).all():
            return False
        self._parking.release()
        self._parking = None
        for model in self.states[1:]:
            model["clock.t"] = self.simulated.time
        return True

    def give_up(self, error: Exception) -> None:
        """Fail the members that are not parked."""
        self.fail(~self.failed & ~self._parking.parked if self._parking else ~self.failed, error)
        self.park(self.failed)

    def unit(self, name: str) -> Unit:
        return reporting_unit(self.compiled.unit(name))

    def tick(self) -> None:
        if not self._idle:
            writes = self.decide(self.simulated.read())
            if self.acts:
                self.simulated.write(writes)

    def signals(self) -> Floats:
        """A row for each of `names`."""
        if self._idle:
            return self.simulated.state.outputs["signals"]
        parts = (
            self.simulated.state.outputs["signals"],
            self.loop.screen.used,
            self.loop.decided["controllers"],
        )
        return np.concatenate(parts)

    def run(self, span: float) -> None:
        """Go on unrecorded, in whole ticks or as near as fits."""
        ticks = max(round(span / self.compiled.plant.file.tick), 1) if self.acts or self.loop.follower else 1
        needed = (
            min(ticks, TICKS_TO_HOLD) if self._holds and self.simulated.state["clock.frozen"].any() else ticks
        )
        for _ in range(needed):
            self.tick()
            self.simulated.advance(span / ticks)
        if needed < ticks:
            self.simulated.advance(span * (1 - needed / ticks))
        if self._parking:
            check_flows(self.compiled, self.simulated.state)
        else:
            self.simulated.check()

    def set(self, row: str, value: float | Floats) -> None:
        for state in self.states:
            state[row] = value
            state.settle()

    def move_clock(self, time: float) -> None:
        """Call this moment `time`, and begin the KPIs anew."""
        self._catch_up()
        if self.loop.last_time is not None:
            self.loop.last_time += time - self.simulated.time
        self.simulated.time = time
        for state in self.states:
            state["clock.t"] = time
            state.reset(state.layout.restarting)

    def altered(self) -> dict[str, int]:
        """For each actuator, the most requests of one member that the guard cut down."""
        control = self.loop.control
        sound = ~self.failed
        return {
            name: int(control[f"{name}.altered"][sound].max(initial=0))
            for name in self.compiled.names["shortfall"]
        }

    def warn_of_guard(self) -> None:
        warn_of_guard(self.altered())

    def _catch_up(self) -> None:
        if self.loop.follower:
            self.loop.follower.follow(self.simulated.read(), self.loop.screen.used)


def signal_names(compiled: CompiledPlant) -> list[str]:
    return [*compiled.names["signals"], *compiled.plant.sensors, *compiled.plant.file.controllers]


def warn_of_guard(altered: Mapping[str, int]) -> None:
    for name, count in altered.items():
        if count:
            log.warning("The guard cut %d of the requests to %s down to that actuator's limits.", count, name)
