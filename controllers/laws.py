"""The two control blocks: a value, and a PI law with feed-forward."""

from dataclasses import dataclass
from enum import IntEnum

from controllers.logic import UNKNOWN, Value, clip, every, first, known, no, some


class Source(IntEnum):
    """Where a block's output came from."""

    NONE = 0
    LAW = 1
    HELD = 2
    FEED_FORWARD = 3
    FALLBACK = 4
    OFF = 5
    TRACKING = 6


@dataclass(frozen=True)
class Frame:
    """What both blocks are given. `when`, `otherwise` and `fallback` may be unknown."""

    when: Value = 1
    otherwise: Value = UNKNOWN
    fallback: Value = UNKNOWN
    low: Value = -1e300
    high: Value = 1e300
    learning: Value = 1  # readings are fresh, and the plant does as it is asked

    def limit(self, value: Value) -> Value:
        return first((known(value), clip(value, self.low, self.high)), otherwise=UNKNOWN)

    @property
    def is_sound(self) -> Value:
        return every(known(self.when), self.low <= self.high)

    def while_off(self, last: Value) -> Value:
        return self.limit(first((known(self.otherwise), self.otherwise), otherwise=last))


@dataclass(frozen=True)
class Memory:
    output: Value = UNKNOWN
    source: Value = Source.NONE
    integral: Value = 0.0


def value_step(value: Value, frame: Frame, memory: Memory, *, is_trim: bool) -> Memory:
    """A trim builds on its own last output, so it rests unless it can learn."""
    off = frame.when == 0
    sound = every(frame.is_sound, known(value))
    rests = every(is_trim, some(no(frame.learning), every(no(off), no(sound), no(known(frame.fallback)))))
    output = first(
        (rests, frame.limit(memory.output)),
        (off, frame.while_off(memory.output)),
        (sound, frame.limit(value)),
        otherwise=frame.limit(frame.fallback),
    )
    source = first(
        (rests, Source.HELD),
        (off, Source.OFF),
        (sound, Source.LAW),
        (known(frame.fallback), Source.FALLBACK),
        otherwise=Source.NONE,
    )
    return Memory(output, source)


def smooth(new: Value, last: Value, share: Value) -> Value:
    """A first-order lag, of which `share` is the elapsed time over the time constant."""
    return first((every(known(new), known(last)), last + (new - last) * share / (1 + share)), otherwise=new)


@dataclass(frozen=True)
class Pi:
    proportional: Value  # gain × error
    share: Value  # of the proportional term that this tick adds to the integral: elapsed / Ti
    bias: Value = 0.0
    has_bias: bool = False
    active: Value = UNKNOWN  # the plant's value of the actuator that this block drives
    following: Value = 1  # whether that actuator takes our requests
    blocked: Value = 0  # the sign of the move that the guard last cut short


def pi_step(law: Pi, frame: Frame, memory: Memory) -> Memory:
    """Without its error the block steps down to feed-forward alone, and without that to its fallback."""
    source = _source(law, frame)
    proportional = first((source == Source.FEED_FORWARD, 0), otherwise=law.proportional)
    integral = _handed_over(law, frame, memory, source, proportional)
    wanted = law.bias + integral + proportional
    computes = some(source == Source.LAW, source == Source.FEED_FORWARD, source == Source.TRACKING)
    output = first(
        (source == Source.OFF, frame.while_off(memory.output)),
        (computes, frame.limit(wanted)),
        otherwise=frame.limit(frame.fallback),
    )
    integrates = every(source == Source.LAW, frame.learning, known(law.share))
    return Memory(output, source, integral + first((integrates, _increment(law, frame, wanted)), otherwise=0))


def _source(law: Pi, frame: Frame) -> Value:
    ready = every(frame.is_sound, known(law.bias))
    return first(
        (frame.when == 0, Source.OFF),
        (every(ready, known(law.proportional), no(law.following), known(law.active)), Source.TRACKING),
        (every(ready, known(law.proportional)), Source.LAW),
        (every(ready, law.has_bias), Source.FEED_FORWARD),
        (known(frame.fallback), Source.FALLBACK),
        otherwise=Source.NONE,
    )


def _handed_over(law: Pi, frame: Frame, memory: Memory, source: Value, proportional: Value) -> Value:
    """On a change of source, the integral with which the output starts from where the plant stands.

    The end of a pause is no such change: the block resumes with the integral that it had.
    """
    resumes = every(memory.source == Source.OFF, known(memory.output))
    changed = some(every(source != memory.source, no(resumes)), no(law.following))
    regulates = some(source == Source.LAW, source == Source.FEED_FORWARD)
    standing = frame.limit(first((known(law.active), law.active), otherwise=memory.output))
    return first(
        (source == Source.TRACKING, standing - law.bias),
        (every(regulates, changed, known(standing)), standing - law.bias - proportional),
        otherwise=memory.integral,
    )


def _increment(law: Pi, frame: Frame, wanted: Value) -> Value:
    """The integral goes as far as a limit and no further, and leaves it as soon as the error turns."""
    rises = law.proportional > 0
    stuck = first(
        (rises, some(wanted >= frame.high, law.blocked > 0)),
        otherwise=some(wanted <= frame.low, law.blocked < 0, law.proportional == 0),
    )
    reached = frame.limit(frame.limit(wanted) + law.proportional * law.share)
    return first((some(stuck, no(known(reached))), 0), otherwise=reached - wanted)
