"""Whether a sensor has earned control: what puts it in doubt, and what ends that."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from twin.tracking.agreement import Agreement
from twin.tracking.channels import Channel
from twin.tracking.leaps import WITNESSES, LeapTest, SensorSample, Verdict
from twin.tracking.reach import PLAUSIBLE
from twin.tracking.shifts import ShiftTest
from twin.tracking.undo import REACH

Cause = Literal["leap", "rest", "noise", "misfit", "lab"]

RESTING = 3  # samples at zero or at an end of the range
CLEARLY = 0.02  # of the range, by which the model must stand off a resting reading
FAR = 10.0  # deviations, likewise
TALL = 8.0  # deviations off the model, from which a spike is worth an event
ERRATIC = 7  # swings among the last samples
REVIVED = 24  # samples without a false zero
SHORT_OUTAGE = 0.25  # days, after which the model still knows the size of what to expect
WILD = 10.0  # times off both the model and the last reading, on coming back from a short outage
AGREES = 4.0  # deviations


@dataclass(frozen=True)
class Doubt:
    """One episode in which a sensor's readings are not what the plant does. Values are in g, m³ and d."""

    cause: Cause
    since: float  # the first suspect reading, on the model's clock
    reading: float
    expected: float  # by the model, or by the lab
    usually_off: float = 0.0  # how far off the model its sound readings were
    is_believed: bool = False  # it reads high, and control and the filter go on using it

    @property
    def size(self) -> float:
        return self.reading - self.expected


@dataclass(frozen=True)
class SensorStanding:
    """What has been found of a sensor, and a restart must not forget."""

    doubt: Doubt | None = None
    is_excused: bool = False  # an operator has vouched for its present rest or noise
    swings: int = 0
    frozen: tuple[float, float] | None = None  # its one number, and since when


