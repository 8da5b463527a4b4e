"""An operator's manual value. It stands in for the controller's request, and passes the guard like one."""

from controllers.dosing import PlannedDose
from controllers.logic import Value, first, known, no


def is_automatic(manual: Value) -> Value:
    return no(known(manual))


def setpoint_by_hand(manual: Value, requested: Value) -> Value:
    return first((is_automatic(manual), requested), otherwise=manual)


def dose_by_hand(manual: Value, requested: PlannedDose, start: Value, duration: Value) -> PlannedDose:
    """An operator's amount is given at the `start` and for the `duration` of the PLC's recipe."""
    automatic = is_automatic(manual)
    return PlannedDose(
        first((automatic, requested.amount), otherwise=manual),
        first((automatic, requested.start), otherwise=start),
        first((automatic, requested.duration), otherwise=duration),
    )
