"""The model's forecasts from many past moments, which advance with the plant's clock.

They share the members axis, and none is told anything after its start, but the inputs that are `known`.
"""

import math
from collections.abc import Collection

import numpy as np

from twin.forecasting.forecast_run import ForecastRun
from twin.forecasting.scoring.known_inputs import KnownInputs
from twin.loop import Loop
from twin.runs.snapshot import DailyMedians, take_snapshot
from twin.tracking.recent_values import RecentValues
from twin.world.model_state import Solver
from twin.world.observation import Observation

MAX_FORECASTS = 300  # under way at once
GAP = 12  # ticks; a silence that is longer, and outlasts the horizon too, ends those under way


class ForecastsUnderWay:
    """Each member is one forecast. A new one takes the oldest's place `every` so many days."""

    def __init__(
        self,
        loop: Loop,
        medians: DailyMedians,
        horizons: list[float],
        every: float,
        solver: Solver,
        known: Collection[str] = (),
    ) -> None:
        plant = loop.compiled.plant
        self._loop = loop
        self._medians = medians
        self._tick = plant.file.tick
        self._longest = max(horizons)
        # Forecasts start on ticks. Begun too often, they would lose their place before they are due.
        ticks = max(
            round(every / self._tick), math.ceil(self._longest / MAX_FORECASTS / self._tick - 1e-6), 1
        )
        self.every = ticks * self._tick
        members = math.ceil(self._longest / self.every - 1e-6) + 2
        self._forecast_run = ForecastRun(loop.compiled, members, solver)
        self._known = KnownInputs(plant.file, known, loop.model, self._forecast_run.state)
        self._left_to_plc = [self._forecast_run.state[f"{name}.local"] for name in plant.file.actuators]
        delays = [min(sensor.delay, self._longest) for sensor in plant.sensors.values()]
        self._past = RecentValues(delays, self._tick, members)
        self.origins = np.full(members, math.nan)
        self._offsets = np.zeros((len(delays), members))
        self._pending = {horizon: np.zeros(members, bool) for horizon in horizons}
        self._next = 0
        self._time = -math.inf
        self._started = -math.inf

    def advance(self, seen: Observation) -> dict[float, list[int]]:
        """By horizon, the members that come due now. One that fell due between two ticks is dropped."""
        span = seen.time - self._time
        self._time = seen.time
        if span > max(GAP * self._tick, min(self._longest, MAX_FORECASTS * self._tick)):
            self._restart(seen)
        elif span > 0:
            steps = max(round(span / self._tick), 1)
            self._known.give_actuators()
            # Where the twin is in control in no forecast, its controllers move nothing.
            acts = not all(row.all() for row in self._left_to_plc)
            for _ in range(steps):
                self._forecast_run.step(span / steps, tick=acts)
            self._known.give_readings()
        self._past.add(seen.time, self._forecast_run.state.outputs["probes"])
        ages = seen.time - self.origins
        due = {}
        for horizon, pending in self._pending.items():
            members = np.flatnonzero(pending & (ages >= horizon - self._tick / 2))
            pending[members] = False
            due[horizon] = [member for member in members.tolist() if ages[member] <= horizon + self._tick]
        return due

    def reading(self, row: int, member: int, time: float) -> float:
        """What this forecast has a sensor read of the plant at a recent time; NaN for one that is too old."""
        values = self._past.at(row, time) if time >= self.origins[member] - 1e-8 else None
        return math.nan if values is None else float(values[member] + self._offsets[row, member])

    def start_if_due(self, seen: Observation) -> int | None:
        """The member that now starts from the twin's present."""
        if seen.time - self._started < self.every - self._tick / 2:
            return None
        member = self._next
        self._next = (member + 1) % len(self.origins)
        self._branch(seen, slice(member, member + 1))
        self._started = seen.time
        self.origins[member] = seen.time
        if self._loop.tracker:
            self._offsets[:, member] = self._loop.tracker.ensemble.offsets[: len(self._offsets)].mean(axis=1)
        for pending in self._pending.values():
            pending[member] = True
        return member

    def _branch(self, seen: Observation, into: slice) -> None:
        self._forecast_run.branch(take_snapshot(self._loop, seen, self._medians.now(), mean=True), into)
        self._known.give_readings()

    def _restart(self, seen: Observation) -> None:
        self._branch(seen, slice(None))
        self._past.clear()
        for pending in self._pending.values():
            pending[:] = False
