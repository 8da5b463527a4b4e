"""A simulated plant joined to the loop."""

import logging

import numpy as np

from twin.engine.system import Floats
from twin.files.units import Unit, reporting_unit
from twin.loop import Loop
from twin.tracking.follower import Follower
from twin.world.blueprint import Blueprint, Values
from twin.world.process import Solver
from twin.world.simulated import World

log = logging.getLogger(__name__)


class Rig:
    """One model serves as plant and twin, unless the plant has a truth that the twin does not know."""

    def __init__(
        self,
        blueprint: Blueprint,
        members: range = range(1),
        seed: int = 0,
        solver: Solver = "rodas",
        values: Values | None = None,
    ) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        self.world = World(blueprint, members, seed, solver, values)
        self.processes = [self.world.process]
        follower = None
        if plant.has_truth:
            self.processes.append(blueprint.start(len(members), solver, values or {}, is_plant=False))
            follower = Follower(blueprint, self.processes[1], aligned=True)
        self.loop = Loop(blueprint, self.processes[-1], follower, solver)
        self.names = [*blueprint.names["signals"], *plant.sensors, *plant.file.controllers]
        self.acts = bool(blueprint.names["writes"])
        self._idle = not (plant.sensors or plant.file.controllers or self.acts or follower)
        self.world.check()

    def unit(self, name: str) -> Unit:
        return reporting_unit(self.blueprint.unit(name))

    def tick(self) -> None:
        if not self._idle:
            writes = self.loop.tick(self.world.read())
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
        for _ in range(ticks):
            self.tick()
            self.world.advance(span / ticks)
        self.world.check()

    def set(self, row: str, value: float | Floats) -> None:
        for process in self.processes:
            process[row] = value
            process.settle()

    def move_clock(self, time: float) -> None:
        """Call this moment `time`, and begin the KPIs anew."""
        if self.loop.follower:
            self.loop.follower.follow(self.world.read(), self.loop.screen.used)
        if self.loop.last_time is not None:
            self.loop.last_time += time - self.world.time
        self.world.time = time
        for process in self.processes:
            process["clock.t"] = time
            process.reset(process.layout.restarting)

    def warn_of_guard(self) -> None:
        for name in self.blueprint.names["shortfall"]:
            if count := int(self.loop.control[f"{name}.altered"].max()):
                log.warning(
                    "The guard cut %d of the requests to %s down to that actuator's limits.", count, name
                )
