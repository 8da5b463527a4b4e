"""Candidate plans, run side by side from the twin's present with the controllers in the loop."""

import math
from collections.abc import Mapping
from dataclasses import replace
from threading import Event

import numpy as np

from twin.control.objective import planned_sbr, unit_of
from twin.control.planning import FOR_EVER, LAPSED, REQUIRED, TERMINAL, steered
from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.forecasting.forecast_run import ForecastRun
from twin.plant.schema.control import Setpoint
from twin.runs.ready_plan import put_in_force
from twin.runs.snapshot import Snapshot
from twin.scheduling.amounts_given import AmountsGiven
from twin.world.model_state import Solver

INSTANT = 1e-6  # days before a period's end at which its KPIs are read, since the end resets them
SUBSETS = 256  # that are tried for the one most like the whole ensemble
ON_HOLD = "the SBR is on hold, so its next cycle has no start"


def thinned(snapshot: Snapshot, count: int) -> Snapshot:
    """Some of the members, chosen so that their mean and spread are near those of all."""
    if snapshot.x.shape[1] <= count:
        return snapshot
    rows = np.vstack([snapshot.x, snapshot.p])
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[rows.std(axis=1) > 1e-6 * np.abs(rows).mean(axis=1)]
    scores = (rows - rows.mean(axis=1, keepdims=True)) / rows.std(axis=1, keepdims=True)
    subsets = np.random.default_rng(0).random((SUBSETS, rows.shape[1])).argsort(axis=1)[:, :count]
    chosen = scores[:, subsets]
    best = subsets[(chosen.mean(axis=2) ** 2 + (chosen.std(axis=2) - 1) ** 2 / 4).sum(axis=0).argmin()]
    return replace(snapshot, x=snapshot.x[:, best], p=snapshot.p[:, best])


