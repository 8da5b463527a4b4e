"""The phases of a batch cycle: which were entered since the last tick, and when one ends on a condition."""

from dataclasses import dataclass

from controllers.logic import UNKNOWN, Value, every, first, known, no, some


@dataclass(frozen=True)
class Position:
    """A phase's index, negative in a hold or an unknown step, and the cycle's number."""

    phase: Value
    cycle: Value


@dataclass(frozen=True)
class PhaseTimes:
    """The times of a phase that ends on a condition."""

    earliest: Value
    fixed: Value
    latest: Value
    held_for: Value


def phase_end(is_met: Value, met_since: Value, now: Value, times: PhaseTimes) -> tuple[Value, Value]:
    """Since when the condition has held, and when the phase ends as things stand. Times are into the phase.

    `is_met` is unknown while a reading is bad or in doubt, and the phase then has its fixed time.
    """
    holds = every(known(is_met), is_met != 0)
    since = first((no(holds), UNKNOWN), (known(met_since), met_since), otherwise=now)
    is_confirmed = every(holds, now - since >= times.held_for - 1e-7)
    end = first((no(known(is_met)), times.fixed), (is_confirmed, times.earliest), otherwise=times.latest)
    return since, end


def remember(now: Position, seen: Position) -> Position:
    """A hold leaves the position as it was, so that its end is no new entry."""
    running = now.phase >= 0
    return Position(
        first((running, now.phase), otherwise=seen.phase), first((running, now.cycle), otherwise=seen.cycle)
    )


def entered(phase: int, now: Position, seen: Position) -> Value:
    return every(now.phase == phase, no(every(now.phase == seen.phase, now.cycle == seen.cycle)))


def skipped(phase: int, now: Position, seen: Position) -> Value:
    """Whether the phase came and went unseen, or was left out."""
    between = first(
        (now.cycle == seen.cycle, every(seen.phase < phase, now.phase > phase)),
        (now.cycle == seen.cycle + 1, some(seen.phase < phase, now.phase > phase)),
        otherwise=1,
    )
    return every(known(seen.phase), now.phase >= 0, now.phase != phase, between)
