"""The filter at work: readings and lab results correct the twin's model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.plant.loading import Plant
from twin.plant.schema.tracking import Unknown
from twin.plant.sensors import Quality
from twin.tracking.channels import Channel
from twin.tracking.ensemble import Ensemble
from twin.tracking.follower import Follower
from twin.tracking.recent_values import RecentValues
from twin.tracking.screening import Screen
from twin.tracking.undo import PastRows
from twin.tracking.unknowns import EstimatedRow, deviation
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, Solver
from twin.world.observation import Observation

FEWEST = 8  # members
LESSONS_EVERY = 1 / 96  # days between the copies of what has been learned


@dataclass(frozen=True)
class Finding:
    """A spike or a lab result, which happened once and is told once."""

    signal: str
    kind: str  # "spike", "lab" or "lab too old"
    value: float
    time: float = math.nan  # at which a lab's sample was collected


def has_filter(plant: Plant) -> bool:
    """False where the filter is off, or has nothing to go by."""
    file = plant.file
    return bool(file.tracking.members and (file.sensors or file.tracking.lab))


def make_tracker(
    compiled: CompiledPlant, model: ModelState, channels: list[Channel], seed: int, solver: Solver
) -> "Tracker | None":
    return Tracker(compiled, model, channels, seed, solver) if has_filter(compiled.plant) else None


class Tracker:
    """Corrects the twin's model with the readings that it is given.

    `model` has one member, and is kept at the ensemble's mean.
    """

    def __init__(
        self, compiled: CompiledPlant, model: ModelState, channels: list[Channel], seed: int, solver: Solver
    ) -> None:
        block = compiled.plant.file.tracking
        _check_names(compiled)
        self._compiled = compiled
        self._model = model
        self.channels = channels
        self._lab_rows = [compiled.names["signals"].index(name) for name in block.lab]
        offsets = [channel.offset for channel in self.channels]
        offsets += [
            EstimatedRow(f"{name}.offset", Unknown(), compiled.unit(name), False) for name in block.lab
        ]
        windows = [*(channel.window for channel in self.channels), *map(block.lab_window, block.lab)]
        self.ensemble = Ensemble(compiled, offsets, windows, seed, solver)
        self.saved: Mapping[str, Sequence[float]] = {}  # members from a checkpoint
        self.seeded = False
        self._learned = PastRows(LESSONS_EVERY)
        self._lab_results: list[tuple[str, float, float]] = []
        self._inherited_past: RecentValues | None = None

    def members(self) -> dict[str, list[float]]:
        """For a checkpoint."""
        if not self.seeded:
            return {name: list(row) for name, row in self.saved.items()}
        return {name: row for name, row in self.ensemble.members().items() if np.isfinite(row).all()}

    def enter_lab_result(self, signal: str, value: float, time: float) -> None:
        """It counts on the next tick, against the model at the time of sampling.

        For a composite, `time` is the end of its gathering.
        """
        self._lab_results.append((signal, value, time))

    @property
    def has_lab_results(self) -> bool:
        """Whether any waits for the next tick."""
        return bool(self._lab_results)

    def lab_memory(self, signal: str) -> float:
        """The time of the earliest sample that the next tick can compare with the model."""
        lab = self._compiled.plant.file.tracking.lab
        past = self._inherited_past or self.ensemble.past
        return past.earliest(len(self.channels) + list(lab).index(signal)) + lab[signal].composite

    def succeed(self, earlier: "Tracker") -> None:
        """Take over the lab results that wait, and the members' past. Its members come as `saved`."""
        self._lab_results = earlier._lab_results
        past = earlier._inherited_past or earlier.ensemble.past
        if self.saved and past.fits(self.ensemble.past):
            self._inherited_past = past

    def lab_estimate(self, signal: str, time: float) -> float:
        """The model's value at the time of a sample, or else now."""
        row = list(self._compiled.plant.file.tracking.lab).index(signal)
        members = self._sampled(signal, time)
        now = self._model.outputs["signals"][self._lab_rows[row]]
        return float((now if members is None else members).mean())

    def lab_variance(self, signal: str, level: float) -> float:
        analysis = self._compiled.plant.file.tracking.lab[signal]
        absolute, relative = deviation(analysis, "noise", self._compiled.unit(signal))
        return (absolute + relative * level) ** 2 + 1e-18

    def prepare(self, follower: Follower) -> None:
        """Call before the model advances."""
        if self.saved:  # while the model stands where the checkpoint left it, so both run through the gap
            self.ensemble.seed(self._model, self.saved)
            self.seeded = True
            self.saved = {}
            self.ensemble.past = self._inherited_past or self.ensemble.past
            self._inherited_past = None
        self.ensemble.follower.unplaced = set(follower.unplaced)

    def advance(self, seen: Observation, used: Floats) -> bool:
        """Bring the members to the observation's time. False if there is no sound model to start from."""
        ensemble = self.ensemble
        model = self._model
        if not (self.seeded and ensemble.follow(model, seen, used)):
            ensemble.seed(model, {})
            self.seeded = not model.stepper.failed[0]
        if self.seeded:
            outputs = ensemble.state.outputs
            ensemble.past.add(
                seen.time, np.concatenate([outputs["probes"], outputs["signals"][self._lab_rows]])
            )
            if self._learned.is_due(seen.time):
                self._learned.keep(seen.time, ensemble.lessons())
        return self.seeded

    def expected(self, row: int, time: float) -> Floats | None:
        """What each member would have read at that time."""
        probe = self.ensemble.past.at(row, time)
        return None if probe is None else probe + self.ensemble.offsets[row]

    def correct(self, rows: Sequence[int], screen: Screen) -> list[Finding]:
        """Assimilate these sensors and the lab's results, and say what became of the latter."""
        self.ensemble.begin_update()
        misses = {row: self._take(screen, row) for row in rows}
        findings = self._take_lab_results()
        self.ensemble.end_update(self._model)
        for row, miss in misses.items():
            if miss:
                self.widen(self.channels[row], miss)
        return findings

    def widen(self, channel: Channel, by: float) -> None:
        """The model may be off by so much in what this sensor measures."""
        self.ensemble.widen(self._states_behind(channel), by)

    def undo(self, channel: Channel, since: float, moved: float) -> None:
        """Return the parameters to where they stood, and move back what the sensor measures.

        The other states follow from those and from the other sensors.
        """
        if (lessons := self._learned.before(since)) is not None:
            self.ensemble.unlearn(lessons)
        self.ensemble.shift(self._states_behind(channel), self.channels.index(channel), -moved, self._model)

    def drifts(self, row: int) -> bool:
        return self.channels[row].drifts_too_far(self.ensemble.offsets[row])

    def sure_estimate(self, row: int) -> float | None:
        """What control may run on in place of this sensor."""
        absolute, relative = self.channels[row].estimate_within
        if not (absolute or relative):
            return None
        members: Floats = self.ensemble.state.outputs["true"][row]
        return float(members.mean()) if members.std() <= absolute + relative * abs(members.mean()) else None

    def _take(self, screen: Screen, row: int) -> float:
        """Assimilate one sensor. Returns how far off the model is, if the filter has lost it."""
        channel = self.channels[row]
        quality = screen.quality.item(row, 0)
        predicted = self.expected(row, screen.refers_to[row])
        assert predicted is not None
        reading = float(screen.used[row, 0])
        mean = float(predicted.sum()) / len(predicted)
        spread = float(((predicted - mean) ** 2).sum()) / len(predicted)
        variance = channel.variance(reading)
        # Past the ends of its range, a reading only says on which side the truth lies.
        agrees = (quality == Quality.BELOW_DETECTION and mean <= 2 * reading) or (
            quality == Quality.OVER_RANGE and mean >= reading
        )
        score = 0.0 if agrees else (reading - mean) / math.sqrt(spread + variance)
        if not agrees:
            self.ensemble.assimilate(predicted, reading, variance)
        # Widening cannot mend what no member differs in, and done on every tick it would blow them all up.
        can_catch_up = spread > 1e-9 * variance or self.ensemble.estimates(self._states_behind(channel))
        is_lost = channel.is_diverging(score, screen.refers_to[row])
        return abs(reading - mean) if is_lost and can_catch_up else 0.0

    def _take_lab_results(self) -> list[Finding]:
        results = self._lab_results
        self._lab_results = []
        findings = []
        for signal, value, time in results:
            predicted = self._sampled(signal, time)
            findings.append(Finding(signal, "lab too old" if predicted is None else "lab", value, time))
            if predicted is not None:
                self.ensemble.assimilate(predicted, value, self.lab_variance(signal, value))
        return findings

    def _sampled(self, signal: str, time: float) -> Floats | None:
        """What the lab would find in each member's sample that was collected at that time."""
        lab = self._compiled.plant.file.tracking.lab
        channel = len(self.channels) + list(lab).index(signal)
        return self.ensemble.past.mean(channel, time - lab[signal].composite, time)

    def _states_behind(self, channel: Channel) -> list[str]:
        composites = self._compiled.plant.model.file.composites
        rows = []
        for name in channel.sensor.block.measures.names:
            unit, _, part = name.rpartition(".")
            rows += (
                [f"{unit}.{term}" for term in composites[part].value.names] if part in composites else [name]
            )
        return rows


def _check_names(compiled: CompiledPlant) -> None:
    block = compiled.plant.file.tracking
    if block.members < FEWEST:
        raise block.error("members", f"must be 0, which turns the filter off, or at least {FEWEST}.")
    for name in block.lab.keys() - set(compiled.names["signals"]):
        raise block.error(
            ("lab", name), f"there is no such signal.{suggest(name, compiled.names['signals'])}"
        )
