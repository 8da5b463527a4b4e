"""The tick's `correct`: suspect readings are left out, and the others correct the model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.plant.schema.tracking import Unknown
from twin.plant.sensors import Quality
from twin.tracking.channels import Channel
from twin.tracking.ensemble import Ensemble
from twin.tracking.follower import Follower
from twin.tracking.screening import Screen
from twin.tracking.unknowns import EstimatedRow, deviation
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, Solver
from twin.world.observation import Observation

FEWEST = 8  # members


@dataclass(frozen=True)
class Finding:
    """A spike or a lab result, which happened once and is told once."""

    signal: str
    kind: str  # "spike", "lab" or "lab too old"
    value: float


def make_tracker(compiled: CompiledPlant, model: ModelState, seed: int, solver: Solver) -> "Tracker | None":
    """None where the filter is off, has no sensor, or would have to track many plants at once."""
    file = compiled.plant.file
    wanted = file.tracking.members and (file.sensors or file.tracking.lab) and model.members == 1
    return Tracker(compiled, model, seed, solver) if wanted else None


class Tracker:
    """Corrects the twin's model with the readings that pass the filter's tests.

    `model` has one member, and is kept at the ensemble's mean.
    """

    def __init__(self, compiled: CompiledPlant, model: ModelState, seed: int, solver: Solver) -> None:
        plant = compiled.plant
        block = compiled.plant.file.tracking
        _check_names(compiled)
        self._compiled = compiled
        self._model = model
        self.channels = [Channel(plant, name) for name in plant.sensors]
        self._lab_rows = [compiled.names["signals"].index(name) for name in block.lab]
        offsets = [channel.offset for channel in self.channels]
        offsets += [
            EstimatedRow(f"{name}.offset", Unknown(), compiled.unit(name), False) for name in block.lab
        ]
        windows = [*(channel.window for channel in self.channels), *(block.lab_within for _ in block.lab)]
        self.ensemble = Ensemble(compiled, offsets, windows, seed, solver)
        self.saved: Mapping[str, Sequence[float]] = {}  # members from a checkpoint
        self.findings: list[Finding] = []  # of the last tick
        self.estimated: set[str] = set()  # sensors for which control runs on the estimate
        self.seeded = False
        self._new: list[bool] = []
        self._lab_results: list[tuple[str, float, float]] = []

    def members(self) -> dict[str, list[float]]:
        """For a checkpoint."""
        if not self.seeded:
            return {name: list(row) for name, row in self.saved.items()}
        return {name: row for name, row in self.ensemble.members().items() if np.isfinite(row).all()}

    def enter_lab_result(self, signal: str, value: float, time: float) -> None:
        """It counts on the next tick, against the model at the time of sampling."""
        self._lab_results.append((signal, value, time))

    def lab_estimate(self, signal: str, time: float) -> float:
        """The model's value at the time of a sample, or else now."""
        row = list(self._compiled.plant.file.tracking.lab).index(signal)
        members = self.ensemble.past.at(len(self.channels) + row, time)
        now = self._model.outputs["signals"][self._lab_rows[row]]
        return float((now if members is None else members).mean())

    def screen(self, seen: Observation, screen: Screen, follower: Follower) -> None:
        """The tests that need no model. They come before it advances, since readings may drive it."""
        if self.saved:  # while the model stands where the checkpoint left it, so both run through the gap
            self.ensemble.seed(self._model, self.saved)
            self.seeded = True
            self.saved = {}
        self.ensemble.follower.aligned = follower.aligned
        self.findings = []
        self._new = []
        for row, channel in enumerate(self.channels):
            if screen.quality[row, 0] >= Quality.FUNCTION_CHECK:
                channel.forget()
                self._new.append(False)
                continue
            self._new.append(channel.is_new(seen.readings[row, 0], screen.refers_to[row]))
            if screen.quality[row, 0] == Quality.GOOD and channel.is_frozen(screen.refers_to[row]):
                self._leave_out(seen, screen, row, Quality.FROZEN)

    def correct(self, seen: Observation, screen: Screen) -> None:
        ensemble = self.ensemble
        model = self._model
        if not (self.seeded and ensemble.follow(model, seen, screen.used)):
            ensemble.seed(model, {})
            self.seeded = not model.stepper.failed[0]
        if not self.seeded:
            return
        outputs = ensemble.state.outputs
        ensemble.past.add(seen.time, np.concatenate([outputs["probes"], outputs["signals"][self._lab_rows]]))
        ensemble.begin_update()
        misses = {channel: self._take(seen, screen, row) for row, channel in enumerate(self.channels)}
        self._take_lab_results()
        ensemble.end_update(model)
        for channel, miss in misses.items():
            if miss:
                ensemble.widen(self._states_behind(channel), miss)
        for row in range(len(self.channels)):
            self._stand_in(seen, screen, row)

    def _take(self, seen: Observation, screen: Screen, row: int) -> float:
        """Assimilate one sensor. Returns how far off the model is, if the filter has lost it."""
        channel = self.channels[row]
        ensemble = self.ensemble
        quality = screen.quality[row, 0]
        usable = self._new[row] and channel.assimilates and quality < Quality.FUNCTION_CHECK
        if not usable or (probe := ensemble.past.at(row, screen.refers_to[row])) is None:
            return 0.0
        predicted = probe + ensemble.offsets[row]
        reading = float(screen.used[row, 0])
        mean = float(predicted.mean())
        spread = float(predicted.var())
        variance = channel.variance(reading)
        if (spike := channel.weigh(reading, reading - mean, spread)) is not None:
            self.findings.append(Finding(channel.name, "spike", spike))
        # Past the ends of its range, a reading only says on which side the truth lies.
        agrees = (quality == Quality.BELOW_DETECTION and mean <= 2 * reading) or (
            quality == Quality.OVER_RANGE and mean >= reading
        )
        if channel.is_doubted:
            return 0.0
        if not agrees:
            ensemble.assimilate(predicted, reading, variance)
        score = 0.0 if agrees else (reading - mean) / math.sqrt(spread + variance)
        # Widening cannot mend what no member differs in, and done on every tick it would blow them all up.
        can_catch_up = spread > 1e-9 * variance or self.ensemble.estimates(self._states_behind(channel))
        return abs(reading - mean) if channel.is_diverging(score) and can_catch_up else 0.0

    def _take_lab_results(self) -> None:
        lab = self._compiled.plant.file.tracking.lab
        results = self._lab_results
        self._lab_results = []
        for signal, value, time in results:
            predicted = self.ensemble.past.at(len(self.channels) + list(lab).index(signal), time)
            self.findings.append(Finding(signal, "lab too old" if predicted is None else "lab", value))
            if predicted is not None:
                absolute, relative = deviation(lab[signal], "noise", self._compiled.unit(signal))
                self.ensemble.assimilate(predicted, value, (absolute + relative * value) ** 2 + 1e-18)

    def _states_behind(self, channel: Channel) -> list[str]:
        composites = self._compiled.plant.model.file.composites
        rows = []
        for name in channel.sensor.block.measures.names:
            unit, _, part = name.rpartition(".")
            rows += (
                [f"{unit}.{term}" for term in composites[part].value.names] if part in composites else [name]
            )
        return rows

    def _stand_in(self, seen: Observation, screen: Screen, row: int) -> None:
        """Settle what control gets for this sensor: its reading, the last good one, or the estimate."""
        channel = self.channels[row]
        suspicion = Quality.SPIKE if channel.is_doubted else channel.judge_offset(self.ensemble.offsets[row])
        if screen.quality[row, 0] < Quality.FUNCTION_CHECK:
            if suspicion:
                self._leave_out(seen, screen, row, suspicion)
            else:
                channel.last_good = seen.time, float(screen.used[row, 0])
        self.estimated.discard(channel.name)
        if math.isnan(screen.used[row, 0]) and any(channel.estimate_within):
            members: Floats = self.ensemble.state.outputs["true"][row]
            absolute, relative = channel.estimate_within
            if members.std() <= absolute + relative * abs(members.mean()):
                screen.used[row] = members.mean()
                screen.held[row] = 1  # held, so nothing learns from it
                self.estimated.add(channel.name)

    def _leave_out(self, seen: Observation, screen: Screen, row: int, quality: Quality) -> None:
        channel = self.channels[row]
        since, value = channel.last_good
        holds = quality is Quality.SPIKE or seen.time - since <= channel.sensor.block.hold + 1e-8
        screen.quality[row] = quality
        screen.held[row] = holds
        screen.used[row] = value if holds else math.nan


def _check_names(compiled: CompiledPlant) -> None:
    block = compiled.plant.file.tracking
    sensors = compiled.plant.sensors
    if block.members < FEWEST:
        raise block.error("members", f"must be 0, which turns the filter off, or at least {FEWEST}.")
    for name in block.sensors.keys() - sensors.keys():
        raise block.error(("sensors", name), f"there is no such sensor.{suggest(name, sensors)}")
    for name in block.lab.keys() - set(compiled.names["signals"]):
        raise block.error(
            ("lab", name), f"there is no such signal.{suggest(name, compiled.names['signals'])}"
        )
