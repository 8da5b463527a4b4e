"""Whether a reading has leapt. A tank's contents can change their pace at once, but never their level.

So a step that the model did not expect, after which the reading goes on as before, is the sensor's.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

SUSPECT = 4.5  # deviations of one sample's step, from which it is held back
SURE = 6.0  # deviations of the mean of the samples that bear it out
WITNESSES = 3  # samples, the first included
MISTIMED = 0.25  # of the model's own move, which may come a little early or late
GOES_ON = 0.4  # of a step; a reading that moves on by more is following the process
GROSS = 30.0  # times beyond every sound reading so far, as with a wrong unit
GROSS_AT_FIRST = 300.0  # times off the model, whose start is a guess
SMALL = 0.08  # of the span of the sound readings
REMEMBERED = 14.0  # days over which that span forgets its ends
SMOOTHING = 0.5  # of the level from which a step is measured
LATELY = 12  # samples over which the size of the steps is averaged
USUALLY = 1000
MOST_MISSED = 6  # samples; across more, no step can be told from the process


@dataclass(frozen=True)
class SensorSample:
    """A new reading beside the model, in g, m³ and d."""

    time: float
    raw: float  # as it arrived
    reading: float  # within the sensor's limits
    expected: float
    moved: float = 0.0  # the model's own change since the last sample
    moved_variance: float = 0.0  # of that change, among the filter's members
    spread: float = 0.0  # the variance of `expected`
    missed: float = 0.0  # samples that a recording lacks before this one

    @property
    def off(self) -> float:
        return self.reading - self.expected


class Verdict(Enum):
    """What the samples after a suspect one say of it."""

    OPEN = auto()
    SPIKE = auto()  # the reading came back
    PROCESS = auto()  # it went on, or the step is too small to tell
    LEAP = auto()


class LeapTest:
    """Measures each sample's step against the sensor's noise, the model's moves and the steps seen before.

    Without `inertia`, as with a flow, any step may be real, and only a gross one counts.
    """

    def __init__(self, noise: Callable[[float], float], *, inertia: bool) -> None:
        self._noise = noise  # the variance at a reading
        self._inertia = inertia
        self.last: SensorSample | None = None  # that counted
        self._level = 0.0  # how far off the model the readings have been
        self._lately = 1.0  # the mean square of the steps, in units of what was expected
        self._usually = 1.0
        self._count = 0
        self._lowest = math.inf
        self._highest = -math.inf
        self._swings = deque([0] * 2 * LATELY, maxlen=2 * LATELY)

    def step(self, sample: SensorSample) -> float:
        return sample.off - self._level

    def is_suspect(self, sample: SensorSample) -> bool:
        if self.is_gross(sample):
            return True
        if not (self._inertia and self.last) or sample.missed > MOST_MISSED:
            return False
        size = SUSPECT * self._deviation([sample])
        return abs(self.step(sample)) > size and abs(sample.reading - self.last.reading) > size / 2

    def is_gross(self, sample: SensorSample) -> bool:
        factor = GROSS if self.last else GROSS_AT_FIRST
        lowest = min(self._lowest, sample.expected)
        highest = max(self._highest, sample.expected)
        floor = 10 * math.sqrt(self._noise(0))
        too_low = lowest > floor and abs(sample.raw) < lowest / factor
        return too_low or (highest > floor and sample.raw > factor * highest)

    def verdict(self, samples: Sequence[SensorSample]) -> Verdict:
        """Of the first of these, which is suspect."""
        steps = [self.step(sample) for sample in samples]
        first = steps[0]
        if len(samples) == 1:
            return Verdict.OPEN
        if samples[-1].missed > MOST_MISSED and not self.is_gross(samples[0]):
            return Verdict.PROCESS
        if abs(steps[-1]) < abs(first) / 3 or first * steps[-1] < 0:
            return Verdict.SPIKE
        if all(map(self.is_gross, samples)) or len({sample.raw for sample in samples}) == 1:
            return Verdict.LEAP if len(samples) >= WITNESSES else Verdict.OPEN
        if not self.are_level(samples, GOES_ON * abs(first)) or not self._inertia:
            return Verdict.PROCESS
        if len(samples) < WITNESSES:
            return Verdict.OPEN
        is_sure = abs(sum(steps)) / len(steps) > SURE * self._deviation(samples)
        return Verdict.LEAP if is_sure else Verdict.PROCESS

    def are_level(self, samples: Sequence[SensorSample], within: float = 0.0) -> bool:
        """Whether the last lies as far off the model as the first. One that is scaled misses its moves."""
        first = samples[0]
        last = samples[-1]
        noise = 3 * math.sqrt((self._noise(first.reading) + self._noise(last.reading)) * self._roughness)
        change = min(abs(last.off - first.off), abs(last.reading - first.reading))
        return change <= max(within, noise + MISTIMED * abs(last.expected - first.expected))

    def note(self, sample: SensorSample) -> None:
        """Count a sample's step among those that this sensor makes, whether or not it is believed."""
        if not self._inertia:
            return
        size = self.step(sample) / self._expected_deviation([sample]) if self.last else 0.0
        usual = math.sqrt(max(self._usually, 1)) if sample.missed <= MOST_MISSED else math.inf
        self._swings.append(int(math.copysign(1, size)) * (abs(size) > SUSPECT * usual))

    def accept(self, sample: SensorSample, *, afresh: bool = False, is_sound: bool = True) -> None:
        """Measure the next step from this sample. `afresh` forgets the level of those before it."""
        if self.last and is_sound and not afresh:
            square = (self.step(sample) / self._expected_deviation([sample])) ** 2
            self._count += 1
            self._lately += (square - self._lately) / LATELY
            self._usually += (min(square, 25 * self._usually) - self._usually) / min(
                self._count + LATELY, USUALLY
            )
        self._level += self.step(sample) * (SMOOTHING if self.last and not afresh else 1)
        if is_sound:
            self._note_extremes(sample)
        self.last = sample

    def matters(self, step: float) -> bool:
        """A step that is small beside the reading's usual swing does little harm, and is hard to prove."""
        return abs(step) > SMALL * (self._highest - self._lowest)

    def _note_extremes(self, sample: SensorSample) -> None:
        if self.last and self._lowest <= self._highest:
            share = min(abs(sample.time - self.last.time) / REMEMBERED, 1)
            self._lowest += share * (sample.reading - self._lowest)
            self._highest += share * (sample.reading - self._highest)
        self._lowest = min(self._lowest, sample.reading)
        self._highest = max(self._highest, sample.reading)

    def follow_correction(self, by: float) -> None:
        """The model has been moved, and the readings have not."""
        self._level -= by

    @property
    def swings(self) -> int:
        """How many of the last samples leapt against the leap before them."""
        leaps = [swing for swing in self._swings if swing]
        return sum(before != after for before, after in pairwise(leaps))

    def assume_swings(self, count: int) -> None:
        """As if the last samples had swung so often."""
        self._swings.extend((-1) ** place for place in range(count + 1) if count)

    @property
    def _roughness(self) -> float:
        return max(self._lately, self._usually, 1)

    def _deviation(self, samples: Sequence[SensorSample]) -> float:
        return self._expected_deviation(samples) * math.sqrt(self._roughness)

    def _expected_deviation(self, samples: Sequence[SensorSample]) -> float:
        """Of the mean of their steps. The noise is that of the reading as it should have been."""
        assert self.last
        first = samples[0]
        noise = self._noise(max(abs(self.last.reading), abs(first.expected + self._level)))
        level_noise = SMOOTHING / (2 - SMOOTHING)
        moved = max(abs(self.last.moved), *(abs(sample.moved) for sample in samples))
        unseen = noise * first.missed  # the plant has had longer to stray from the model
        return math.sqrt(
            noise * (1 / len(samples) + level_noise) + unseen + first.moved_variance + (MISTIMED * moved) ** 2
        )
