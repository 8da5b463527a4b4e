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


@dataclass(frozen=True)
class Memory:
    output: Value = UNKNOWN
    source: Value = Source.NONE
    integral: Value = 0.0


def value_step(value: Value, frame: Frame, memory: Memory, *, is_trim: bool) -> Memory:
    """A trim builds on its own last output, so it rests unless it can learn."""
    off = frame.when == 0
    sound = every(known(frame.when), known(value))
    rests = every(is_trim, some(no(frame.learning), every(no(off), no(sound), no(known(frame.fallback)))))
    output = first(
        (rests, memory.output),
        (off, first((known(frame.otherwise), frame.otherwise), otherwise=memory.output)),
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
    """Without its error the block steps down to feed-forward alone, and without that to its fallback.

    On each such change, and on taking over, the integral is set so that the output does not jump.
    """
    ready = every(known(frame.when), known(law.bias))
    source = first(
        (frame.when == 0, Source.OFF),
        (every(ready, known(law.proportional), no(law.following), known(law.active)), Source.TRACKING),
        (every(ready, known(law.proportional)), Source.LAW),
        (every(ready, law.has_bias), Source.FEED_FORWARD),
        (known(frame.fallback), Source.FALLBACK),
        otherwise=Source.NONE,
    )
    regulates = some(source == Source.LAW, source == Source.FEED_FORWARD)
    proportional = first((source == Source.FEED_FORWARD, 0), otherwise=law.proportional)
    from_plant = some(memory.source == Source.TRACKING, no(known(memory.output)), no(law.following))
    standing = first((from_plant, law.active), otherwise=memory.output)
    changed = some(every(source != memory.source, memory.source != Source.OFF), no(law.following))
    integral = first(
        (source == Source.TRACKING, frame.limit(law.active) - law.bias),
        (every(regulates, changed, known(standing)), frame.limit(standing) - law.bias - proportional),
        otherwise=memory.integral,
    )
    wanted = law.bias + integral + proportional
    stuck = some(
        every(proportional > 0, some(wanted >= frame.high, law.blocked > 0)),
        every(proportional < 0, some(wanted <= frame.low, law.blocked < 0)),
    )
    integrates = every(source == Source.LAW, frame.learning, no(stuck))
    # One step may bring the output to a limit, and no further.
    step = clip(proportional * law.share, frame.low - wanted, frame.high - wanted)
    step = first((every(wanted > frame.low, wanted < frame.high), step), otherwise=proportional * law.share)
    output = first(
        (source == Source.OFF, first((known(frame.otherwise), frame.otherwise), otherwise=memory.output)),
        (some(regulates, source == Source.TRACKING), frame.limit(wanted)),
        otherwise=frame.limit(frame.fallback),
    )
    return Memory(output, source, integral + first((integrates, step), otherwise=0))
