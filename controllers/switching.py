"""On/off control: hysteresis, the least and most times of a switch, and its guard. 1 is on, and 0 is off."""

from dataclasses import dataclass

import casadi as ca

from controllers.logic import UNKNOWN, Value, every, first, known, no

ENDLESS = 1e299  # days
ROUNDING = 1e-9  # days
PROMPT = 1.5  # ticks between two looks at a switch, in which nothing is taken to pass unseen


@dataclass(frozen=True)
class Spans:
    """A time for each of a switch's two positions."""

    on: Value
    off: Value

    def of(self, position: Value) -> Value:
        return first((position == 1, self.on), otherwise=self.off)


@dataclass(frozen=True)
class SwitchTimes:
    """How long a switch must stay on and off, and how long it may."""

    least: Spans = Spans(0.0, 0.0)
    most: Spans = Spans(ENDLESS, ENDLESS)


@dataclass(frozen=True)
class Dwell:
    """Where a switch stands, and for how long it has. It moved somewhere between two looks at it."""

    position: Value = UNKNOWN
    surely: Value = 0.0  # since it was first seen there
    perhaps: Value = 0.0  # since it was last seen elsewhere


@dataclass(frozen=True)
class AskedMove:
    """A move that was requested, and that the PLC has not made yet."""

    position: Value = UNKNOWN
    waited: Value = 0.0


def position_of(value: Value) -> Value:
    return first((known(value), ca.fabs(value) >= 0.5), otherwise=UNKNOWN)


def hysteresis(on_when: Value, off_when: Value, standing: Value) -> Value:
    """Between the two conditions the position stands. Where both hold, it is on."""
    position = first((on_when != 0, 1), (off_when != 0, 0), otherwise=standing == 1)
    return first((every(known(on_when), known(off_when)), position), otherwise=UNKNOWN)


def watch(active: Value, elapsed: Value, times: SwitchTimes, tick: Value, last: Dwell) -> Dwell:
    """Take in what the PLC reports, `elapsed` after the last report that could be read.

    After a gap in which the switch could have moved and come back, its time counts from now.
    """
    position = position_of(active)
    is_traced = every(known(last.position), elapsed < ca.fmax(times.least.of(1 - position), PROMPT * tick))
    stayed = every(is_traced, position == last.position)
    unread = no(known(position))
    return Dwell(
        first((unread, last.position), otherwise=position),
        first((unread, last.surely), (stayed, last.surely + elapsed), otherwise=0),
        first((unread, last.perhaps), (stayed, last.perhaps + elapsed), (is_traced, elapsed), otherwise=0),
    )


def is_held(dwell: Dwell, times: SwitchTimes) -> Value:
    """Whether its least time may not be over yet."""
    return every(known(dwell.position), dwell.surely < times.least.of(dwell.position) - ROUNDING)


def is_overdue(dwell: Dwell, times: SwitchTimes, tick: Value) -> Value:
    """Whether its most time could be over before the next tick."""
    return every(known(dwell.position), dwell.perhaps + tick > times.most.of(dwell.position) + ROUNDING)


def keep_times(wanted: Value, dwell: Dwell, times: SwitchTimes, tick: Value) -> Value:
    """The least time comes before the most, and that before the wish."""
    return first(
        (no(known(wanted)), UNKNOWN),
        (is_held(dwell, times), dwell.position),
        (is_overdue(dwell, times, tick), 1 - dwell.position),
        otherwise=wanted,
    )


def by_timer(dwell: Dwell, timer: Spans, tick: Value) -> Value:
    """What the PLC's timer would do, to the nearest tick. It counts from the last move, whoever made it."""
    is_due = dwell.perhaps + tick / 2 >= timer.of(dwell.position)
    return first((is_due, 1 - dwell.position), otherwise=dwell.position)


def await_move(asked: AskedMove, dwell: Dwell, elapsed: Value) -> AskedMove:
    is_open = every(known(asked.position), asked.position != dwell.position)
    return AskedMove(
        first((is_open, asked.position), otherwise=UNKNOWN),
        first((is_open, asked.waited + elapsed), otherwise=0),
    )


def guard_switch(
    wanted: Value, dwell: Dwell, asked: AskedMove, times: SwitchTimes, timer: Spans, tick: Value
) -> Value:
    """The position to request. An unknown wish gives way to the timer, and never to off.

    A move that was asked for may be on its way, so it is not taken back within its own least time.
    """
    wanted = first((known(wanted), position_of(wanted)), otherwise=by_timer(dwell, timer, tick))
    stands = every(known(asked.position), asked.waited < times.least.of(asked.position))
    return first(
        (no(known(dwell.position)), UNKNOWN),
        (stands, asked.position),
        otherwise=keep_times(wanted, dwell, times, tick),
    )
