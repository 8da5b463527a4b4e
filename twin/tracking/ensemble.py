"""The ensemble Kalman filter: members that follow the plant, and a serial square-root update.

The update is that of Whitaker and Hamill (2002), one reading at a time.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from twin.control.learning import learned_rows
from twin.engine.system import Floats
from twin.tracking.default_unknowns import members_for
from twin.tracking.follower import Follower
from twin.tracking.kpi_rows import kpi_rows, settle_corrected
from twin.tracking.recent_values import RecentValues
from twin.tracking.stated_constants import StatedConstants
from twin.tracking.unknowns import EstimatedRow, Unknowns, centred_noise, find_unknowns, unrelated_noise
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, RowGroup, Solver
from twin.world.observation import Observation

LARGEST_PULL = 4.0  # deviations; a reading further off than this moves the members no further
LONGEST_WALK = 7.0  # days of a gap that count as time to wander
LAPSE = 288  # ticks, and at most a day: what the members wander at once when the filter has lost the plant
FARTHEST = 10.0  # factor by which a parameter may leave the plant file's value
SETTLING = 4  # samples of the slowest sensor, after which the default's first guess has given way


class Ensemble:
    """The filter's members, which follow the plant and are corrected by readings.

    A channel is a sensor or a lab signal. `offsets` has a row for each, and is estimated where asked.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        offsets: Sequence[EstimatedRow],
        windows: Sequence[float],
        seed: int,
        solver: Solver,
    ) -> None:
        plant = compiled.plant
        self.unknowns = find_unknowns(compiled)
        members = members_for(plant.file.tracking, len(self.unknowns.rows))
        self.state = compiled.start(members, solver, {}, is_plant=False, tolerant=True)
        self.follower = Follower(compiled, self.state, aligned=True)
        self._offset_unknowns = Unknowns(list(offsets))
        self.offsets = np.zeros((len(offsets), members))
        self.past = RecentValues(windows, plant.file.tick, members)
        self._rows = RowGroup(self.state, self.unknowns.rows)
        self._held = [place for place, row in enumerate(self.unknowns.rows) if row in self.state.layout.held]
        self._given = [
            name for name in (*plant.parameters, "clock.offset", "started") if name not in self.unknowns.rows
        ]
        self._learned = [row for row in learned_rows(plant) if row not in self.unknowns.rows]
        self._bounds = [
            (row, plant.parameters[entry.row].value)
            for row, entry in enumerate(self.unknowns.entries)
            if entry.logarithmic and entry.row in plant.parameters
        ]
        self._is_default = plant.file.tracking.estimate is None
        constants = [row for row in self.unknowns.rows if self._is_default and row in plant.parameters]
        self._constants = StatedConstants({name: plant.parameters[name].value for name in constants})
        # The default walk only keeps the filter open to readings, and says nothing of how this plant will
        # change. Carried on for days, it would make and destroy tonnes of substrate.
        self.wandering_ahead = Unknowns([]) if self._is_default else self.unknowns
        slowest = max((sensor.block.interval for sensor in plant.sensors.values()), default=0)
        self._settling = SETTLING * max(slowest, plant.file.tick) if self._is_default else 0.0
        self._unsettled_for = 0.0
        kpis = [row for row in kpi_rows(compiled.model) if row not in self.unknowns.rows]
        self._kpi_states = [compiled.model.states[row] for row in kpis if row in compiled.model.states]
        self._kpi_held = [compiled.model.held[row] for row in kpis if row in compiled.model.held]
        self._random = np.random.default_rng([seed, 0xF117E4])
        self._wanders = np.concatenate([self.unknowns.wanders, self._offset_unknowns.wanders])
        self._tick = plant.file.tick
        self._lapse = min(LAPSE * plant.file.tick, 1.0)
        self._coordinates = np.empty((0, members))

    @property
    def is_guessing(self) -> bool:
        """Whether the members still lie as the default scattered them, which says nothing of this plant."""
        return self._unsettled_for > 1e-9

    def seed(self, model: ModelState, saved: Mapping[str, Sequence[float]]) -> None:
        """Scatter the members round the model, or put them where a checkpoint had them."""
        self._constants.take_new_values(model, self.state)
        outdated = self._constants.outdated(saved)
        saved = {name: row for name, row in saved.items() if name not in outdated}
        is_resumed = saved.keys() >= set(self.unknowns.rows)
        self._unsettled_for = 0.0 if is_resumed else self._settling
        self.state.x[:] = model.x
        self.state.p[:] = model.p
        values = self.unknowns.scatter(self._rows.get(), self._noise(len(self.unknowns.rows)))
        self.offsets = self._offset_unknowns.scatter(0 * self.offsets, self._noise(len(self.offsets)))
        for rows, names in ((values, self.unknowns.rows), (self.offsets, self._offset_unknowns.rows)):
            for row, name in zip(rows, names, strict=True):
                if len(saved.get(name, ())) > 1 and np.isfinite(saved[name]).all():
                    row[:] = np.resize(saved[name], len(row))  # their number may have changed
        self._rows.put(values)
        self.state.restore({})
        self.past.clear()

    def members(self) -> dict[str, list[float]]:
        names = [*self.unknowns.rows, *self._offset_unknowns.rows]
        rows = dict(zip(names, np.vstack([self._rows.get(), self.offsets]).tolist(), strict=True))
        return rows | self._constants.for_checkpoint()

    def follow(self, model: ModelState, seen: Observation, used: Floats) -> bool:
        """Wander, and advance to the observation. False if no member got there."""
        state = self.state
        span = min(max(seen.time - state["clock.t"][0], 0), LONGEST_WALK)
        given = [model.layout.held[name] for name in self._given]
        state.p[given] = model.p[given]
        for row in self._learned:
            state[row] = model[row]
        self._constants.take_new_values(model, state)
        self._unsettled_for -= min(span, self._tick)
        self._wander(span)
        self.follower.follow(seen, used)
        return self._replace_failed()

    def estimates(self, rows: Sequence[str]) -> bool:
        return not set(rows).isdisjoint(self.unknowns.rows)

    def widen(self, rows: Sequence[str], by: float) -> None:
        """Recover from overconfidence: these rows may be off `by` so much, and all others a little."""
        values = self._rows.get()
        noise = self._noise(len(self.unknowns.rows))
        wide = self.unknowns.wander(values, noise, self._lapse)
        own = [index for index, row in enumerate(self.unknowns.rows) if row in rows]
        levels = np.abs(values[own]).mean(axis=1, keepdims=True) + 1e-12
        wide[own] += by * levels / levels.sum() * self._noise(len(own))
        self._rows.put(self.unknowns.bounded(wide))
        settle_corrected(self.state)

    def lessons(self) -> Floats:
        """What the members have learned besides their states."""
        return self._rows.get()[self._held]

    def unlearn(self, lessons: Floats) -> None:
        values = self._rows.get()
        values[self._held] = lessons
        self._rows.put(values)

    def shift(self, rows: Sequence[str], channel: int, by: float, model: ModelState) -> None:
        """Scale these rows so that a channel reads so much more."""
        values = self._rows.get()
        own = [index for index, row in enumerate(self.unknowns.rows) if row in rows]
        if own and (level := float(self.state.outputs["true"][channel].mean())) > 0:
            values[own] *= max(1 + by / level, 0)
            self.past.shift(channel, by)
        self._coordinates = self.unknowns.to_coordinates(values)
        self.end_update(model)

    def begin_update(self) -> None:
        self._coordinates = self.unknowns.to_coordinates(self._rows.get())

    def assimilate(self, predicted: Floats, reading: float, variance: float) -> None:
        mean = float(predicted.sum()) / len(predicted)
        anomalies = predicted - mean
        spread = float(anomalies @ anomalies) / (len(anomalies) - 1)
        if not spread > 1e-9 * variance:
            return
        innovation = reading - mean
        total = max(spread + variance, abs(innovation) * math.sqrt(spread + variance) / LARGEST_PULL)
        weights = (innovation - anomalies / (1 + math.sqrt(1 - spread / total))) / (
            total * (len(anomalies) - 1)
        )
        for block in (self._coordinates, self.offsets, self.past.values):
            block += (block @ anomalies)[:, None] * weights

    def end_update(self, model: ModelState) -> None:
        """Write the corrections to the members, and their mean to the model.

        KPIs go the other way. They are the model's own record, and the members take it over, so that a
        forecast goes on from the figures that people see. The exception is a total that the plant file names
        under `estimate`.
        """
        values = self.unknowns.to_values(self._coordinates)
        for row, in_file in self._bounds:
            value = self._constants.stated(self.unknowns.rows[row], in_file)
            values[row] = np.minimum(np.maximum(values[row], value / FARTHEST), value * FARTHEST)
        self._rows.put(values)
        self.state.x[self._kpi_states] = model.x[self._kpi_states]
        self.state.p[self._kpi_held] = model.p[self._kpi_held]
        settle_corrected(self.state)
        sums = model.x[self._kpi_states]
        model.x[:, 0] = self.state.x.sum(axis=1) / self.state.members
        model.x[self._kpi_states] = sums
        for name, mean in zip(
            self.unknowns.rows, (values.sum(axis=1) / self.state.members).tolist(), strict=True
        ):
            if name in model.layout.held:
                model[name] = mean
        self._constants.note_estimates(model)
        settle_corrected(model)

    def _wander(self, span: float) -> None:
        values = self._rows.get()
        known = np.vstack([self.unknowns.to_coordinates(values.copy()), self.offsets])
        noise = np.zeros_like(known)
        noise[self._wanders] = unrelated_noise(self._random, int(self._wanders.sum()), known)
        self._rows.put(self.unknowns.wander(values, noise[: len(values)], span))
        self.offsets = self._offset_unknowns.wander(self.offsets, noise[len(values) :], span)

    def _noise(self, rows: int) -> Floats:
        return centred_noise(self._random, rows, self.state.members)

    def _replace_failed(self) -> bool:
        state = self.state
        failed = self.state.stepper.failed
        if failed.any() and not failed.all():
            donors = self._random.choice(np.flatnonzero(~failed), int(failed.sum()))
            for rows in (state.x, state.p, self.offsets, self.past.values):
                rows[:, failed] = rows[:, donors]
            state.restore({})
        return not failed.any()
