"""One arm of a what-if: the present run on, with changes or without."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.columns import on_columns
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.forecasting.changes import CheckedChange
from twin.forecasting.forecast_run import ForecastRun
from twin.forecasting.limits import ForecastLimit
from twin.forecasting.request import WhatIf
from twin.plant.schema.control import Setpoint
from twin.plant.sensors import LIES, lie_drill
from twin.runs.closed_loop import signal_names
from twin.runs.results.result import ensemble_mean, quantiles
from twin.runs.snapshot import Snapshot, drivers_of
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
    breaches: dict[str, Floats]  # days until each limit is first broken
    failed: Mask
    stops: Floats  # the time of each tick
    weights: Floats  # of each tick in `mean`
    watched: dict[str, Floats]  # each limit's signal by tick and member; NaN where the limit is off


class Arm:
    """One run of a what-if from a snapshot, which applies the changes as they come due."""

    def __init__(self, snapshot: Snapshot, question: WhatIf, solver: Solver) -> None:
        self._snapshot = snapshot
        self._question = question
        self._solver = solver
        self._members, self._ticks, self._stride = question.size(snapshot.compiled)
        self._names = signal_names(snapshot.compiled)
        self._followed: dict[str, Floats] = {}  # where a setpoint stood before it was taken out
        self._adopt(ForecastRun(snapshot.compiled, self._members, solver, question.seed, noisy=True))
        self._forecast_run.branch(snapshot)
        self._begin()

    def run(
        self, changes: list[CheckedChange], limits: Mapping[str, ForecastLimit], check: Callable[[], None]
    ) -> ArmResult:
        """`check` is called on each tick, and may raise to end the run."""
        question = self._question
        tick = self._snapshot.compiled.plant.file.tick
        waiting = list(changes)
        watched = {name: np.full((self._ticks + 1, self._members), np.nan) for name in limits}
        stops = np.minimum(np.arange(self._ticks + 1) * tick, question.span)
        counted = np.diff(np.maximum(stops, question.mean_from or 0))
        weights = (np.append(counted, 0) + np.append(0, counted)) / 2
        total, weight = np.zeros((2, len(self._names), self._members))
        times = []
        bands = []
        for count, time in enumerate(stops.tolist()):
            check()
            if count:
                self._step(time - stops[count - 1])
            signals = self._signals()
            sound = np.isfinite(signals)
            total += np.where(sound, signals, 0) * weights[count]
            weight += sound * weights[count]
            for name, limit in limits.items():
                if count == self._ticks or not limit.at_end:
                    watched[name][count] = self._watched(limit, signals)
            if count % self._stride == 0 or count == self._ticks:
                times.append(time)
                bands.append(np.vstack([ensemble_mean(signals), quantiles(signals)]))
            # A change comes at the nearest tick, and at the latest before the last step.
            while waiting and (waiting[0].change.at < time + tick / 2 or count == self._ticks - 1):
                self._apply(waiting.pop(0))
        failed = self._verdict()
        final, mean, kpis = (
            np.where(failed, np.nan, rows) for rows in (signals, total / weight, self._kpis())
        )
        breaches = {name: limit.first_breaches(stops, watched[name]) for name, limit in limits.items()}
        return ArmResult(times, np.array(bands), final, mean, kpis, breaches, failed, stops, weights, watched)

    def _adopt(self, forecast_run: ForecastRun) -> None:
        """A scenario's signals and KPIs are shown under the running plant's names, or not at all."""
        self._forecast_run = forecast_run
        self._state = forecast_run.state
        compiled = forecast_run.compiled
        file = compiled.plant.file
        self._decided = RowGroup(forecast_run.loop.control, [f"{name}.output" for name in file.controllers])
        self._signal_rows = _places(self._names, signal_names(compiled))
        self._kpi_rows = _places(list(self._snapshot.compiled.plant.file.kpis), list(file.kpis))
        self._nothing = np.full((1, self._members), np.nan)

    def _begin(self) -> None:
        """What is broken stays broken, and KPIs speak of the future alone."""
        state = self._state
        snapshot = self._snapshot
        mean_from = self._question.mean_from
        for name in snapshot.broken:
            self._take_out(name)
        state.reset(state.layout.rows_where(lambda kind: kind.resets_on_fork))
        state["period.mean_from"] = np.nan if mean_from is None else snapshot.time + mean_from
        state.settle()
        self._forecast_run.look()

    def _step(self, span: float) -> None:
        if self._snapshot.unknowns:
            self._forecast_run.wander(self._snapshot.unknowns, span)
        self._forecast_run.step(span)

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

    def _apply(self, checked: CheckedChange) -> None:
        if checked.compiled is not self._forecast_run.compiled:
            self._adopt(self._forecast_run.switched(checked.compiled, self._solver))
            # Only the simulated plant acts on an event's drills, and this one has none but its scenarios'.
            self._state["role.is_plant"] = checked.compiled is not self._snapshot.compiled
        state = self._state
        change = checked.change
        held = self._checks()
        for name, value in checked.values.items():
            state[name] = value
        for name, factor in checked.factors.items():
            state[name] *= factor
        for before, after, problem in zip(held, self._checks(), state.layout.problems, strict=True):
            if (before & ~after).any():
                raise change.error((), f"these values make no plant. {problem}")
        for name in change.restore:
            self._put_back(name)
        for name, value in checked.lies.items():
            state[name] = value
        if change.control:
            self._take_control()
        for name, value in checked.holds.items():
            state[f"{name}.local"] = 1
            state[f"{name}.followed"] = value
            self._release_drives(name)
        for name in change.without:
            self._take_out(name)
            self._release_drives(name)
        state.settle()

    def _checks(self) -> Mask:
        holds: Mask = on_columns(self._state.layout.check, self._state.x, self._state.p)[0] != 0
        return holds

    def _take_out(self, name: str) -> None:
        state = self._state
        if name in self._forecast_run.compiled.plant.sensors:
            state[f"{name}.failed"] = 1
            return
        self._followed.setdefault(name, state[f"{name}.followed"].copy())
        state[f"{name}.fault"] = 1
        state[f"{name}.followed"] = np.nan
        # A pump that stands gives nothing, whatever its meter last read above the model.
        for meter in drivers_of(self._forecast_run.compiled.plant.file, name):
            if f"{meter}.gap" in state:
                state[f"{meter}.gap"] = 0

    def _put_back(self, name: str) -> None:
        state = self._state
        is_sensor = name in self._forecast_run.compiled.plant.sensors
        state[f"{name}.failed" if is_sensor else f"{name}.fault"] = 0
        for lie, truthful in LIES.items() if is_sensor else ():
            state[lie_drill(name, lie)] = truthful
        if name in self._followed:
            state[f"{name}.followed"] = self._followed.pop(name)

    def _take_control(self) -> None:
        state = self._state
        loop = self._forecast_run.loop
        for name, block in loop.compiled.plant.file.actuators.items():
            if block.request and block.mode == "control" and state[f"{name}.local"].any():
                if isinstance(block, Setpoint):
                    state[f"{name}.request"] = self._followed.pop(name, state[f"{name}.followed"])
                state[f"{name}.local"] = 0
                state[f"{name}.followed"] = np.nan
                self._release_drives(name)
                loop.interrupt()

    def _release_drives(self, actuator: str) -> None:
        """A signal that was held at its usual reading must now answer this actuator."""
        for name in drivers_of(self._forecast_run.compiled.plant.file, actuator):
            self._state[f"{name}.driving"] = np.nan


def _places(names: list[str], among: list[str]) -> np.ndarray:
    """One past the last for a name that is not there."""
    index = {name: place for place, name in enumerate(among)}
    return np.array([index.get(name, len(among)) for name in names], int)
