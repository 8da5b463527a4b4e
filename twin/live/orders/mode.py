"""The orders that say whether the twin may write: its mode, and the arming of control."""

from twin.files.errors import InputError
from twin.live.keeping.operator_record import MODES
from twin.live.orders import kinds
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope


def rearm(scope: OrderScope, order: kinds.RearmOrder) -> str:
    arming = scope.twin.authority.arming
    was_armed = not arming.lost
    if was_armed and not (arming.trips or scope.record.loss or scope.faults.lost_orders):
        raise NoChange("Control is armed already.")
    arming.rearm()
    scope.forget_loss()
    return "re-armed control." + " It was armed already." * was_armed


def change_mode(scope: OrderScope, order: kinds.ModeOrder) -> str:
    before = scope.twin.authority.mode
    highest = scope.twin.plant.file.console.highest_mode
    if MODES.index(order.mode) > max(MODES.index(highest), MODES.index(before)):
        raise InputError(f"The plant file lets the console go no higher than {highest}.")
    if MODES.index(order.mode) > MODES.index(before):
        scope.require_disk()
    kept = None if order.mode == "control" else order.mode
    if order.mode == before and scope.record.mode == kept:
        raise NoChange(f"The mode is {before} already.")
    scope.record.mode = kept
    if order.mode != before:
        scope.twin.change_mode(order.mode)
        scope.sign(order, "mode")
    held = (
        scope.last_values.tell(scope.now, scope.twin.plant.file.timezone) if order.mode != "control" else ""
    )
    if order.mode == before:
        return f"kept the mode at {before}, also for a restart. {held}".rstrip()
    return f"changed the mode from {before} to {order.mode}. {held}".rstrip()
