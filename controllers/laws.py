"""The laws of the control blocks: a value, and a PI law with feed-forward."""

from dataclasses import dataclass
from enum import IntEnum

from controllers.logic import UNKNOWN, Value, clip, every, first, known, no, some


class OutputSource(IntEnum):
    """Where a block's output came from."""

    NONE = 0
    LAW = 1
    HELD = 2
    FEED_FORWARD = 3
    FALLBACK = 4
    OFF = 5
    TRACKING = 6


@dataclass(frozen=True)
class BlockInputs:
    """What every control block is given. `when`, `otherwise` and `fallback` may be unknown."""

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
class BlockMemory:
    """What a control block gives on one tick, and remembers for the next."""

    output: Value = UNKNOWN
    source: Value = OutputSource.NONE
    integral: Value = 0.0  # as it was earned on sound readings
    offset: Value = 0.0  # what a hand-over has absorbed, which fades
    usual: Value = 0.0  # the proportional term, as a mean over the sound readings of about a day


def value_step(value: Value, inputs: BlockInputs, memory: BlockMemory, *, is_trim: bool) -> BlockMemory:
    """A trim builds on its own last output, so it rests unless it can learn."""
    off = inputs.when == 0
    sound = every(inputs.is_sound, known(value))
    rests = every(is_trim, some(no(inputs.learning), every(no(off), no(sound), no(known(inputs.fallback)))))
    output = first(
        (rests, inputs.limit(memory.output)),
        (off, inputs.while_off(memory.output)),
        (sound, inputs.limit(value)),
        otherwise=inputs.limit(inputs.fallback),
    )
    source = first(
        (rests, OutputSource.HELD),
        (off, OutputSource.OFF),
        (sound, OutputSource.LAW),
        (known(inputs.fallback), OutputSource.FALLBACK),
        otherwise=OutputSource.NONE,
    )
    return BlockMemory(output, source)


def smooth(new: Value, last: Value, share: Value) -> Value:
    """A first-order lag, of which `share` is the elapsed time over the time constant."""
    return first((every(known(new), known(last)), last + (new - last) * share / (1 + share)), otherwise=new)


@dataclass(frozen=True)
class PiTerms:
    """The terms of a PI law at one tick, and how its actuator stands."""

    proportional: Value  # gain × error
    share: Value  # of the proportional term that this tick adds to the integral: elapsed / Ti
    bias: Value = 0.0
    has_bias: bool = False
    active: Value = UNKNOWN  # the plant's value of the actuator that this block drives
    following: Value = 1  # whether that actuator takes our requests
    blocked: Value = 0  # the sign of the move that the guard last cut short
    fading: Value = 0.0  # of the offset that this tick takes away: elapsed / fade
    averaging: Value = 0.0  # likewise for the mean of the proportional term
    is_recent: Value = 0  # the integral was earned of late, so it is a better guess than the plant's value


def pi_step(law: PiTerms, inputs: BlockInputs, memory: BlockMemory) -> BlockMemory:
    """Without its error the block steps down to feed-forward alone, and without that to its fallback.

    On feed-forward alone it keeps the usual proportional term, so that no single reading sets the output.
    """
    source = _source(law, inputs)
    proportional = first((source == OutputSource.FEED_FORWARD, memory.usual), otherwise=law.proportional)
    integral, offset = _handed_over(law, inputs, memory, source, proportional)
    wanted = law.bias + integral + offset + proportional
    computes = some(
        source == OutputSource.LAW, source == OutputSource.FEED_FORWARD, source == OutputSource.TRACKING
    )
    output = first(
        (source == OutputSource.OFF, inputs.while_off(memory.output)),
        (computes, inputs.limit(wanted)),
        otherwise=inputs.limit(inputs.fallback),
    )
    earns = is_earning(source, law, inputs)
    return BlockMemory(
        output,
        source,
        integral + first((earns, _increment(law, inputs, wanted)), otherwise=0),
        offset / (1 + law.fading),
        first(
            (earns, smooth(proportional, memory.usual, law.averaging)),
            (law.is_recent, memory.usual),
            otherwise=0,
        ),
    )


def is_earning(source: Value, law: PiTerms, inputs: BlockInputs) -> Value:
    """Whether the integral learns on this tick."""
    return every(source == OutputSource.LAW, inputs.learning, known(law.share))


def _source(law: PiTerms, inputs: BlockInputs) -> Value:
    ready = every(inputs.is_sound, known(law.bias))
    return first(
        (inputs.when == 0, OutputSource.OFF),
        (every(ready, known(law.proportional), no(law.following), known(law.active)), OutputSource.TRACKING),
        (every(ready, known(law.proportional)), OutputSource.LAW),
        (every(ready, law.has_bias), OutputSource.FEED_FORWARD),
        (known(inputs.fallback), OutputSource.FALLBACK),
        otherwise=OutputSource.NONE,
    )


def _handed_over(
    law: PiTerms, inputs: BlockInputs, memory: BlockMemory, source: Value, proportional: Value
) -> tuple[Value, Value]:
    """The integral, and the offset with which the output starts from where the plant stands.

    A recent integral stays, and the whole gap fades. Without one, the plant's value is the working point.
    The end of a pause is no hand-over: the block resumes with the integral that it had.
    """
    resumes = every(memory.source == OutputSource.OFF, known(memory.output))
    changed = some(every(source != memory.source, no(resumes)), no(law.following))
    regulates = some(source == OutputSource.LAW, source == OutputSource.FEED_FORWARD)
    standing = inputs.limit(first((known(law.active), law.active), otherwise=memory.output))
    tracks = source == OutputSource.TRACKING
    takes_over = every(regulates, changed, known(standing))
    anew = every(some(tracks, takes_over), no(law.is_recent))
    integral = first((anew, standing - law.bias), otherwise=memory.integral)
    gap = standing - law.bias - integral
    return integral, first((tracks, gap), (takes_over, gap - proportional), otherwise=memory.offset)


def _increment(law: PiTerms, inputs: BlockInputs, wanted: Value) -> Value:
    """The integral goes as far as a limit and no further, and leaves it as soon as the error turns."""
    rises = law.proportional > 0
    stuck = first(
        (rises, some(wanted >= inputs.high, law.blocked > 0)),
        otherwise=some(wanted <= inputs.low, law.blocked < 0, law.proportional == 0),
    )
    reached = inputs.limit(inputs.limit(wanted) + law.proportional * law.share)
    return first((some(stuck, no(known(reached))), 0), otherwise=reached - wanted)
