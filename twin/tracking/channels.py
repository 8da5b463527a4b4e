"""One sensor as the twin knows it: its error, and its tests for freezing, misfit and drift."""

import math
import re

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.units import PLAIN, TEMPERATURE
from twin.plant.loading import Plant
from twin.plant.schema.tracking import SensorTrust, Unknown
from twin.tracking.unknowns import EstimatedRow, deviation
from twin.world.compiled_plant import CompiledPlant

FROZEN_SAMPLES = 6
REPEATS = 3  # samples with one and the same number, from which the filter learns no more
MISFIT = 4.0  # deviations off the model
MISFIT_SAMPLES = 3  # running, on one side
LOST = 12  # samples running, after which the filter will not catch up by itself
FITS_AGAIN = 48  # samples
_VITAL = re.compile(r"(?<![A-Za-z])(NH4?|N2O)\b", re.IGNORECASE)


class Channel:
    """One sensor: its variance, how far it is believed, and what its last samples have shown."""

    def __init__(self, plant: Plant, name: str, *, reads_contents: bool) -> None:
        tracking = plant.file.tracking
        self.name = name
        self.sensor = plant.sensors[name]
        block = self.sensor.block
        trust = tracking.sensors.get(name, SensorTrust())
        self.drives = bool(block.drives)
        self.may_be_doubted = tracking.doubt and trust.doubt
        self.is_tracked = tracking.members > 0
        self.period = max(block.interval, plant.file.tick)  # between two samples that the twin sees
        self.lab_within = (
            tracking.lab_window(block.measures.name)
            if block.measures.name in tracking.lab
            else 24 * self.period
        )
        is_modelled = reads_contents and trust.assimilate and not block.drives
        self.has_inertia = is_modelled or block.unit.dimension == TEMPERATURE  # it cannot leap
        self.assimilates = trust.assimilate and not block.drives
        self.window = block.dead_time + 2 * block.interval
        self.offset = EstimatedRow(f"{name}.offset", trust.offset or Unknown(), block.unit, positive=False)
        self.estimate_within = deviation(trust, "estimate_within", block.unit)
        self._drift_limit = deviation(trust, "drift_limit", block.unit)[0] or math.inf
        self._model_error = sum(deviation(trust if trust.model_error else tracking, "model_error", PLAIN))
        vital = is_vital(plant, name)
        self.believes_high = vital if trust.believe_high is None else trust.believe_high
        self.insists = bool(trust.believe_high)  # even where a high reading only cuts a dose
        noisy = self.sensor.noise > self.sensor.resolution or self.sensor.relative_noise
        self._frozen_after = max(trust.frozen_after, FROZEN_SAMPLES * self.period)
        self._frozen_after = self._frozen_after if noisy and trust.frozen_after else math.inf
        self._value = math.nan
        self.unchanged_since = -math.inf
        self._sampled = -math.inf
        self._repeats = 0
        self.last_taught = -math.inf  # when the filter last learned from it
        self.off_since = math.inf  # when the samples that were off the model on one side began
        self._off = 0  # samples running that were off the model, signed by side
        self._on = 0  # samples running that were on it
        self._has_fitted = False  # until then, the filter is still finding the plant
        self.last_good = (-math.inf, math.nan)  # time and value
        self.drifts = self.misfits = False

    def variance(self, reading: float) -> float:
        """Of a reading against the model."""
        return self.noise_variance(reading) + (self._model_error * reading) ** 2

    def noise_variance(self, reading: float) -> float:
        sensor = self.sensor
        noise = sensor.noise**2 + (sensor.relative_noise * reading) ** 2
        noise /= 3 if sensor.block.noise_shape == "uniform" else 1
        return noise + sensor.resolution**2 / 12 + 1e-18

    def is_new(self, raw: float, refers_to: float) -> bool:
        """An analyser shows each sample for many ticks, and it must count once."""
        changed = raw != self._value
        interval = self.sensor.block.interval
        if changed:
            self._value = raw
            self.unchanged_since = refers_to
        new = changed or refers_to - self._sampled >= max(0.99 * interval, 1e-8)
        self._sampled = refers_to if new else self._sampled
        self._repeats = 1 if changed else self._repeats + new
        return new

    def is_frozen(self, refers_to: float) -> bool:
        """A noisy instrument never gives the same number for long, unless that is the end of its range."""
        has_lasted = refers_to - self.unchanged_since >= self._frozen_after - 1e-8
        return has_lasted and self._repeats >= FROZEN_SAMPLES and not self.is_at_end(self._value)

    @property
    def repeats_itself(self) -> bool:
        """Whether it may be about to count as frozen."""
        return (
            self._repeats >= REPEATS and math.isfinite(self._frozen_after) and not self.is_at_end(self._value)
        )

    def is_at_end(self, raw: float) -> bool:
        """Whether it is zero or at an end of the range, where a sound instrument may rest too."""
        return raw == 0 or not self.sensor.low < raw < self.sensor.high

    def resume_frozen(self, raw: float, since: float) -> None:
        """It had given this one number since then, when the last run ended."""
        self._value = raw
        self._repeats = FROZEN_SAMPLES
        self.unchanged_since = since

    @property
    def last_raw(self) -> float:
        return self._value

    def forget(self) -> None:
        """After an outage, there is no last reading to compare with."""
        self.unchanged_since = math.inf
        self._value = math.nan

    def is_diverging(self, score: float, time: float) -> bool:
        """`score` is the reading's distance from the model, in deviations."""
        side = (score > MISFIT) - (score < -MISFIT)
        self._off = self._off + side if side * self._off > 0 else side
        self.off_since = self.off_since if abs(self._off) > 1 else time if side else math.inf
        self._on = 0 if side else self._on + 1
        self._has_fitted |= not side
        patience = MISFIT_SAMPLES if self._has_fitted else LOST
        self.misfits = abs(self._off) >= patience or (self.misfits and self._on < FITS_AGAIN)
        return abs(self._off) >= LOST

    def drifts_too_far(self, offset: Floats) -> bool:
        """Whether the sensor is to be left out. The model's word never discards high ammonium or N2O."""
        if math.isinf(self._drift_limit):
            return False
        mean = float(offset.mean())
        unsure = float(offset.std())
        limit = self._drift_limit / 2 if self.drifts else max(self._drift_limit, 3 * unsure)
        self.drifts = abs(mean) > limit
        return self.drifts and not (self.believes_high and mean > 0)


def is_vital(plant: Plant, sensor: str) -> bool:
    """Whether it measures ammonium or N2O."""
    return bool(_VITAL.search(f"{sensor} {plant.sensors[sensor].block.measures.text}"))


def make_channels(compiled: CompiledPlant) -> list[Channel]:
    plant = compiled.plant
    tracking = plant.file.tracking
    for name in tracking.sensors.keys() - plant.sensors.keys():
        raise tracking.error(("sensors", name), f"there is no such sensor.{suggest(name, plant.sensors)}")
    contents = set(compiled.names["read contents"])
    return [Channel(plant, name, reads_contents=name in contents) for name in plant.sensors]
