"""The guard, which every setpoint passes before it may be written."""

from dataclasses import dataclass

import casadi as ca

from controllers.logic import UNKNOWN, Value, clip, close, every, first, known, some


@dataclass(frozen=True)
class Bounds:
    low: Value
    high: Value
    fallback: Value
    rate: Value = 1e300
    minimum: Value = 0.0  # of a pump; less is given in pulses
    ceiling: Value = 1e300  # what is left of the day's allowance, as a rate over one tick


@dataclass(frozen=True)
class Guarded:
    level: Value = UNKNOWN  # within limits and rate, before pulsing
    value: Value = UNKNOWN  # to be written
    before: Value = UNKNOWN  # the value before that
    owed: Value = 0.0  # asked for and not yet pulsed
    blocked: Value = 0.0  # the sign of the move that was cut short


def limit_rate(wanted: Value, active: Value, rate: Value, elapsed: Value) -> Value:
    """Move from the plant's active value toward the wanted one, no faster than `rate`."""
    step = rate * elapsed
    return clip(wanted, active - step, active + step)


def guard(wanted: Value, active: Value, bounds: Bounds, elapsed: Value, last: Guarded) -> Guarded:
    """An unknown request gives way to the fallback. Without an active value, nothing is written."""
    wanted = first((known(wanted), wanted), otherwise=bounds.fallback)
    # The PLC may be one write behind; any other value is somebody else's, and we start from it.
    ours = every(known(last.level), some(close(active, last.value), close(active, last.before)))
    level = limit_rate(wanted, first((ours, last.level), otherwise=active), bounds.rate, elapsed)
    level = clip(ca.fmin(level, bounds.ceiling), bounds.low, bounds.high)
    level = first((every(known(active), known(wanted)), level), otherwise=UNKNOWN)
    value, owed = pulse(level, bounds, elapsed, last.owed)
    blocked = first((close(level, wanted), 0), (wanted > level, 1), (wanted < level, -1), otherwise=0)
    return Guarded(level, value, last.value, owed, blocked)


def pulse(level: Value, bounds: Bounds, elapsed: Value, owed: Value) -> tuple[Value, Value]:
    """Below its minimum a pump runs at that minimum, for as many ticks as give the amount asked for."""
    pulsed = every(level > 0, level < bounds.minimum)
    owed = owed + level * elapsed
    runs = every(owed >= bounds.minimum * elapsed / 2, bounds.minimum <= bounds.ceiling)
    value = first((runs, bounds.minimum), otherwise=0)
    left = ca.fmin(owed - value * elapsed, bounds.minimum * elapsed)
    return first((pulsed, value), otherwise=level), first((pulsed, left), otherwise=0)


def falls_short(active: Value, measured: Value) -> Value:
    """Whether a meter shows that the actuator gives clearly less than its setpoint."""
    return every(active > 0, measured < 0.8 * active)
