"""The guard, which every setpoint passes before it may be written."""

from dataclasses import dataclass

import casadi as ca

from controllers.logic import UNKNOWN, Value, clip, close, every, first, known, some


@dataclass(frozen=True)
class GuardLimits:
    """What the guard holds a set point to."""

    low: Value
    high: Value
    fallback: Value
    rate: Value = 1e300
    minimum: Value = 0.0  # of a pump; less is given in pulses
    ceiling: Value = 1e300  # what is left of the day's allowance, as a rate over one tick
    resolution: Value = 0.0  # to which the PLC rounds


@dataclass(frozen=True)
class Guarded:
    """What the guard made of a request, which is also its memory for the next tick."""

    level: Value = UNKNOWN  # within limits and rate, before pulsing
    value: Value = UNKNOWN  # to be written
    before: Value = UNKNOWN  # the value before that
    owed: Value = 0.0  # asked for and not yet pulsed
    blocked: Value = 0.0  # the sign of the move that was cut short


def limit_rate(wanted: Value, active: Value, rate: Value, elapsed: Value) -> Value:
    """Move from the plant's active value toward the wanted one, no faster than `rate`."""
    step = rate * elapsed
    return clip(wanted, active - step, active + step)


def is_ours(active: Value, last: Guarded, resolution: Value = 0.0) -> Value:
    """The PLC may be one write behind, and may round; any other value is somebody else's."""
    matches = (
        some(close(active, sent), ca.fabs(active - sent) <= resolution) for sent in (last.value, last.before)
    )
    return every(known(last.level), some(*matches))


def standing(active: Value, last: Guarded, resolution: Value = 0.0) -> Value:
    """Where the next move starts. Between pulses, that is their mean."""
    return first((is_ours(active, last, resolution), last.level), otherwise=active)


def guard(wanted: Value, active: Value, bounds: GuardLimits, elapsed: Value, last: Guarded) -> Guarded:
    """An unknown request gives way to the fallback. Without an active value, nothing is written.

    Where they conflict, the limits come before the daily cap, and that before the rate.
    """
    wanted = first((known(wanted), wanted), otherwise=bounds.fallback)
    level = limit_rate(wanted, standing(active, last, bounds.resolution), bounds.rate, elapsed)
    level = clip(ca.fmin(level, bounds.ceiling), bounds.low, bounds.high)
    # Comparisons are false for NaN, which fmin and fmax would pass over.
    bounded = every(bounds.low <= bounds.high, bounds.rate * elapsed >= 0, bounds.ceiling >= 0)
    level = first((every(known(active), known(wanted), known(level), bounded), level), otherwise=UNKNOWN)
    value, owed = pulse(level, bounds, elapsed, last.owed)
    blocked = first((close(level, wanted), 0), (wanted > level, 1), (wanted < level, -1), otherwise=0)
    return Guarded(level, value, last.value, owed, blocked)


def pulse(level: Value, bounds: GuardLimits, elapsed: Value, owed: Value) -> tuple[Value, Value]:
    """Below its minimum a pump runs at that minimum, for as many ticks as give the amount asked for."""
    pulsed = every(level > 0, level < bounds.minimum, bounds.low <= 0, bounds.minimum <= bounds.high)
    owed = owed + level * elapsed
    runs = every(owed >= bounds.minimum * elapsed / 2, bounds.minimum <= bounds.ceiling)
    value = first((runs, bounds.minimum), otherwise=0)
    left = ca.fmin(owed - value * elapsed, bounds.minimum * elapsed)
    return first((pulsed, value), otherwise=level), first((pulsed, left), otherwise=0)


def falls_short(active: Value, measured: Value) -> Value:
    """Whether a meter shows that the actuator gives clearly less than its setpoint."""
    return every(active > 0, measured < 0.8 * active)
