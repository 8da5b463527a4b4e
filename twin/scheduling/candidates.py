"""Candidate plans, run side by side from the twin's present with the controllers in the loop."""

import math
from collections.abc import Mapping
from dataclasses import replace
from threading import Event

import numpy as np

from twin.control.objective import unit_of
from twin.control.planning import EXPIRES, REQUIRED, steered
from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.plant.schema.control import Setpoint
from twin.runs.snapshot import Futures, Present
from twin.world.model_state import Solver

INSTANT = 1e-6  # days before a period's end at which its KPIs are read, since the end resets them
SUBSETS = 256  # that are tried for the one most like the whole ensemble
TERMINAL = "terminal cost"


def thinned(present: Present, count: int) -> Present:
    """Some of the members, chosen so that their mean and spread are near those of all."""
    if present.x.shape[1] <= count:
        return present
    rows = np.vstack([present.x, present.p])
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[rows.std(axis=1) > 1e-6 * np.abs(rows).mean(axis=1)]
    scores = (rows - rows.mean(axis=1, keepdims=True)) / rows.std(axis=1, keepdims=True)
    subsets = np.random.default_rng(0).random((SUBSETS, rows.shape[1])).argsort(axis=1)[:, :count]
    chosen = scores[:, subsets]
    best = subsets[(chosen.mean(axis=2) ** 2 + (chosen.std(axis=2) - 1) ** 2 / 4).sum(axis=0).argmin()]
    return replace(present, x=present.x[:, best], p=present.p[:, best])


class Runs:
    """Plans that start at `begins`, or with None at the next cycle. Setting `given_up` ends the work."""

    def __init__(self, present: Present, begins: float | None, solver: Solver, given_up: Event) -> None:
        self._blueprint, self._plant = present.blueprint, present.blueprint.plant
        assert self._plant.file.scheduler
        self._block, self._solver, self._given_up = self._plant.file.scheduler, solver, given_up
        self._tick, self._futures = self._plant.file.tick, dict[int, Futures]()
        present = thinned(present, self._block.members)
        self.members = present.x.shape[1]
        lead = Futures(self._blueprint, self.members, solver)
        lead.branch(present)
        self._lead_in(lead, begins)
        process = lead.world.process
        self._length = float(process.outputs["period"][0, 0]) if self._block.at else self._block.horizon
        self.periods = max(round(self._block.horizon / self._length), 1)
        self._start = replace(present, time=lead.world.time, x=process.x, p=process.p)
        self._control = lead.loop.control.p
        self.simulated = 0  # periods of one member

    def run(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """KPIs and limits in their own units, shaped (periods, candidates, members).

        A candidate whose values are NaN stands for the ordinary controllers.
        """
        count = len(first := next(iter(values.values())))
        futures = self._branch(count)
        for name, row in values.items():
            futures.loop.control[f"plan.{name}"] = np.repeat(row, self.members)
        futures.loop.control[EXPIRES] = np.repeat(np.where(np.isnan(first), -1e300, 1e300), self.members)
        periods = [self._period(futures) for _ in range(self.periods)]
        self.simulated += self.periods * futures.members
        failed = futures.world.process.stepper.failed
        return {
            name: np.where(failed, np.nan, [period[name] for period in periods]).reshape(
                self.periods, count, self.members
            )
            for name in periods[0]
        }

    def _lead_in(self, futures: Futures, begins: float | None) -> None:
        """Up to the plan's start, where the tick is left to the candidates."""
        world, process = futures.world, futures.world.process
        cycle = process[f"{self._plant.sbr[0]}.cycle"] if self._plant.sbr else np.zeros(1)
        now, latest = cycle[0], world.time + 2 * process.outputs["period"][0, 0] if begins is None else begins
        while world.time < latest - 1e-9:
            span = min(latest - world.time, process.outputs["wait"][0, 0] if begins is None else math.inf)
            world.advance(min(self._tick, span))
            if process.stepper.failed.any():
                raise RunError("the model's equations failed before the plan's start")
            if cycle[0] != now if begins is None else world.time >= latest - 1e-9:
                break
            world.write(futures.loop.tick(world.read()))
        if begins is None and cycle[0] == now:
            raise RunError("the SBR is on hold, so its next cycle has no start")
        self._take_control(futures)

    def _take_control(self, futures: Futures) -> None:
        """A plan says what to do if the twin is let, so it is advice where the twin only advises."""
        process = futures.world.process
        for name in steered(self._plant):
            if isinstance(self._plant.file.actuators[name], Setpoint):
                held, request = process[f"{name}.followed"], process[f"{name}.request"]
                request[:] = np.where(np.isfinite(held), held, request)
            process[f"{name}.local"], process[f"{name}.followed"] = 0, math.nan
        process["period.mean_from"], futures.loop.control[REQUIRED] = math.nan, 0

    def _branch(self, count: int) -> Futures:
        if count not in self._futures:
            self._futures[count] = Futures(self._blueprint, count * self.members, self._solver)
        futures = self._futures[count]
        futures.branch(replace(self._start, control=np.tile(self._control, count)))
        futures.loop.last_time = self._start.time - self._tick
        return futures

    def _period(self, futures: Futures) -> dict[str, Floats]:
        world, process, names = futures.world, futures.world.process, self._blueprint.names
        process.reset(row for row in process.layout.restarting if row.startswith("period."))
        world.write(futures.loop.tick(world.read()))
        steps = max(round(self._length / self._tick), 1)
        for step in range(1, steps + 1):
            if self._given_up.is_set():
                raise RunError("it was given up")
            futures.step(self._length / steps - INSTANT * (step == steps))
        rows = dict(zip(self._plant.file.kpis, process.outputs["kpis_so_far"].copy(), strict=True))
        rows |= dict(zip(names["plan"], futures.loop.decided["plan"].copy(), strict=True))
        world.advance(INSTANT)
        return {
            name: row if name == TERMINAL else unit_of(self._plant, self._block, name).outward(row)
            for name, row in rows.items()
        }
