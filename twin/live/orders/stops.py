"""The order that announces, changes or calls off a production stop."""

import math

from twin.files.errors import InputError
from twin.files.units import DAY
from twin.forecasting.changes import STOP_AT
from twin.live.keeping.standing_orders import manual_values
from twin.live.keeping.stops import STOP_DAYS
from twin.live.orders import kinds
from twin.live.orders.checks import require_allowed, run_on, with_warning
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope


def announce_stop(scope: OrderScope, order: kinds.StopOrder) -> str:
    twin = scope.twin
    if not twin.takes_stops:
        raise InputError("A stop sets the parameters stop_at and stop_days, and this plant lacks them.")
    at = scope.time_of(order)
    if order.lasts < 0:
        raise InputError("A stop cannot last less than no time.")
    before = twin.stops.state()
    if not order.lasts:
        given = dict(twin.live_model.parameters)
        twin.stops.call_off()
        if not before and given == twin.live_model.parameters:
            raise NoChange("No stop is to come, so none is called off.")
        scope.sign(order, "stop")
        if not before:
            return "called off the stop. None was to come, so dosing goes on as it is."
        return "called off the stop." + " Dosing goes on, with no pause." * bool(before.pauses)
    scope.require_tick()  # until then the plant's time is a guess
    begins = twin.live_model.iso_time(at)
    if before and at + order.lasts < min(scope.model_time, twin.live_model.model[STOP_AT][0]):
        raise InputError(
            f"A stop from {begins} would be over already, so the one from {before.begins} "
            "stands. To call that off, announce a stop of no length."
        )
    values = {STOP_AT: at, STOP_DAYS: order.lasts}
    given = twin.live_model.parameters
    if before and all(abs(given.get(name, math.inf) - value) < 1 / DAY for name, value in values.items()):
        raise NoChange(f"That stop is announced already. {before.text}")
    done = f"announced a stop of {order.lasts:.3g} d from {begins}."
    for name, value in values.items():
        description = twin.compiled.describe(name)
        require_allowed(description, value)
        done = with_warning(done, description, value)
    run_on(twin, values)
    twin.live_model.set_moments({STOP_AT: twin.live_model.moment(at)})
    scope.sign(order, "stop")
    replaced = f" It replaces the stop from {before.begins}." if before else ""
    return f"{done}{replaced} {twin.stops.outlook(manual_values(twin.live_model))}"
