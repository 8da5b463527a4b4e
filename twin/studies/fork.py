"""Futures that branch from a twin's present state. They run on copies, and reach neither plant nor twin."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from twin.loop import Loop
from twin.plant.actuators import DOSE_PLAN
from twin.plant.blocks.control import Dose
from twin.tracking.unknowns import Unknowns, centred_noise
from twin.world.blueprint import Blueprint
from twin.world.observation import Observation
from twin.world.process import Process, Rows, Solver
from twin.world.simulated import World

Columns = int | slice


class Usual:
    """The median over the past day of each reading that drives the model, which a future then holds."""

    def __init__(self, blueprint: Blueprint) -> None:
        sensors, length = blueprint.plant.sensors, min(round(1 / blueprint.plant.file.tick), 288)
        self._every, self._last = 1 / length, -math.inf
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

    def medians(self) -> dict[str, float]:
        return {
            name: sorted(past)[len(past) // 2] if past else math.nan for name, (_, past) in self._past.items()
        }


def handover(loop: Loop, seen: Observation, usual: Mapping[str, float]) -> dict[str, float]:
    """The rows that turn a model which follows a plant into one that runs by itself.

    A loop in control stays in control. Any other keeps its active setpoint, or doses by the PLC's recipe.
    """
    file, control = loop.blueprint.plant.file, loop.control
    plc = dict(zip(loop.blueprint.names["plc"], seen.plc[:, 0].tolist(), strict=True))
    ours = {name for name in file.actuators if plc[f"{name}.allowed"] == 1 and plc[f"{name}.local"] == 0}
    rows = {"role.follows": 0.0, "role.twin_alive": 1.0, "permit": 1.0}
    for name, block in file.actuators.items():
        rows |= {f"{name}.local": name not in ours, f"{name}.followed": math.nan}
        if not isinstance(block, Dose):
            rows[f"{name}.{'request' if name in ours else 'followed'}"] = plc[f"{name}.active"]
            continue
        rows |= {f"{name}.{part}": 0 for part in ("owned", "pumping", "done")}
        rows |= {f"{name}.ack": plc[f"{name}.ack"] if block.request else -1, f"{name}.cycle": math.nan}
        if name in ours and block.request and control[f"{name}.sent.cycle"][0] == plc["sequence.cycle"]:
            rows |= {f"{name}.latched.{part}": control[f"{name}.sent.{part}"][0] for part in DOSE_PLAN}
            rows |= {f"{name}.owned": 1, f"{name}.ack": plc["sequence.cycle"]}
    for name, value in usual.items():
        driven = file.signals.get(file.sensors[name].drives or "")
        rows[f"{name}.driving"] = math.nan if driven and driven.value.names & ours else value
    return rows


class Futures:
    """Members with copies of the controllers in the loop. They share one clock."""

    def __init__(self, blueprint: Blueprint, members: int, solver: Solver, seed: int = 0) -> None:
        self.world = World(blueprint, range(members), seed, solver, tolerant=True)
        self.world.ideal = True
        self.loop = Loop(blueprint, self.world.process, None, solver)
        self.members, self._random = members, np.random.default_rng([seed, 0xF0])
        self._acts = bool(blueprint.names["writes"])

    def branch(self, model: Process, control: Process, rows: Mapping[str, float], into: Columns) -> None:
        """Copy a model and its controllers into some members, with the rows of `handover`."""
        columns = slice(into, into + 1) if isinstance(into, int) else into
        process = self.world.process
        for source, target in ((model, process), (control, self.loop.control)):
            target.x[:, columns], target.p[:, columns] = source.x, source.p
            target.stepper.failed[columns] = False
        for name, value in rows.items():
            process[name][columns] = value
        self.world.time = self.loop.last_time = float(model["clock.t"][0])
        process.settle()

    def wander(self, unknowns: Unknowns, span: float) -> None:
        """Let what the filter estimates go on changing at random, as it does in the filter."""
        rows = Rows(self.world.process, unknowns.rows)
        rows.put(
            unknowns.wander(rows.get(), centred_noise(self._random, len(unknowns.rows), self.members), span)
        )

    def step(self, span: float) -> None:
        """Advance, and let the controllers act."""
        self.world.advance(span)
        if self._acts:
            self.world.write(self.loop.tick(self.world.read()))
