"""What the model gives for each reading of a recording, for many sets of parameters at once."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from twin.calibration.readings import Measured, from_sensor
from twin.calibration.steady_starts import SteadyStarts
from twin.control.learning import learned_rows
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.files.units import DAY, format_span
from twin.following.live_model import Mirror
from twin.plant.loading import Plant
from twin.plc.tags import Binding, bind
from twin.records.playback import frames
from twin.records.series import FIRST_MONDAY, Series
from twin.runs import sludge
from twin.runs.closed_loop import Rig
from twin.runs.warm_up import run_up
from twin.tracking.follower import Follower
from twin.world.compiled_plant import Blueprint
from twin.world.model_state import Rows, Solver

MAX_TICKS = 1_000_000

log = logging.getLogger(__name__)


def model_alone(plant: Plant) -> Plant:
    """With its sensors' lags, no hidden truth and no filter, which would make up for a wrong parameter."""
    file = plant.file
    changes = {
        "truth": {},
        "events": [event.model_copy(update={"truth": {}}) for event in file.events],
        "tracking": file.tracking.model_copy(update={"members": 0}),
    }
    return replace(plant, file=file.model_copy(update=changes), real_sensors=True)


class Trial(ABC):
    """`failure` is the error of the first member in the last run, if it had one."""

    def __init__(self, blueprint: Blueprint, measured: Sequence[Measured], solver: Solver) -> None:
        self._blueprint, self._measured, self._solver = blueprint, measured, solver
        rows = {name: row for row, name in enumerate(blueprint.names["signals"] + blueprint.names["probes"])}
        self._rows = [rows[own.name] for own in measured]
        self.failure: Exception | None = None
        self._starts = SteadyStarts()
        if blueprint.plant.file.start == "steady":
            log.info("Each trial starts from its own steady state. The first takes the longest.")

    def predict(self, values: dict[str, Floats], *, rough: bool = False) -> Floats:
        members = len(next(iter(values.values())))
        rig = Rig(self._blueprint, range(members), 0, self._solver, values, tolerant=True)
        rig.world.ideal = True  # noise in the controllers would hide the slopes
        if not rig.failed.all():
            with _quiet():
                run_up(rig, partial(self._starts.settle, values=values, rough=rough))
        model = (
            self._run(rig)
            if not rig.failed.all()
            else np.zeros((sum(len(own.times) for own in self._measured), members))
        )
        rig.world.check()
        self.failure = rig.failures().get(0)
        return np.where(rig.failed, np.nan, model)

    def _look(self, rig: Rig) -> Floats:
        outputs = rig.world.process.outputs
        return np.concatenate([outputs["signals"], outputs["probes"]])[self._rows]

    @abstractmethod
    def _run(self, rig: Rig) -> Floats: ...


class Experiment(Trial):
    """The scenario from its time zero, with a stop at the moment to which each reading refers."""

    def __init__(
        self, blueprint: Blueprint, measured: Sequence[Measured], solver: Solver, tags: dict[str, Series]
    ) -> None:
        super().__init__(blueprint, measured, solver)
        plant = blueprint.plant
        self._drives = [
            from_sensor(name, sensor, tags[name], "UTC")
            for name, sensor in plant.sensors.items()
            if sensor.block.drives and name in tags
        ]
        moments = np.round(np.concatenate([own.refers_to for own in measured]) - FIRST_MONDAY, 3)
        tick, end = plant.file.tick * DAY, max(moments.max(), 0)
        if end / tick > MAX_TICKS:
            raise InputError(
                f"The recording ends {format_span(end / DAY)} after time zero, which is over {MAX_TICKS:,} "
                "ticks. Elapsed time must count from the start of the experiment."
            )
        ticks = (
            np.round(np.arange(0, end + 1e-3, tick), 3) if blueprint.names["writes"] or self._drives else [0]
        )
        self._stops = np.union1d(ticks, moments[moments >= 0])
        self._is_tick = np.isin(self._stops, ticks)
        self._places = np.where(moments < 0, 0, 1 + np.searchsorted(self._stops, moments))
        self._owners = np.repeat(range(len(measured)), [len(own.times) for own in measured])

    def _run(self, rig: Rig) -> Floats:
        seen, wanted = {0: self._look(rig)}, set(self._places.tolist())
        rig.set("started", 1)
        for place, (stop, span) in enumerate(
            zip(self._stops, np.diff(self._stops, prepend=0), strict=True), 1
        ):
            if span:
                rig.world.advance(float(span) / DAY)
            if self._is_tick[place - 1]:
                for own in (own for own in self._drives if len(own.times)):
                    rig.set(f"{own.name}.driving", np.interp(FIRST_MONDAY + stop, own.refers_to, own.values))
                rig.tick()
            if place in wanted:
                seen[place] = self._look(rig)
        return np.array([seen[place][owner] for place, owner in zip(self._places, self._owners, strict=True)])


class Following(Trial):
    """The model does what the recording says that the plant did, and is read between its ticks."""

    def __init__(
        self,
        blueprint: Blueprint,
        measured: Sequence[Measured],
        solver: Solver,
        tags: dict[str, Series],
        zone: str,
    ) -> None:
        super().__init__(blueprint, measured, solver)
        plant = blueprint.plant
        if all(f"{name}.active" in tags for name, own in plant.file.actuators.items() if own.type != "dose"):
            # Nothing is then read from the mirror's sludge, which need not settle.
            file = plant.file.model_copy(update={"start": "initial", "warm_up": 0})
            blueprint = replace(blueprint, plant=replace(plant, file=file))
        mirror = Mirror(
            blueprint, {key: Binding(key, "Double") for key in bind(plant)}, solver, None, zone=zone
        )
        # These and the plant's actions come from the recording, so one pass serves all runs.
        self._carried = ["clock.offset", *learned_rows(plant)]
        carried, self._ticks, times = Rows(mirror.model, self._carried), [], []
        for frame, _ in frames(plant, tags | {"stops": self._stops(plant.file.tick * DAY)}):
            mirror.tick(frame, (), stale=False)
            assert mirror.seen
            self._ticks.append((mirror.seen, mirror.loop.screen.used.copy(), carried.get()))
            times.append(frame.time)
        self._times = np.array(times)

    def _stops(self, tick: float) -> Series:
        """Asks for a tick on either side of each reading, however sparse the rows are."""
        moments = np.concatenate([own.refers_to for own in self._measured])
        first = min(own.times[0] for own in self._measured)
        times = np.union1d(moments, np.floor(moments / tick + 1e-6) * tick).clip(min=first)
        return Series(times, np.zeros_like(times), np.zeros_like(times))

    def _run(self, rig: Rig) -> Floats:
        model = rig.world.process
        model["role.is_plant"], model["started"] = 0, 1
        follower, carried = Follower(self._blueprint, model, aligned=False), Rows(model, self._carried)
        seen = np.empty((len(self._ticks), len(self._rows), model.members))
        carried.put(self._ticks[0][2])
        for place, (observation, used, rows) in enumerate(self._ticks):
            follower.follow(observation, used)
            carried.put(rows)
            seen[place] = self._look(rig)
        return np.concatenate(
            [
                np.column_stack([np.interp(own.refers_to, self._times, member) for member in seen[:, row].T])
                for row, own in enumerate(self._measured)
            ]
        )


@contextmanager
def _quiet() -> Iterator[None]:
    """A wash-out at values that were merely tried is no news."""
    level = sludge.log.level
    sludge.log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        sludge.log.setLevel(level)
