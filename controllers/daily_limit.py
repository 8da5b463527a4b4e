"""The guard's daily limit: how much an actuator has given since midnight, and what is left."""

from dataclasses import dataclass

import casadi as ca

from controllers.dosing import DoseProgress
from controllers.logic import UNKNOWN, Value, every, first, known, no, some


@dataclass(frozen=True)
class DailyUse:
    """The amount that was given on one day of the plant's calendar."""

    day: Value = 0.0  # when it began
    today: Value = 0.0

    def left_of(self, limit: Value) -> Value:
        return ca.fmax(limit - self.today, 0)


@dataclass(frozen=True)
class RateCount:
    """When a set point's output was last counted, and the rate at which it then ran."""

    seen: Value = UNKNOWN
    rate: Value = 0.0


@dataclass(frozen=True)
class DoseCount:
    """What the PLC's totaliser showed when it was last read, and in which cycle."""

    delivered: Value = 0.0
    cycle: Value = UNKNOWN


def add_use(now: Value, given: Value, last: DailyUse) -> DailyUse:
    """Count what was given since the last tick. `now` is in days on the plant's calendar.

    A clock that is set takes the day's start along, which then lies off midnight. That day lasts its full
    length, and on to midnight if that is near, so setting a clock never renews the allowance.
    """
    ends = ca.fmax(last.day, ca.floor(last.day + 0.5)) + 1
    goes_on = every(last.day <= now + 1e-7, now + 1e-7 < ends)
    day = first((goes_on, last.day), otherwise=_midnight(now))
    earlier = first((goes_on, last.today), otherwise=0)
    return DailyUse(day, earlier + ca.fmax(given, 0))


def given_at_rate(now: Value, active: Value, written: Value, last: RateCount) -> tuple[Value, RateCount]:
    """What a set point has given today since the last count.

    It goes by the clock, since a pump runs on through missed ticks. An unread value is taken to have held.
    """
    since = ca.fmax(first((known(last.seen), last.seen), otherwise=now), _midnight(now))
    rate = first((known(active), active), (known(written), written), otherwise=last.rate)
    return rate * ca.fmax(now - since, 0), RateCount(now, rate)


def given_in_doses(progress: DoseProgress, last: DoseCount) -> tuple[Value, DoseCount]:
    """What a batch dose has given since the last count. The totaliser starts anew with each cycle."""
    delivered = progress.delivered
    is_read = known(delivered)
    # Within one cycle a small fall is the meter's noise, and must not count the whole dose again.
    noise = first((progress.cycle == last.cycle, progress.tolerance), otherwise=0)
    anew = some(delivered < last.delivered - noise, progress.cycle > last.cycle + 1)
    delivered = first((anew, delivered), otherwise=ca.fmax(delivered, last.delivered))
    given = first((no(is_read), 0), (anew, delivered), otherwise=delivered - last.delivered)
    count = DoseCount(
        first((is_read, delivered), otherwise=last.delivered),
        first((every(is_read, known(progress.cycle)), progress.cycle), otherwise=last.cycle),
    )
    return given, count


def _midnight(now: Value) -> Value:
    return ca.floor(now + 1e-7)
