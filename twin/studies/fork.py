"""Futures that branch from a twin's present state. They run on copies, and reach neither plant nor twin."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.loop import Loop
from twin.plant.actuators import DOSE_PLAN
from twin.plant.blocks.control import Dose
from twin.tracking.unknowns import Unknowns, centred_noise
from twin.world.blueprint import Blueprint
from twin.world.observation import Observation
from twin.world.process import Rows, Solver
from twin.world.simulated import World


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


@dataclass(frozen=True)
class Present:
    """A copy of the twin at one tick, safe to use from any thread. Arrays have a column to a member."""

    blueprint: Blueprint
    time: float
    x: Floats
    p: Floats
    control: Floats  # the controllers' held rows, in one column
    unknowns: Unknowns | None  # what the filter estimates, if the members are its own


def take_present(loop: Loop, seen: Observation, usual: Mapping[str, float], *, mean: bool = False) -> Present:
    """The filter's members where it runs, unless the `mean` alone is asked for."""
    ensemble = loop.tracker.ensemble if loop.tracker and loop.tracker.seeded and not mean else None
    source = ensemble.process if ensemble else loop.model
    p = source.p.copy()
    for name, value in handover(loop, seen, usual).items():
        p[source.layout.held[name]] = value
    unknowns = ensemble.unknowns if ensemble else None
    return Present(loop.blueprint, seen.time, source.x.copy(), p, loop.control.p.copy(), unknowns)


class Futures:
    """Members with copies of the controllers in the loop, on ideal sensors. They share one clock."""

    def __init__(self, blueprint: Blueprint, members: int, solver: Solver, seed: int = 0) -> None:
        self.world = World(blueprint, range(members), seed, solver, tolerant=True)
        self.world.ideal = True
        self.loop = Loop(blueprint, self.world.process, None, solver)
        self.members, self._random = members, np.random.default_rng([seed, 0xF0])
        self._acts = bool(blueprint.names["writes"])

    def branch(self, present: Present, into: slice = slice(None)) -> None:
        """Start some members from the present. Its own members are repeated as often as it takes."""
        process, control = self.world.process, self.loop.control
        donors = np.arange(len(range(self.members)[into])) % present.x.shape[1]
        process.x[:, into], process.p[:, into] = present.x[:, donors], present.p[:, donors]
        control.p[:, into] = present.control
        process.stepper.failed[into] = control.stepper.failed[into] = False
        self.world.time = self.loop.last_time = present.time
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
