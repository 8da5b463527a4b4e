"""Which phases of a batch cycle were entered since the last tick."""

from dataclasses import dataclass

from controllers.logic import Value, every, first, known, no, some


@dataclass(frozen=True)
class Position:
    """A phase's index, negative in a hold or an unknown step, and the cycle's number."""

    phase: Value
    cycle: Value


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