class CandidateRuns:
    """Runs candidate plans side by side.

    Plans that start at `begins`, or with None at the next cycle. Setting `given_up` ends the work.
    """

    def __init__(self, snapshot: Snapshot, begins: float | None, solver: Solver, given_up: Event) -> None:
        self._compiled = snapshot.compiled
        self._plant = snapshot.compiled.plant
        assert self._plant.file.scheduler
        self._block = self._plant.file.scheduler
        self._sbr = planned_sbr(self._plant)
        self._solver = solver
        self._given_up = given_up
        self._tick = self._plant.file.tick
        self._runs = dict[int, ForecastRun]()
        snapshot = thinned(snapshot, self._block.members)
        self.members = snapshot.x.shape[1]
        lead = ForecastRun(self._compiled, self.members, solver)
        lead.branch(snapshot)
        state = lead.state
        for name in set(snapshot.broken) & set(self._plant.phase_sensors):
            state[f"{name}.failed"] = 1
        # Where cycles differ in length, each member comes to the plan's start in its own time.
        if self._sbr and self._sbr.varying:
            self._require_running(lead)
            self._take_control(lead)
        else:
            self._lead_in(lead, begins)
        self._length = self._of_cycle(lead, "cycle_lengths") if self._sbr else self._block.horizon
        self.periods = max(round(self._block.horizon / self._length), 1)
        self._start = replace(snapshot, time=lead.simulated.time, x=state.x, p=state.p)
        self._control = lead.loop.control.p
        self.periods_run = 0  # counted for each member

    def run(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """KPIs and limits in their own units, shaped (periods, candidates, members).

        A candidate whose values are NaN stands for the ordinary controllers.
        """
        count = len(next(iter(values.values())))
        return self._run(self._branch(count), values, np.zeros(count), None)

    def compare(
        self, plan: Mapping[str, float], *, with_recipe: bool
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The plan, the ordinary controllers and, if asked for, the PLC's own recipe, as candidates.

        It gives the same as `run`, and by actuator what each candidate gives in a period.
        """
        on_recipe = np.array([0.0, 0.0, 1.0] if with_recipe else [0.0, 0.0])
        count = len(on_recipe)
        values = {name: np.array([value, math.nan, math.nan][:count]) for name, value in plan.items()}
        forecast_run = self._branch(count)
        given = AmountsGiven(forecast_run)
        results = self._run(forecast_run, values, on_recipe, given)
        amounts = given.of_a_period(self.periods)
        return results, {name: own.reshape(count, -1).mean(axis=1) for name, own in amounts.items()}

    def _run(
        self,
        forecast_run: ForecastRun,
        values: Mapping[str, Floats],
        on_recipe: Floats,
        given: AmountsGiven | None,
    ) -> dict[str, Floats]:
        count = len(first := next(iter(values.values())))
        # Where a plan is required and there is none, the twin asks for nothing.
        required = np.repeat(on_recipe, self.members)
        planned = {name: np.repeat(row, self.members) for name, row in values.items()}
        until = np.repeat(np.where(np.isnan(first), LAPSED, FOR_EVER), self.members)
        if self._sbr and self._sbr.varying:
            periods = self._cycles(forecast_run, planned, until, required, given)
        else:
            put_in_force(forecast_run.loop, planned, until)
            forecast_run.loop.control[REQUIRED] = required
            periods = [self._period(forecast_run, given) for _ in range(self.periods)]
        self.periods_run += self.periods * forecast_run.members
        failed = forecast_run.state.stepper.failed
        return {
            name: np.where(failed, np.nan, [period[name] for period in periods]).reshape(
                self.periods, count, self.members
            )
            for name in periods[0]
        }

    def _lead_in(self, forecast_run: ForecastRun, begins: float | None) -> None:
        """Up to the plan's start, where the tick is left to the candidates."""
        simulated = forecast_run.simulated
        state = forecast_run.state
        cycle = state[f"{self._sbr.name}.cycle"] if self._sbr else np.zeros(1)
        now = cycle[0]
        latest = (
            simulated.time + 2 * self._of_cycle(forecast_run, "cycle_lengths") if begins is None else begins
        )
        while simulated.time < latest - 1e-9:
            span = min(latest - simulated.time, state.outputs["wait"][0, 0] if begins is None else math.inf)
            forecast_run.step(min(self._tick, span), tick=False)
            if state.stepper.failed.any():
                raise RunError("the model's equations failed before the plan's start")
            has_arrived = cycle[0] != now if begins is None else simulated.time >= latest - 1e-9
            if has_arrived:
                break
            forecast_run.step()
        if begins is None and cycle[0] == now:
            raise RunError(ON_HOLD)
        self._take_control(forecast_run)

    def _of_cycle(self, forecast_run: ForecastRun, group: str) -> float:
        assert self._sbr
        return float(forecast_run.state.outputs[group][list(self._plant.sbrs).index(self._sbr.name), 0])

    def _require_running(self, forecast_run: ForecastRun) -> None:
        assert self._sbr
        if forecast_run.state[f"{self._sbr.name}.hold"].any():
            raise RunError(ON_HOLD)

    def _take_control(self, forecast_run: ForecastRun) -> None:
        """A plan says what to do if the twin is let, so it is advice where the twin only advises."""
        state = forecast_run.state
        for name in steered(self._plant):
            if isinstance(self._plant.file.actuators[name], Setpoint):
                held = state[f"{name}.followed"]
                request = state[f"{name}.request"]
                request[:] = np.where(np.isfinite(held), held, request)
            state[f"{name}.local"] = 0
            state[f"{name}.followed"] = math.nan
        state["period.mean_from"] = math.nan
        forecast_run.loop.control[REQUIRED] = 0

    def _branch(self, count: int) -> ForecastRun:
        if count not in self._runs:
            self._runs[count] = ForecastRun(self._compiled, count * self.members, self._solver)
        forecast_run = self._runs[count]
        forecast_run.branch(replace(self._start, control=np.tile(self._control, count)))
        forecast_run.loop.last_time = self._start.time - self._tick
        return forecast_run

    def _period(self, forecast_run: ForecastRun, given: AmountsGiven | None) -> dict[str, Floats]:
        state = forecast_run.state
        names = self._compiled.names
        state.reset(state.layout.rows_where(lambda kind: kind.period))
        forecast_run.step()
        steps = max(round(self._length / self._tick), 1)
        for step in range(1, steps + 1):
            if self._given_up.is_set():
                raise RunError("it was given up")
            forecast_run.step(self._length / steps - INSTANT * (step == steps))
            if given:
                given.see()
        rows = dict(zip(self._plant.file.kpis, state.outputs["kpis_so_far"].copy(), strict=True))
        rows |= dict(zip(names["plan"], forecast_run.loop.decided["plan"].copy(), strict=True))
        forecast_run.step(INSTANT, tick=False)
        return self._in_own_units(rows)

    def _cycles(
        self,
        forecast_run: ForecastRun,
        planned: Mapping[str, Floats],
        until: Floats,
        required: Floats,
        given: AmountsGiven | None,
    ) -> list[dict[str, Floats]]:
        """Run until each member has ended so many cycles under its plan. One that has not is left NaN."""
        assert self._sbr
        state = forecast_run.state
        cycle = state[f"{self._sbr.name}.cycle"]
        first = cycle + 1
        names = [*self._plant.file.kpis, *self._compiled.names["plan"]]
        found = np.full((self.periods, len(names), state.members), np.nan)
        # A duration that is a formula of the water has no greatest time, so there is room to spare.
        longest = 2 * (self.periods + 1) * self._of_cycle(forecast_run, "longest_cycles")
        for _ in range(math.ceil(longest / self._tick)):
            if self._given_up.is_set():
                raise RunError("it was given up")
            before = cycle - first
            forecast_run.step(self._tick, tick=False)
            has_begun = cycle >= first
            begun = {name: row[has_begun] for name, row in planned.items()}
            put_in_force(forecast_run.loop, begun, until[has_begun], has_begun)
            forecast_run.loop.control[REQUIRED] = required * has_begun
            forecast_run.step()
            if given:
                given.see(has_begun & (cycle - first < self.periods))
            ended = np.flatnonzero((cycle - first > before) & (before >= 0) & (before < self.periods))
            rows = np.vstack([state.outputs["kpis"], forecast_run.loop.decided["plan"]])
            found[before[ended].astype(int), :, ended] = rows[:, ended].T
            if ((cycle - first >= self.periods) | state.stepper.failed).all():
                break
        return [self._in_own_units(dict(zip(names, rows, strict=True))) for rows in found]

    def _in_own_units(self, rows: Mapping[str, Floats]) -> dict[str, Floats]:
        return {
            name: row if name == TERMINAL else unit_of(self._plant, self._block, name).outward(row)
            for name, row in rows.items()
        }
