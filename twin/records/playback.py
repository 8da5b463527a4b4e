"""A recording, played back through the live model as the frames that a PLC would have given."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from connectors.opcua import Sample
from connectors.recordings import Mark
from twin.engine.system import Floats
from twin.files.units import DAY
from twin.following.live_model import LiveModel
from twin.plant.loading import Plant
from twin.plant.units.reactors import Reactor
from twin.plc.frame import ABOVE, BELOW, NO_ROW, PlcFrame
from twin.plc.tags import STEP, TagBinding, bind
from twin.records.lab_results import LabQueue
from twin.records.series import IN_STEP, STANDING, RecordedSeries, lab_key
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

SILENCE = 12  # ticks without a row, after which the next tick is at the next row
_CODES = {int(Mark.BELOW): BELOW, int(Mark.ABOVE): ABOVE}


class Playback:
    """One pass of the live model over a recording. A replay and a calibration both see it this way.

    `stops` are further moments that need a tick, however sparse the rows are. So do the `ahead` days before
    each row, from which its forecasts start.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        series: dict[str, RecordedSeries],
        zone: str,
        solver: Solver,
        *,
        seed: int = 0,
        stops: Sequence[float] = (),
        ahead: float = 0.0,
        start: dict[str, float] | None = None,
    ) -> None:
        plant = compiled.plant
        tags = {key: TagBinding(key, "Double") for key in bind(plant)}  # the series are converted already
        self.live_model = LiveModel(compiled, tags, solver, None, seed=seed, zone=zone, start=start)
        self._lab = LabQueue(plant, series)
        of_lab = set(map(lab_key, plant.file.tracking.lab))
        self._series = {key: own for key, own in series.items() if key not in of_lab}
        rows = np.concatenate([own.times for own in self._series.values()] + [np.array(stops)])
        self._times = tick_times(
            plant, self._series, [*stops, *self._lab.stops(rows.min(), rows.max())], ahead
        )

    @property
    def length(self) -> float:
        """Seconds from the first tick to the last."""
        return float(self._times[-1] - self._times[0])

    def __len__(self) -> int:
        return len(self._times)

    def __iter__(self) -> Iterator[float]:
        """Run each tick, and then yield its moment in epoch seconds."""
        for frame in frames(self.live_model.plant, self._series, self._times):
            self._lab.enter_known(self.live_model, frame.time)
            self.live_model.tick(frame, (), stale=False)
            yield frame.time


def frames(plant: Plant, series: dict[str, RecordedSeries], times: Floats) -> Iterator[PlcFrame]:
    """A frame holds each tag's last cell up to its time, and never a later one."""
    places = {key: np.searchsorted(own.times, times + 1e-3) - 1 for key, own in series.items()}
    lasts = {key: _lifetime(plant, key) for key in series}
    steps = {sbr.key(STEP): _steps_began(sbr, series) for sbr in _recorded_sbrs(plant, series)}
    switches = [f"{name}.active" for name, block in plant.file.actuators.items() if block.type == "switch"]
    since = {key: _last_changes(series[key]) for key in switches if key in series} | steps
    for index, now in enumerate(times.tolist()):
        samples = dict.fromkeys(plant.sensors, Sample(math.nan, "bad", NO_ROW, None, now))
        for key, own in series.items():
            place = places[key][index]
            if place >= 0 and now - own.times[place] <= lasts[key]:
                stamp = float(since.get(key, own.times)[place])
                samples[key] = _sample(float(own.values[place]), int(own.marks[place]), stamp, now)
        for key in steps:
            samples.setdefault(key, Sample(math.nan, "bad", "BadNoData", None, now))
        values = {
            key: sample.value if sample.status == "good" else math.nan for key, sample in samples.items()
        }
        yield PlcFrame(now, 0.0, values, samples, recorded=True)


def tick_times(
    plant: Plant, series: dict[str, RecordedSeries], stops: Sequence[float] = (), ahead: float = 0.0
) -> Floats:
    """A tick on the plant's grid wherever there are rows, and one at each change of step.

    The model crosses the rest of a longer gap in one stride.
    """
    if STANDING in series:  # the service's own; on a grid, what it saw would come up to a tick late
        return series[STANDING].times
    tick = plant.file.tick * DAY
    rows = np.unique(np.concatenate([np.array(stops), *(own.times for own in series.values())]))
    slots = np.unique(np.ceil(rows / tick - 1e-6))
    gaps = np.diff(slots, prepend=slots[0] - 1).astype(int)
    lead = math.ceil(ahead * DAY / tick - 1e-6) + 1
    counts = np.where(gaps <= SILENCE + lead - 1, gaps, lead)
    filled = [slot - np.arange(count) for slot, count in zip(slots, counts, strict=True)]
    changes = [_last_changes(series[sbr.key(STEP)]) for sbr in _recorded_sbrs(plant, series)]
    return np.unique(np.round(np.concatenate([np.concatenate(filled) * tick, *changes]), 3))


def _recorded_sbrs(plant: Plant, series: dict[str, RecordedSeries]) -> list[Reactor]:
    return [reactor for reactor in plant.sbrs.values() if reactor.key(STEP) in series]


def _steps_began(reactor: Reactor, series: dict[str, RecordedSeries]) -> Floats:
    """For each of the step's cells. A change may have come a while before the tick that saw it."""
    step = series[reactor.key(STEP)]
    began = _last_changes(step)
    if ages := series.get(reactor.key(IN_STEP)):
        _, rows, own = np.intersect1d(step.times, ages.times, return_indices=True)
        began[rows] = np.where(ages.values[own] >= 0, ages.times[own] - ages.values[own], began[rows])
    return began


def _last_changes(series: RecordedSeries) -> Floats:
    changed = np.diff(series.values, prepend=np.nan) != 0
    return np.maximum.accumulate(np.where(changed, series.times, -np.inf))


def _lifetime(plant: Plant, key: str) -> float:
    """How long a cell stands. A state or an input holds until the next; a reading grows old."""
    if key not in plant.sensors or plant.sensors[key].block.drives:
        return math.inf
    return DAY * max(SILENCE * plant.file.tick, 2 * plant.sensors[key].block.interval, 1 / 24)


def _sample(value: float, mark: int, stamp: float, now: float) -> Sample:
    if mark == Mark.BAD or math.isnan(value):
        return Sample(math.nan, "bad", "Bad", stamp, now)
    return Sample(value / 2 if mark == Mark.BELOW else value, "good", _CODES.get(mark, "Good"), stamp, now)
