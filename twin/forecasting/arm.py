"""One arm of a what-if: the present run on, with changes or without."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.forecasting.changes import CheckedChange
from twin.forecasting.changes_in_force import ChangesInForce
from twin.forecasting.forecast_run import ForecastRun
from twin.forecasting.limits import ForecastLimit, LimitWatch
from twin.forecasting.request import WhatIf
from twin.plant.kpis import ended_row
from twin.runs.closed_loop import signal_names
from twin.runs.results.result import ensemble_mean, quantiles
from twin.runs.snapshot import Snapshot
from twin.world.model_state import Mask, RowGroup, Solver
from twin.world.simulated_plant import unsolved


@dataclass(frozen=True)
class ArmResult:
    """What one arm of a what-if came to.

    In g, m³ and d. Rows are the running plant's signals or KPIs, and columns the members.
    """

    times: list[float]  # from the present
    bands: Floats  # by time, then mean, p05, p50 and p95, then signal
    final: Floats
    mean: Floats
    kpis: Floats
    totals: Floats  # of each KPI over the horizon, which means something only if it adds up
    breaches: dict[str, Floats]  # days until each limit is first broken
    failed: Mask
    stops: Floats  # the time of each tick
    weights: Floats  # of each tick in `mean`
    watches: dict[str, LimitWatch]
    at_limits: dict[tuple[str, float], float]  # the share of the time that an actuator is held at a limit


class Arm:
    """One run of a what-if from a snapshot, which applies the changes as they come due."""

    def __init__(self, snapshot: Snapshot, question: WhatIf, solver: Solver) -> None:
        self._snapshot = snapshot
        self._question = question
        self._members, self._ticks, self._stride = question.size(snapshot.compiled)
        self._names = signal_names(snapshot.compiled)
        self._nothing = np.full((1, self._members), np.nan)
        run = ForecastRun(snapshot.compiled, self._members, solver, question.seed, noisy=True)
        run.branch(snapshot)
        self._in_force = ChangesInForce(run, snapshot, solver)
        self._adopt(run)
        self._begin()

    def run(
        self, changes: list[CheckedChange], limits: Mapping[str, ForecastLimit], check: Callable[[], None]
    ) -> ArmResult:
        """`check` is called on each tick, and may raise to end the run."""
        question = self._question
        tick = self._snapshot.compiled.plant.file.tick
        due = _timetable(changes, tick, self._ticks)
        stops = np.minimum(np.arange(self._ticks + 1) * tick, question.span)
        watches = {name: LimitWatch(limit, stops, self._members) for name, limit in limits.items()}
        counted = np.diff(np.maximum(stops, question.mean_from or 0))
        weights = (np.append(counted, 0) + np.append(0, counted)) / 2
        total, weight = np.zeros((2, len(self._names), self._members))
        totals = np.zeros((len(self._kpi_rows), self._members))
        at_limits = Counter[tuple[str, float]]()
        times = []
        bands = []
        self._set_bounds(watches.values(), 0)
        for count, time in enumerate(stops.tolist()):
            check()
            if count:
                before = self._summed()
                self._step(time - stops[count - 1])
                totals += self._summed() - before
                at_limits.update(self._at_limits())
            signals = self._signals()
            sound = np.isfinite(signals)
            total += np.where(sound, signals, 0) * weights[count]
            weight += sound * weights[count]
            for watch in watches.values():
                if count == self._ticks or not watch.limit.at_end:
                    watch.values[count] = self._watched(watch.limit, signals)
            if count % self._stride == 0 or count == self._ticks:
                times.append(time)
                bands.append(np.vstack([ensemble_mean(signals), quantiles(signals)]))
            if count in due:
                self._change(due[count])
                self._set_bounds(watches.values(), count + bool(count))
        failed = self._verdict()
        final, mean, kpis, totals = (
            np.where(failed, np.nan, rows) for rows in (signals, total / weight, self._kpis(), totals)
        )
        breaches = {name: watch.first_breaches(watch.values) for name, watch in watches.items()}
        shares = {key: count / self._ticks for key, count in at_limits.items()}
        return ArmResult(
            times,
            np.array(bands),
            final,
            mean,
            kpis,
            totals,
            breaches,
            failed,
            stops,
            weights,
            watches,
            shares,
        )

    def _change(self, steps: list[tuple[CheckedChange, bool]]) -> None:
        for checked, begins in steps:
            (self._in_force.begin if begins else self._in_force.end)(checked)
        self._adopt(self._in_force.run)

    def _adopt(self, forecast_run: ForecastRun) -> None:
        """A scenario's signals and KPIs are shown under the running plant's names, or not at all."""
        self._forecast_run = forecast_run
        self._state = forecast_run.state
        compiled = forecast_run.compiled
        file = compiled.plant.file
        self._decided = RowGroup(forecast_run.loop.control, [f"{name}.output" for name in file.controllers])
        self._signal_rows = _places(self._names, signal_names(compiled))
        self._kpi_rows = _places(list(self._snapshot.compiled.plant.file.kpis), list(file.kpis))
        self._ended = RowGroup(self._state, [ended_row(name) for name in file.kpis])
        wanted, bounds = compiled.names["wanted"], compiled.names["bounds"]
        self._requests = [
            (name, wanted.index(key), bounds.index(f"{name}.low"), bounds.index(f"{name}.high"))
            for name in file.actuators
            for key in (f"{name}.request", f"{name}.amount")
            if key in wanted and f"{name}.low" in bounds
        ]

    def _begin(self) -> None:
        """KPIs speak of the future alone."""
        state = self._state
        mean_from = self._question.mean_from
        state.reset(state.layout.rows_where(lambda kind: kind.resets_on_fork))
        state["period.mean_from"] = np.nan if mean_from is None else self._snapshot.time + mean_from
        state.settle()
        self._forecast_run.look()

    def _step(self, span: float) -> None:
        if self._snapshot.unknowns:
            self._forecast_run.wander(self._snapshot.unknowns, span)
        self._forecast_run.step(span)

    def _set_bounds(self, watches: Iterable[LimitWatch], first: int) -> None:
        """A limit that reads parameters has them as they now stand."""
        plant = self._forecast_run.compiled.plant
        for watch in watches:
            read = watch.limit.parameters & plant.parameters.keys()
            watch.set_bounds(plant, {name: float(np.nanmean(self._state[name])) for name in read}, first)

    def _summed(self) -> Floats:
        """The periods that have ended, and the one under way. Only its growth over a step means anything."""
        own = self._ended.get() + self._state.outputs["kpis_so_far"]
        summed: Floats = np.concatenate([own, self._nothing])[self._kpi_rows]
        return summed

    def _at_limits(self) -> Iterator[tuple[str, float]]:
        """Each actuator of which most members want a limit or more, and that limit. Zero is just off."""
        decided = self._forecast_run.loop.decided
        for name, row, low, high in self._requests:
            wanted = decided["wanted"][row]
            least, most = decided["bounds"][low], decided["bounds"][high]
            for is_at, limit in ((wanted >= most, most), ((wanted <= least) & (least != 0), least)):
                if 2 * np.count_nonzero(is_at) > self._members:
                    yield name, float(limit[is_at][0])

    def _signals(self) -> Floats:
        own = self._state.outputs["signals"], self._forecast_run.loop.screen.used, self._decided.get()
        signals: Floats = np.concatenate([*own, self._nothing])[self._signal_rows]
        signals[:, self._state.stepper.failed] = np.nan
        return signals

    def _kpis(self) -> Floats:
        kpis: Floats = np.concatenate([self._state.outputs["kpis"], self._nothing])[self._kpi_rows]
        return kpis

    def _watched(self, limit: ForecastLimit, signals: Floats) -> Floats:
        plant = self._snapshot.compiled.plant
        if limit.signal in plant.file.kpis:
            values = self._kpis()[list(plant.file.kpis).index(limit.signal)]
        else:
            values = signals[self._names.index(limit.signal)]
        holds = not limit.phase_row or self._state[limit.phase_row] == limit.phase
        return np.where(holds, values, np.nan)

    def _verdict(self) -> Mask:
        self._forecast_run.simulated.check()
        failed: Mask = self._state.stepper.failed.copy()
        if 2 * failed.sum() > self._members:
            cause = next(iter(self._state.failures.values()), unsolved())
            raise InputError(f"{failed.sum()} of {self._members} members failed: {cause}")
        return failed


def _timetable(
    changes: list[CheckedChange], tick: float, ticks: int
) -> dict[int, list[tuple[CheckedChange, bool]]]:
    """By tick: each change that begins or ends, the ends first. Each lasts for at least one step."""
    due = defaultdict[int, list[tuple[CheckedChange, bool]]](list)
    for checked in changes:
        change = checked.change
        first = min(math.floor(change.at / tick + 0.5), ticks - 1)
        due[first].append((checked, True))
        if (
            change.lasts
            and (last := max(math.floor((change.at + change.lasts) / tick + 0.5), first + 1)) < ticks
        ):
            due[last].insert(0, (checked, False))
    return dict(due)


def _places(names: list[str], among: list[str]) -> np.ndarray:
    """One past the last for a name that is not there."""
    index = {name: place for place, name in enumerate(among)}
    return np.array([index.get(name, len(among)) for name in names], int)
