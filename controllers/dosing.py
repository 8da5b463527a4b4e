"""A batch dose: its guard, when to send it, and whether it was delivered."""

from dataclasses import dataclass, replace
from enum import IntEnum

import casadi as ca

from controllers.logic import UNKNOWN, Value, clip, every, first, known, no, some

SHORTFALL = 0.05  # of the amount
METER_TOLERANCE = 0.01  # of the upper limit


class DoseStage(IntEnum):
    """Whose dose a cycle gets, by what the PLC has done so far."""

    OPEN = 0  # it can still take one of ours
    SENT = 1  # ours is not acknowledged yet
    LATCHED = 2
    LAPSED = 3  # it was latched, but control has been interrupted since, so the recipe may have taken over
    RECIPE = 4
    NOT_TAKEN = 5  # the recipe's, though ours was sent
    METER_OFF = 6  # the totaliser shows a dose before any was due
    ABORTED = 7  # an operator has ordered its end
    ABORT_IGNORED = 8  # and more than a tick later the totaliser still counts


@dataclass(frozen=True)
class PlannedDose:
    """How much of a batch dose to give, and when."""

    amount: Value = UNKNOWN
    start: Value = UNKNOWN  # from the start of the cycle, or of a phase
    duration: Value = UNKNOWN

    @property
    def is_known(self) -> Value:
        return every(known(self.amount), known(self.start), known(self.duration))


@dataclass(frozen=True)
class DoseProgress:
    """What the PLC reports of the cycle and its dose."""

    cycle: Value
    cycle_time: Value  # on the clock on which the dose's start counts
    ack: Value  # the last cycle for which it took a dose of ours
    delivered: Value  # in this cycle
    tolerance: Value = 0.0  # a totaliser's zero error and noise; less is no sign that the pump has run

    @property
    def has_pumped(self) -> Value:
        return self.delivered > self.tolerance


def guard_dose(
    wanted: PlannedDose, low: Value, high: Value, max_flow: Value, allowance: Value
) -> PlannedDose:
    """Cap the amount, and stretch a dose that the pump cannot give so fast."""
    amount = clip(ca.fmin(wanted.amount, allowance), low, high)
    plan = amount, ca.fmax(wanted.start, 0), _pumping_time(amount, wanted.duration, max_flow)
    sound = every(wanted.is_known, low <= high, max_flow > 0, allowance >= 0, PlannedDose(*plan).is_known)
    return PlannedDose(*(first((sound, part), otherwise=UNKNOWN) for part in plan))


def in_time_for(plan: PlannedDose, sure_until: Value, max_flow: Value) -> PlannedDose:
    """Bring the start forward as far as it takes to end before the dose's phases may be over."""
    latest = ca.fmax(sure_until - _pumping_time(plan.amount, plan.duration, max_flow), 0)
    return replace(plan, start=first((plan.start > latest, latest), otherwise=plan.start))


def as_pumped(plan: PlannedDose, opened: Value) -> PlannedDose:
    """The pump waits for its first phase, which began at `opened`."""
    return replace(plan, start=first((plan.start < opened, opened), otherwise=plan.start))


def is_other_amount(asked: Value, given: Value, tolerance: Value) -> Value:
    """Whether a dose was asked for, and the totaliser shows nothing, or is off by more than its error."""
    is_off = ca.fabs(given - asked) > _leeway(asked, tolerance)
    return every(asked > 0, some(is_off, given == 0))


def is_open(plan: PlannedDose, progress: DoseProgress, grace: Value) -> Value:
    """Whether this cycle can still take the plan: it has had no dose, and the start is not long past."""
    untouched = every(
        progress.ack != progress.cycle, known(progress.ack), progress.delivered <= progress.tolerance
    )
    return every(plan.is_known, known(progress.cycle), untouched, progress.cycle_time <= plan.start + grace)


def went_astray(sent: PlannedDose, progress: DoseProgress, phases_over: Value) -> Value:
    """Whether the dose should be over, and the totaliser shows another amount than was sent."""
    over = ca.logic_or(phases_over, progress.cycle_time >= sent.start + sent.duration - 1e-7)
    matches = ca.fabs(progress.delivered - sent.amount) <= _leeway(sent.amount, progress.tolerance)
    return every(progress.ack == progress.cycle, over, no(matches))


def _pumping_time(amount: Value, duration: Value, max_flow: Value) -> Value:
    """The duration that was asked for, unless the pump cannot give the amount so fast."""
    return ca.fmax(duration, amount / ca.fmax(max_flow, 1e-30))


def _leeway(amount: Value, tolerance: Value) -> Value:
    """By how much a totaliser may be off, for the dose to count as given."""
    return ca.fmax(SHORTFALL * amount, tolerance) + 1e-9
