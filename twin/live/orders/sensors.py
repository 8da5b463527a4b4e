"""The orders about a sensor: its maintenance, and an operator's word for its reading."""

from twin.files.errors import InputError
from twin.live.orders import kinds
from twin.live.orders.checks import require_known
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope
from twin.plant.sensors import Quality


def mark_maintenance(scope: OrderScope, order: kinds.MaintenanceOrder) -> str:
    require_known("sensor", order.sensor, scope.twin.plant.sensors)
    maintained = scope.twin.live_model.maintained
    label = scope.twin.compiled.describe(order.sensor).label
    if order.on == (order.sensor in maintained):
        raise NoChange(f"{label} is {'under maintenance' if order.on else 'in service'} already.")
    if order.on:
        maintained.add(order.sensor)
        scope.sign(order, "maintenance", order.sensor)
        return f"marked {label} as under maintenance."
    maintained.discard(order.sensor)
    return f"marked {label} as back in service."


def vouch_for_reading(scope: OrderScope, order: kinds.VouchOrder) -> str:
    twin = scope.twin
    name = order.sensor
    require_known("sensor", name, twin.plant.sensors)
    description = twin.compiled.describe(name)
    vetting = twin.live_model.loop.vetting
    if not vetting or name not in vetting.doubts:
        raise InputError(f"{description.label} is not in doubt, so there is nothing to confirm.")
    if name in twin.live_model.maintained:
        raise InputError(f"{description.label} is under maintenance. Put it back in service first.")
    assert twin.live_model.seen
    row = list(twin.plant.sensors).index(name)
    reading = float(twin.live_model.seen.readings[row, 0])
    quality = twin.live_model.loop.screen.quality[row, 0]
    if quality in (Quality.FUNCTION_CHECK, Quality.OUT_OF_SPECIFICATION, Quality.FAILURE, Quality.STALE):
        raise InputError(f"{description.label} gives no reading now that could be confirmed.")
    vetting.vouch_for(name)
    done = f"confirmed that the reading of {description.label}, {description.spell(reading, 4)}, is right."
    if quality == Quality.FROZEN:
        return f"{done} It is frozen, so it stays out until it moves."
    return f"{done} This doubt is over, and a new one is judged afresh."