class SensorJudge:
    """Judges each new sample of one sensor.

    A suspect sample is held back until the next ones bear it out or not. So are the first after an outage,
    unless they come as expected. `believes` says whether a high reading must be acted on all the same,
    and `can_move` whether the process could make a step within a span.
    """

    def __init__(
        self,
        channel: Channel,
        agree_for: float,
        believes: Callable[[float], bool],
        can_move: Callable[[float, float], bool],
    ) -> None:
        self._channel = channel
        self._sensor = channel.sensor
        self._believes = believes
        self._can_move = can_move
        self.leaps = LeapTest(channel.noise_variance, inertia=channel.has_inertia)
        self._shifts = ShiftTest()
        self._corrections = deque([(-math.inf, 0.0)])  # times, and the filter's moves up to then
        self.doubt: Doubt | None = None
        self.mended_at = -math.inf  # the sample with which the last doubt ended, or a calibration did
        self.was_spike = False  # the last sample has shown those before it to be one
        self.spike: float | None = None  # its reading, if that is news
        self.recent = deque[tuple[float, float]]()  # times and readings, for the lab
        self._suspects: list[SensorSample] = []
        self._outage: Literal["failure", "check"] | None = None
        self._rest: list[SensorSample] = []
        self._off_before_rest = 0.0
        self._largest_move = 0.0  # of the model, from one sample to the next
        self._silent = 0  # samples running at an end of the range, or at zero with no noise
        self._since_dead = REVIVED  # samples since one at zero or at an end, and clearly off the model
        self._agreement = Agreement(agree_for)
        self._back = 0  # samples running that are where they should be
        self._is_excused = False  # an operator has vouched for this rest or this noise

    @property
    def is_holding(self) -> bool:
        """Whether the present sample waits for the next."""
        return bool(self._suspects)

    @property
    def is_returning(self) -> bool:
        return self._outage is not None

    @property
    def is_left_out(self) -> bool:
        return bool(self.doubt and not self.doubt.is_believed)

    @property
    def may_teach(self) -> bool:
        """Whether the filter may learn from the present sample. It would soon learn a lie at rest."""
        is_stuck = (
            len(self._rest) >= RESTING and not self._is_excused and self._is_clearly_off(self._rest[-1], 0.25)
        )
        return not (self.is_holding or self.is_left_out or is_stuck)

    def interrupt(self, *, planned: bool) -> None:
        """The sensor gives nothing now. After cleaning or calibration, it may rightly come back elsewhere."""
        self._outage = "check" if planned or self._outage == "check" else "failure"
        self._suspects = []
        self._agreement.forget()
        self._shifts.forget()

    def judge(self, sample: SensorSample) -> None:
        self.was_spike = False
        self.spike = None
        self._remember(sample)
        self._largest_move = max(self._largest_move, abs(sample.moved))
        was_unsound = self.doubt or self._outage == "check"
        if self._outage:
            self._come_back(sample)
        elif self._suspects or self.leaps.is_suspect(sample):
            self._weigh(sample)
        else:
            self.leaps.note(sample)
            self.leaps.accept(sample, is_sound=not self.doubt)
        if self._channel.may_be_doubted:
            self._watch_shift(sample)
            self._watch_rest(sample)
            self._watch_noise(sample)
            if self.doubt and not self._suspects:
                self._watch_recovery(self.doubt, sample)
        if was_unsound and not self.doubt:
            self.mended_at = sample.time

    def raise_doubt(
        self, cause: Cause, since: float, reading: float, expected: float, usually_off: float = 0.0
    ) -> None:
        if self._channel.may_be_doubted and not self.is_left_out:
            is_believed = reading > expected and cause != "noise" and self._believes(reading)
            if is_believed and cause == "misfit":  # that is told already, and blames the model as much
                return
            self.doubt = Doubt(cause, since, reading, expected, usually_off, is_believed)
            self._agreement.forget()
            self._shifts.forget()
            self._back = 0

    def clear(self) -> None:
        """The reading is right. That covers this episode, and a new one is judged afresh."""
        self._is_excused = bool(self.doubt and self.doubt.cause in ("rest", "noise")) or bool(self._rest[1:])
        self._end_doubt()

    def standing(self, *, is_frozen: bool) -> SensorStanding | None:
        """None for a sensor against which nothing has been found."""
        if not (self.doubt or self._is_excused or is_frozen):
            return None
        frozen = (self._channel.last_raw, self._channel.unchanged_since) if is_frozen else None
        return SensorStanding(self.doubt, self._is_excused, self.leaps.swings, frozen)

    def resume(self, standing: SensorStanding) -> None:
        self.doubt = standing.doubt if self._channel.may_be_doubted else None
        self._is_excused = standing.is_excused
        self.leaps.assume_swings(standing.swings)
        if standing.frozen:
            self._channel.resume_frozen(*standing.frozen)

    def follow_correction(self, time: float, by: float) -> None:
        """The model has been moved, and the readings have not."""
        self.leaps.follow_correction(by)
        self._corrections.append((time, self._corrections[-1][1] + by))
        while self._corrections[1][0] < time - REACH:
            self._corrections.popleft()

    def corrected_since(self, time: float) -> float:
        """How far the filter has moved the model, in what this sensor measures."""
        earlier = [total for at, total in self._corrections if at < time - 1e-8] or [self._corrections[0][1]]
        return self._corrections[-1][1] - earlier[-1]

    def _end_doubt(self) -> None:
        self.doubt = None
        self._shifts.forget()  # or the step back would count as a new one

    def _remember(self, sample: SensorSample) -> None:
        self.recent.append((sample.time, sample.reading))
        while self.recent[0][0] < sample.time - self._channel.lab_within:
            self.recent.popleft()

    def _weigh(self, sample: SensorSample) -> None:
        leaps = self.leaps
        leaps.note(sample)
        self._suspects.append(sample)
        first = self._suspects[0]
        verdict = leaps.verdict(self._suspects)
        if verdict is Verdict.OPEN and (first is sample or self._channel.may_be_doubted):
            return
        if verdict is Verdict.LEAP:
            self._after_leap(sum(map(leaps.step, self._suspects)) / len(self._suspects))
        is_back = abs(leaps.step(sample)) < abs(leaps.step(first)) / 4 and not leaps.is_suspect(sample)
        is_tall = abs(leaps.step(first)) > TALL * math.sqrt(
            first.spread + self._channel.variance(first.expected)
        )
        self.was_spike = verdict is Verdict.SPIKE and is_tall
        is_news = is_back and not (self.doubt or self._channel.misfits)
        self.spike = first.reading if self.was_spike and is_news else None
        self._suspects = []
        if verdict is Verdict.SPIKE and leaps.is_suspect(sample):
            self._suspects = [sample]
        else:
            leaps.accept(sample, afresh=verdict is Verdict.LEAP, is_sound=not self.doubt)

    def _after_leap(self, step: float) -> None:
        first = self._suspects[0]
        doubt = self.doubt
        if doubt and self._has_leapt_back(doubt, step):
            self._end_doubt()
        elif not (self._is_excused and self._rest) and not self._could_be_real(step):
            usually_off = first.off - self.leaps.step(first)
            self.raise_doubt("leap", first.time, first.reading, first.reading - step, usually_off)

    def _could_be_real(self, step: float) -> bool:
        first = self._suspects[0]
        last = self.leaps.last
        if not last or self.leaps.is_gross(first):
            return False
        if not self.leaps.matters(step) or self._may_be_mistimed(step):
            return True
        if len({sample.raw for sample in self._suspects}) == 1 and not (
            step > 0 and self._channel.is_at_end(first.raw)
        ):
            return False
        least = min(step, self.leaps.step(first), key=abs)
        return self._was_adrift(last.off, step) or self._can_move(least, first.time - last.time)

    def _may_be_mistimed(self, step: float) -> bool:
        """A model that no filter corrects can be early or late with any move that it has made before."""
        return not self._channel.is_tracked and abs(step) < PLAUSIBLE * self._largest_move

    def _was_adrift(self, off_before: float, size: float) -> bool:
        """A model that no filter corrects cannot accuse a sensor from which it had already strayed."""
        return not self._channel.is_tracked and abs(off_before) > abs(size) / 3

    def _has_leapt_back(self, doubt: Doubt, step: float) -> bool:
        """The model has followed a believed sensor, and may have strayed without one that is left out."""
        last = self._suspects[-1]
        if step * doubt.size > 0 or self._channel.is_at_end(last.raw):
            return False
        if doubt.is_believed:
            return self._is_alive(last.raw) or last.reading > doubt.expected / 2
        is_nearer = abs(last.off - doubt.usually_off) < abs(step) / 2
        return is_nearer or abs(step + doubt.size) < abs(doubt.size) / 3

    def _come_back(self, sample: SensorSample) -> None:
        """One sample that comes as expected will do. Otherwise it takes several that agree."""
        leaps = self.leaps
        suspects = self._suspects
        suspects.append(sample)
        latest = suspects[-WITNESSES:]
        agree = len(latest) == WITNESSES and leaps.are_level(latest) and leaps.are_level(latest[1:])
        is_patient = len(suspects) < 2 * WITNESSES  # a plant in an upset gives no level samples
        last = leaps.last
        as_before = last and self._is_near(sample.reading - last.reading, last.reading, 0.0)
        as_expected = as_before or self._is_near(
            sample.off, min(sample.reading, sample.expected), sample.spread
        )
        is_slow = self._sensor.block.interval * WITNESSES > SHORT_OUTAGE or not self._channel.may_be_doubted
        if is_patient and not (agree or is_slow or (as_expected and len(suspects) == 1)):
            return
        is_wild = leaps.is_gross(sample) or (not as_expected and self._is_wild(sample))
        if is_wild:
            self.raise_doubt("leap", suspects[0].time, sample.reading, sample.expected)
        elif self.doubt and (self._outage == "check" or self._has_moved_again(self.doubt, sample)):
            self.doubt = None
        self._outage = None
        self._suspects = []
        leaps.accept(sample, afresh=True, is_sound=not self.doubt)

    def _has_moved_again(self, doubt: Doubt, sample: SensorSample) -> bool:
        """A sensor that was stuck shows that it is mended by leaving the place where it stood."""
        last = self.leaps.last
        was_stuck = last and self._is_near(last.reading - doubt.reading, doubt.reading, 0.0)
        has_left = abs(sample.reading - doubt.reading) > abs(doubt.size) / 3
        return bool(was_stuck and has_left) or abs(sample.off - doubt.usually_off) < abs(doubt.size) / 3

    def _is_wild(self, sample: SensorSample) -> bool:
        last = self.leaps.last
        if not (last and self._outage == "failure" and sample.time - last.time < SHORT_OUTAGE):
            return False
        low, high = sorted((last.reading, sample.expected))
        return self._channel.has_inertia and not low / WILD <= sample.reading <= high * WILD

    def _is_near(self, difference: float, level: float, spread: float) -> bool:
        return abs(difference) <= AGREES * math.sqrt(self._channel.variance(level) + spread)

    def _is_alive(self, raw: float) -> bool:
        """Whether a reading could not just as well come from a dead sensor."""
        floor = max(self._sensor.detection_limit, 3 * math.sqrt(self._channel.noise_variance(0)))
        return not self._channel.is_at_end(raw) and abs(raw) > floor

    @property
    def _flickers(self) -> bool:
        """Between its zeros a failed analyser gives small numbers too, which prove nothing."""
        return self._since_dead < REVIVED

    def _is_clearly_off(self, sample: SensorSample, share: float = 1.0) -> bool:
        sensor = self._sensor
        width = sensor.high - sensor.low if math.isfinite(sensor.high) else 0
        # A noisy sensor that shows no noise proves more with every sample.
        deviations = max(FAR * min(RESTING / max(self._silent, 1), 1), 1)
        margin = max(deviations * math.sqrt(self._channel.noise_variance(sample.reading)), CLEARLY * width)
        if sample.raw >= sensor.high:
            return not self._channel.believes_high and sample.expected < sensor.high - share * width / 2
        return abs(sample.off) > share * margin

    def _watch_shift(self, sample: SensorSample) -> None:
        doubt = self.doubt
        may_shift_back = doubt and doubt.cause == "leap" and not doubt.is_believed
        is_watched = self._channel.has_inertia and not self._channel.drives
        if (doubt and not may_shift_back) or self._outage or not is_watched:
            self._shifts.forget()
            return
        shift = self._shifts.see(sample, self._channel.noise_variance(sample.expected), is_followed=not doubt)
        if doubt:
            # A small step is found before its whole size has shown.
            if shift and 0.5 < -shift.size / doubt.size < 2.5:
                self._end_doubt()
        elif (
            shift
            and self.leaps.matters(shift.size)
            and not self._suspects
            and not self._can_move(shift.size, shift.within)
        ):
            self.raise_doubt("leap", shift.since, sample.reading, sample.reading - shift.size)

    def _watch_rest(self, sample: SensorSample) -> None:
        """A reading at zero, or at an end of the range, may rest only where the model expects it to."""
        is_silent = (
            self._channel.is_at_end(sample.raw) or sample.raw**2 < self._channel.noise_variance(0) / 100
        )
        self._silent = self._silent + 1 if is_silent else 0
        is_dead = not self._is_alive(sample.raw) and self._is_clearly_off(sample)
        self._since_dead = 0 if is_dead else self._since_dead + 1
        if self._is_alive(sample.raw) or not self._channel.has_inertia:
            self._is_excused &= not self._rest
            self._rest = []
            self._off_before_rest = sample.off
            return
        self._rest = [*self._rest[:1], *self._rest[1:][1 - RESTING :], sample]
        latest = self._rest[-RESTING:]
        is_off = len(latest) == RESTING and all(map(self._is_clearly_off, latest))
        if is_off and not (
            self._is_excused or self.doubt or self._was_adrift(self._off_before_rest, sample.off)
        ):
            self.raise_doubt("rest", self._rest[0].time, sample.reading, sample.expected)

    def _watch_noise(self, sample: SensorSample) -> None:
        swings = self.leaps.swings
        if swings >= ERRATIC and self._channel.has_inertia and not self._is_excused:
            if self.doubt and self.doubt.cause == "leap":  # that was only the first of the swings
                self.doubt = replace(self.doubt, cause="noise", is_believed=False)
            self.raise_doubt(
                "noise", self.recent[-min(len(self.recent), 24)][0], sample.reading, sample.expected
            )
        elif not swings and not self._rest:
            self._is_excused = False
            if self.doubt and self.doubt.cause == "noise" and not self._flickers:
                self.doubt = None

    def _watch_recovery(self, doubt: Doubt, sample: SensorSample) -> None:
        if doubt.cause in ("noise", "lab"):
            return
        self._back = self._back + 1 if self._is_back(doubt, sample) else 0
        within = max(abs(doubt.size) / 3, 3 * math.sqrt(self._channel.noise_variance(sample.reading)))
        off = min(sample.off - doubt.usually_off, sample.off, key=abs)
        has_agreed = not doubt.is_believed and self._agreement.see(
            sample.time, off, within, is_alive=self._is_alive(sample.raw), is_sure=sample.spread < within**2
        )
        if has_agreed or self._back >= 2 * WITNESSES:
            self._end_doubt()

    def _is_back(self, doubt: Doubt, sample: SensorSample) -> bool:
        """The model has followed a believed sensor, and a dead one has only to come to life."""
        if doubt.is_believed:
            return sample.reading < doubt.expected + doubt.size / 3
        is_alive = self._is_alive(sample.raw)
        if doubt.cause == "rest" and is_alive:
            return abs(sample.reading - doubt.reading) > abs(doubt.size) / 3 or not self._flickers
        if doubt.cause == "rest":
            return not (self._silent or self._is_clearly_off(sample))
        is_near = abs(sample.off) < abs(doubt.size) / 2 or self._is_near(
            sample.off, sample.reading, sample.spread
        )
        return is_alive and is_near and not self._is_alive(doubt.reading)
