"""What the model gives for each reading of a recording, for many sets of parameters at once."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from twin.calibration.muting import muted
from twin.calibration.readings import MeasuredSeries, from_sensor
from twin.calibration.steady_starts import SteadyStarts
from twin.control.learning import learned_rows
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.files.units import DAY, format_span
from twin.plant.loading import Plant
from twin.records.playback import Playback
from twin.records.series import FIRST_MONDAY, RecordedSeries
from twin.runs import sludge
from twin.runs.closed_loop import ClosedLoop, is_steered
from twin.runs.results.result import finite
from twin.runs.warm_up import run_to_time_zero
from twin.tracking.follower import Follower
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import RowGroup, Solver

MAX_TICKS = 1_000_000

log = logging.getLogger(__name__)


def model_alone(plant: Plant) -> Plant:
    """With its sensors' lags, no hidden truth and no filter, which would make up for a wrong parameter."""
    file = plant.file
    changes = {
        "truth": {},
        "events": [event.model_copy(update={"truth": {}}) for event in file.events],
        "tracking": file.tracking.model_copy(update={"members": 0, "doubt": False}),
    }
    return replace(plant, file=file.model_copy(update=changes), real_sensors=True)


@dataclass(frozen=True)
class PlantCourse:
    """What one member's plant did over a recording, in g, m³ and d. A KPI is `kpi.NAME`, and only `last`."""

    first: dict[str, float]
    mean: dict[str, float]
    last: dict[str, float]
    absent: list[str]  # the kinds of biomass that it ends without


class Predictor(ABC):
    """Runs the model for many sets of parameters, and gives its value for each reading.

    `failure` is the error of the first member in the last run, if it had one.
    """

    def __init__(self, compiled: CompiledPlant, measured: Sequence[MeasuredSeries], solver: Solver) -> None:
        self._compiled = compiled
        self._measured = measured
        self._solver = solver
        rows = {name: row for row, name in enumerate(compiled.names["signals"] + compiled.names["probes"])}
        self._rows = [rows[own.name] for own in measured]
        self.failure: Exception | None = None
        self._starts = SteadyStarts()
        self._watched: list[np.ndarray] | None = None
        if compiled.plant.file.start == "steady":
            log.info("Each trial starts from its own steady state. The first takes the longest.")

    def predict(self, values: dict[str, Floats], *, rough: bool = False) -> Floats:
        return self._predict(values, rough=rough)[0]

    def survey(self, values: dict[str, Floats]) -> list[PlantCourse | None]:
        """The whole plant's course for each member, or None if it failed."""
        self._watched = []
        closed_loop = self._predict(values, rough=False)[1]
        watched = np.array(self._watched)
        self._watched = None
        names = self._compiled.names
        absent = sludge.absent_biomass(closed_loop)

        def course(member: int) -> PlantCourse:
            rows = watched[0, :, member], watched[:, :, member].mean(axis=0), watched[-1, :, member]
            first, mean, last = (finite(names["signals"], row) for row in rows)
            kpis = finite(names["kpis"], closed_loop.state.outputs["kpis"][:, member])
            return PlantCourse(first, mean, last | kpis, [part for part in absent if absent[part][member]])

        return [None if failed else course(member) for member, failed in enumerate(closed_loop.failed)]

    def _predict(self, values: dict[str, Floats], *, rough: bool) -> tuple[Floats, ClosedLoop]:
        members = len(next(iter(values.values())))
        closed_loop = ClosedLoop(self._compiled, range(members), 0, self._solver, values, tolerant=True)
        closed_loop.simulated.ideal = True  # noise in the controllers would hide the slopes
        if not closed_loop.failed.all():
            with muted(sludge.log):  # a wash-out at values that were merely tried is no news
                run_to_time_zero(closed_loop, partial(self._starts.settle, values=values, rough=rough))
        model = (
            self._run(closed_loop)
            if not closed_loop.failed.all()
            else np.zeros((sum(len(own.times) for own in self._measured), members))
        )
        closed_loop.simulated.check()
        self.failure = closed_loop.failures().get(0)
        return np.where(closed_loop.failed, np.nan, model), closed_loop

    def _look(self, closed_loop: ClosedLoop) -> Floats:
        outputs = closed_loop.state.outputs
        if self._watched is not None:
            self._watched.append(outputs["signals"].astype(np.float32))
        return np.concatenate([outputs["signals"], outputs["probes"]])[self._rows]

    @abstractmethod
    def _run(self, closed_loop: ClosedLoop) -> Floats: ...


