"""The table of what carries out each kind of order.

An action says what it did, for the audit log, or raises InputError. One that finds nothing to do raises
NoChange.
"""

from collections.abc import Callable
from typing import Any

from twin.live.orders import (
    alarms,
    doses,
    kinds,
    lab_results,
    manual,
    mode,
    parameters,
    plans,
    plant_file,
    sensors,
    stops,
)
from twin.live.orders.scope import OrderScope


def carry_out(scope: OrderScope, order: kinds.Order) -> str:
    """Call between ticks."""
    if order.needs_tick:
        scope.require_tick()
    if order.needs_disk:
        scope.require_disk()
    return ACTIONS[type(order)](scope, order)


def _note(scope: OrderScope, order: kinds.NoteOrder) -> str:
    return f"noted: {order.text}"


ACTIONS: dict[type[kinds.Order], Callable[[OrderScope, Any], str]] = {
    kinds.RearmOrder: mode.rearm,
    kinds.ModeOrder: mode.change_mode,
    kinds.ParameterOrder: parameters.set_parameter,
    kinds.ManualOrder: manual.set_by_hand,
    kinds.AbortDoseOrder: doses.abort_dose,
    kinds.ApproveOrder: plans.approve_plan,
    kinds.RejectOrder: plans.reject_plan,
    kinds.StopOrder: stops.announce_stop,
    kinds.LabOrder: lab_results.enter_lab_result,
    kinds.MaintenanceOrder: sensors.mark_maintenance,
    kinds.VouchOrder: sensors.vouch_for_reading,
    kinds.NoteOrder: _note,
    kinds.AcknowledgeOrder: alarms.acknowledge_alarm,
    kinds.ShelveOrder: alarms.shelve_alarm,
    kinds.ApplyOrder: plant_file.apply_plant_file,
    kinds.RollbackOrder: plant_file.roll_back_plant_file,
}
