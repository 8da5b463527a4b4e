"""A simulated plant joined to the loop."""

import logging
from collections.abc import Mapping

import numpy as np

from twin.engine.system import Floats
from twin.files.schema import names_read
from twin.files.units import Unit, reporting_unit
from twin.loop import Loop
from twin.runs.parking import Parking
from twin.scheduling.full_tick import OfflineSchedule
from twin.tracking.follower import Follower
from twin.world.compiled_plant import Blueprint, Values
from twin.world.model_state import Mask, Solver
from twin.world.simulated_plant import World, check_flows, unsolved

TICKS_TO_HOLD = 20  # of a window of frozen time, where the requests are constants

log = logging.getLogger(__name__)


class Rig:
    """One model serves as plant and twin, unless the plant has a truth that the twin does not know.

    If `tolerant`, a member that cannot go on is given up, and raises nothing.
    """

    def __init__(
        self,
        blueprint: Blueprint,
        members: range = range(1),
        seed: int = 0,
        solver: Solver = "rodas",
        values: Values | None = None,
        *,
        tolerant: bool = False,
    ) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        self.world = World(blueprint, members, seed, solver, values, tolerant=tolerant)
        self.processes = [self.world.process]
        follower = None
        if plant.has_truth:
            model = blueprint.start(len(members), solver, values or {}, is_plant=False, tolerant=tolerant)
            self.processes.append(model)
            follower = Follower(blueprint, self.processes[1], aligned=True)
        self.loop = Loop(blueprint, self.processes[-1], follower, solver, seed)
        self.names = signal_names(blueprint)
        self.acts = bool(blueprint.names["writes"])
        self._idle = not (plant.sensors or plant.file.controllers or self.acts or follower)
        constant = names_read(plant.file.actuators) <= plant.parameters.keys()
        self._holds = constant and not (plant.file.controllers or plant.sbr or follower)
        self._parking: Parking | None = None
        self.scheduler: OfflineSchedule | None = None
        self.world.check()

    @property
    def failed(self) -> Mask:
        plant, model = self.world.process.stepper.failed, self.processes[-1].stepper.failed
        failed = plant if plant is model else plant | model
        return failed & ~self._parking.parked if self._parking else failed

    def failures(self) -> dict[int, Exception]:
        """The error of each member that has failed, by its place in this rig."""
        known, other = self.processes[-1].failures | self.world.process.failures, unsolved()
        return {member: known.get(member, other) for member in np.flatnonzero(self.failed).tolist()}

    def fail(self, members: Mask, error: Exception) -> None:
        for process in self.processes:
            process.fail(members, error)

    def park(self, members: Mask) -> bool:
        """Keep these members as they are now until all are parked or have failed, and say if that is so."""
        self._catch_up()
        self._parking = self._parking or Parking(
            [*self.processes, self.loop.control], self.loop.screen.memory
        )
        if (members | self._parking.parked | self.failed).all() and not self._parking.parked.any():
            self._parking = None
            return True
        self._parking.park(members & ~self.failed & ~self._parking.parked)
        if not (self._parking.parked | self.failed).all():
            return False
        self._parking.release()
        self._parking = None
        for model in self.processes[1:]:
            model["clock.t"] = self.world.time
        return True

    def give_up(self, error: Exception) -> None:
        """Fail the members that are not parked."""
        self.fail(~self.failed & ~self._parking.parked if self._parking else ~self.failed, error)
        self.park(self.failed)

    def unit(self, name: str) -> Unit:
        return reporting_unit(self.blueprint.unit(name))

    def tick(self) -> None:
        if not self._idle:
            writes = (self.scheduler or self.loop).tick(self.world.read())
            if self.acts:
                self.world.write(writes)

    def signals(self) -> Floats:
        """A row for each of `names`."""
        if self._idle:
            return self.world.process.outputs["signals"]
        parts = self.world.process.outputs["signals"], self.loop.screen.used, self.loop.decided["controllers"]
        return np.concatenate(parts)

    def run(self, span: float) -> None:
        """Go on unrecorded, in whole ticks or as near as fits."""
        ticks = max(round(span / self.blueprint.plant.file.tick), 1) if self.acts or self.loop.follower else 1
        needed = (
            min(ticks, TICKS_TO_HOLD) if self._holds and self.world.process["clock.frozen"].any() else ticks
        )
        for _ in range(needed):
            self.tick()
            self.world.advance(span / ticks)
        if needed < ticks:
            self.world.advance(span * (1 - needed / ticks))
        if self._parking:
            check_flows(self.blueprint, self.world.process)
        else:
            self.world.check()

    def set(self, row: str, value: float | Floats) -> None:
        for process in self.processes:
            process[row] = value
            process.settle()

    def move_clock(self, time: float) -> None:
        """Call this moment `time`, and begin the KPIs anew."""
        self._catch_up()
        if self.loop.last_time is not None:
            self.loop.last_time += time - self.world.time
        self.world.time = time
        for process in self.processes:
            process["clock.t"] = time
            process.reset(process.layout.restarting)

    def altered(self) -> dict[str, int]:
        """For each actuator, the most requests of one member that the guard cut down."""
        control, sound = self.loop.control, ~self.failed
        return {
            name: int(control[f"{name}.altered"][sound].max(initial=0))
            for name in self.blueprint.names["shortfall"]
        }

    def warn_of_guard(self) -> None:
        warn_of_guard(self.altered())

    def _catch_up(self) -> None:
        if self.loop.follower:
            self.loop.follower.follow(self.world.read(), self.loop.screen.used)


def signal_names(blueprint: Blueprint) -> list[str]:
    return [*blueprint.names["signals"], *blueprint.plant.sensors, *blueprint.plant.file.controllers]


def warn_of_guard(altered: Mapping[str, int]) -> None:
    for name, count in altered.items():
        if count:
            log.warning("The guard cut %d of the requests to %s down to that actuator's limits.", count, name)