class ExperimentPredictor(Predictor):
    """Predicts an experiment: the scenario from its time zero, with a stop for each reading."""

    def __init__(
        self,
        compiled: CompiledPlant,
        measured: Sequence[MeasuredSeries],
        solver: Solver,
        tags: dict[str, RecordedSeries],
    ) -> None:
        super().__init__(compiled, measured, solver)
        plant = compiled.plant
        self._drives = [
            from_sensor(name, sensor, tags[name], "UTC")
            for name, sensor in plant.sensors.items()
            if sensor.block.drives and name in tags
        ]
        moments = np.round(np.concatenate([own.refers_to for own in measured]) - FIRST_MONDAY, 3)
        tick = plant.file.tick * DAY
        end = max(moments.max(), 0)
        if end / tick > MAX_TICKS:
            raise InputError(
                f"The recording ends {format_span(end / DAY)} after time zero, which is over {MAX_TICKS:,} "
                "ticks. Elapsed time must count from the start of the experiment."
            )
        ticks = np.round(np.arange(0, end + 1e-3, tick), 3) if is_steered(compiled) or self._drives else [0]
        self._stops = np.union1d(ticks, moments[moments >= 0])
        self._is_tick = np.isin(self._stops, ticks)
        self._places = np.where(moments < 0, 0, 1 + np.searchsorted(self._stops, moments))
        self._owners = np.repeat(range(len(measured)), [len(own.times) for own in measured])

    def _run(self, closed_loop: ClosedLoop) -> Floats:
        seen = {0: self._look(closed_loop)}
        wanted = set(self._places.tolist())
        closed_loop.set("started", 1)
        spans = (np.diff(self._stops, prepend=0) / DAY).tolist()
        for place, (stop, span, is_tick) in enumerate(zip(self._stops, spans, self._is_tick, strict=True), 1):
            closed_loop.step(
                span, tick=is_tick, feed=partial(self._drive, closed_loop, stop) if is_tick else None
            )
            if place in wanted:
                seen[place] = self._look(closed_loop)
        return np.array([seen[place][owner] for place, owner in zip(self._places, self._owners, strict=True)])

    def _drive(self, closed_loop: ClosedLoop, stop: float) -> None:
        """Give the model its recorded inputs, so many seconds into the experiment."""
        for series in self._drives:
            if len(series.times):
                value = np.interp(FIRST_MONDAY + stop, series.refers_to, series.values)
                closed_loop.set(f"{series.name}.driving", value)


class RecordingPredictor(Predictor):
    """Predicts a dated recording: the model does what the plant did, and is read between its ticks."""

    def __init__(
        self,
        compiled: CompiledPlant,
        measured: Sequence[MeasuredSeries],
        solver: Solver,
        tags: dict[str, RecordedSeries],
        zone: str,
    ) -> None:
        super().__init__(compiled, measured, solver)
        plant = compiled.plant
        if all(f"{name}.active" in tags for name, own in plant.file.actuators.items() if own.type != "dose"):
            # Nothing is then read from the live model's sludge, which need not settle.
            file = plant.file.model_copy(update={"start": "initial", "warm_up": 0})
            compiled = replace(compiled, plant=replace(plant, file=file))
        playback = Playback(compiled, tags, zone, solver, stops=self._stops(plant.file.tick * DAY))
        live_model = playback.live_model
        # These and the plant's actions come from the recording, so one pass serves all runs.
        self._carried = ["clock.offset", *learned_rows(plant)]
        carried = RowGroup(live_model.model, self._carried)
        self._ticks = []
        times = []
        for moment in playback:
            assert live_model.seen
            self._ticks.append((live_model.seen, live_model.loop.screen.used.copy(), carried.get()))
            times.append(moment)
        self._times = np.array(times)

    def _stops(self, tick: float) -> list[float]:
        """A moment on either side of each reading."""
        moments = np.concatenate([own.refers_to for own in self._measured])
        first = min(own.times[0] for own in self._measured)
        times = np.union1d(moments, np.floor(moments / tick + 1e-6) * tick).clip(min=first)
        return list(times)

    def _run(self, closed_loop: ClosedLoop) -> Floats:
        model = closed_loop.state
        model["role.is_plant"] = 0
        model["started"] = 1
        follower = Follower(self._compiled, model, aligned=False)
        carried = RowGroup(model, self._carried)
        seen = np.empty((len(self._ticks), len(self._rows), model.members))
        carried.put(self._ticks[0][2])
        for place, (observation, used, rows) in enumerate(self._ticks):
            follower.follow(observation, used)
            carried.put(rows)
            seen[place] = self._look(closed_loop)
        return np.concatenate(
            [
                np.column_stack([np.interp(own.refers_to, self._times, member) for member in seen[:, row].T])
                for row, own in enumerate(self._measured)
            ]
        )
