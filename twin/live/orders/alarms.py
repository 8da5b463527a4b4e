"""The orders that acknowledge or shelve an alarm."""

from twin.files.units import DAY, format_span
from twin.live.alarms.settings import DROPPED, LOST_MARK, LOST_ORDERS
from twin.live.orders import kinds
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope


def acknowledge_alarm(scope: OrderScope, order: kinds.AcknowledgeOrder) -> str:
    earlier = scope.alarms.find(order.alarm).acknowledged_by
    alarm = scope.alarms.acknowledge(order.alarm, earlier or order.by)
    if order.alarm.startswith(DROPPED):
        scope.faults.dropped.pop(order.alarm.removeprefix(DROPPED), None)
    if order.alarm.startswith(LOST_MARK):
        scope.faults.lost_marks.pop(order.alarm.removeprefix(LOST_MARK), None)
    if order.alarm == LOST_ORDERS:
        scope.forget_loss()
    if earlier:
        raise NoChange(f"{earlier} has acknowledged this alarm already.")
    return f"acknowledged: {alarm.message}"


def shelve_alarm(scope: OrderScope, order: kinds.ShelveOrder) -> str:
    until = scope.alarms.find(order.alarm).shelved_until
    if not order.lasts and (until is None or until <= scope.now):
        raise NoChange("This alarm is not shelved.")
    alarm = scope.alarms.shelve(order.alarm, scope.now, order.lasts * DAY)
    if not order.lasts:
        over = "" if alarm.active else ", which has cleared,"
        return f"took an alarm{over} off the shelf ({order.reason}): {alarm.message}"
    return f"shelved for {format_span(order.lasts)} ({order.reason}): {alarm.message}"
