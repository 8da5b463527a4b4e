"""One sensor as the filter knows it: its error, and the tests that make it suspect."""

import math
import re

from twin.engine.system import Floats
from twin.files.units import PLAIN
from twin.plant.loading import Plant
from twin.plant.schema.tracking import SensorTrust, Unknown
from twin.plant.sensors import Quality
from twin.tracking.unknowns import EstimatedRow, deviation

FROZEN_SAMPLES = 6
SPIKE = 8.0  # deviations, both from the last reading and from what the model expected
MISFIT = 4.0  # deviations off the model
MISFIT_SAMPLES = 3  # running, on one side
LOST = 12  # samples running, after which the filter will not catch up by itself
FITS_AGAIN = 48  # samples
_VITAL = re.compile(r"(?<![A-Za-z])(NH4?|N2O)\b", re.IGNORECASE)


class Channel:
    """One sensor in the filter: its variance, and its tests for freezing, spikes, misfit and drift."""

    def __init__(self, plant: Plant, name: str) -> None:
        tracking = plant.file.tracking
        self.name = name
        self.sensor = plant.sensors[name]
        block = self.sensor.block
        trust = tracking.sensors.get(name, SensorTrust())
        self.assimilates = trust.assimilate and not block.drives
        self.window = block.dead_time + 2 * block.interval
        self.offset = EstimatedRow(f"{name}.offset", trust.offset or Unknown(), block.unit, positive=False)
        self.estimate_within = deviation(trust, "estimate_within", block.unit)
        self._drift_limit = deviation(trust, "drift_limit", block.unit)[0] or math.inf
        self._model_error = sum(deviation(trust if trust.model_error else tracking, "model_error", PLAIN))
        vital = bool(_VITAL.search(f"{name} {block.measures.text}"))
        self._believes_high = vital if trust.believe_high is None else trust.believe_high
        noisy = self.sensor.noise > self.sensor.resolution or self.sensor.relative_noise
        self._frozen_after = max(trust.frozen_after, FROZEN_SAMPLES * max(block.interval, plant.file.tick))
        self._frozen_after = self._frozen_after if noisy and trust.frozen_after else math.inf
        self._value = math.nan
        self._changed = -math.inf
        self._sampled = -math.inf
        self._accepted = (
            math.nan,
            math.nan,
        )  # the last reading that passed, and how far off the model it was
        self._doubted: tuple[float, float] | None = None
        self._off = 0  # samples running that were off the model, signed by side
        self._on = 0  # samples running that were on it
        self.last_good = (-math.inf, math.nan)  # time and value
        self.drifts = self.misfits = False

    def variance(self, reading: float) -> float:
        sensor = self.sensor
        noise = sensor.noise**2 + (sensor.relative_noise * reading) ** 2
        noise /= 3 if sensor.block.noise_shape == "uniform" else 1
        return noise + sensor.resolution**2 / 12 + (self._model_error * reading) ** 2 + 1e-18

    def is_new(self, raw: float, refers_to: float) -> bool:
        """An analyser shows each sample for many ticks, and it must count once."""
        changed = raw != self._value
        interval = self.sensor.block.interval
        if changed:
            self._value = raw
            self._changed = refers_to
        new = refers_to > self._sampled + 1e-8 and (changed or refers_to - self._sampled >= 0.99 * interval)
        self._sampled = refers_to if new else self._sampled
        return new

    def is_frozen(self, refers_to: float) -> bool:
        """A noisy instrument never gives the same number for long, unless that is the end of its range."""
        at_end = self._value <= self.sensor.low or self._value == 0
        return not at_end and refers_to - self._changed >= self._frozen_after - 1e-8

    def forget(self) -> None:
        """After an outage, there is no last reading to compare with."""
        self._accepted = (math.nan, math.nan)
        self._doubted = None
        self._changed = math.inf
        self._value = math.nan

    @property
    def is_doubted(self) -> bool:
        return self._doubted is not None

    def weigh(self, reading: float, innovation: float, spread: float) -> float | None:
        """Hold back one sample that leaps. If the next does not bear it out, return it as a spike."""
        (last, last_off) = self._accepted
        doubted = self._doubted
        size = SPIKE * math.sqrt(spread + self.variance(last if math.isfinite(last) else reading))
        leaps = min(abs(reading - last), abs(innovation - last_off)) > size
        self._doubted = (reading, innovation) if leaps and not (doubted or self.misfits) else None
        if self._doubted:
            return None
        self._accepted = reading, innovation
        if doubted and abs(innovation - last_off) < abs(doubted[1] - last_off) / 4:
            return doubted[0]
        return None

    def is_diverging(self, score: float) -> bool:
        """`score` is the reading's distance from the model, in deviations."""
        side = (score > MISFIT) - (score < -MISFIT)
        self._off = self._off + side if side * self._off > 0 else side
        self._on = 0 if side else self._on + 1
        self.misfits = abs(self._off) >= MISFIT_SAMPLES or (self.misfits and self._on < FITS_AGAIN)
        return abs(self._off) >= LOST

    def judge_offset(self, offset: Floats) -> Quality | None:
        """DRIFT if the sensor is to be left out. The model's word never discards high ammonium or N2O."""
        if math.isinf(self._drift_limit):
            return None
        mean = float(offset.mean())
        unsure = float(offset.std())
        limit = self._drift_limit / 2 if self.drifts else max(self._drift_limit, 3 * unsure)
        self.drifts = abs(mean) > limit
        return Quality.DRIFT if self.drifts and not (self._believes_high and mean > 0) else None
