"""What an operator's order does to the batch dose of the cycle that is under way."""

import math

from twin.files.errors import InputError, suggest
from twin.following.dose_reader import read_dose
from twin.following.state import DoseState
from twin.live.orders.kinds import AbortDoseOrder
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope
from twin.live.running_twin import RunningTwin
from twin.plant.schema.control import Dose

_AT_THE_PLANT = (
    "To stop the pump, switch it off at the plant. Withdrawing the permit or lowering the mode does not stop "
    "it: the PLC then gives what is left of its own recipe."
)


def with_this_cycle(twin: RunningTwin, actuator: str, done: str, *, is_connected: bool) -> str:
    """The answer to a manual value or to its end, with the truth about the present cycle if it is a dose."""
    if not isinstance(twin.plant.file.actuators[actuator], Dose):
        return done
    dose = read_dose(twin.live_model, actuator)
    if not dose or not is_connected:
        unseen = "The twin does not see the PLC now, so this applies from the next dose that it sends."
        return f"{done} {unseen} {_AT_THE_PLANT}"
    if twin.authority.obstacle or twin.live_model.reported()[f"{actuator}.allowed"] != 1:
        told = f"{done} The twin is not in control of it now, so the PLC's own recipe applies until it is."
        if dose.source == "open":
            return told
        told = f"{told} {dose.text}"
    elif dose.source == "open":
        return f"{done} {dose.text} This applies to it, unless the PLC's recipe starts first."
    elif dose.source == "sent":
        told = f"{done} {dose.text} If so, that dose stands, and this applies from the next cycle."
    else:
        told = f"{done} {dose.text} That stands, and this applies from the next cycle."
    return told if dose.over or dose.source == "aborted" else f"{told} {_how_to_stop(twin, dose)}"


def abort_dose(scope: OrderScope, order: AbortDoseOrder) -> str:
    """It is written by the next tick, like any request."""
    twin = scope.twin
    actuator = order.actuator
    cycle = order.cycle  # that the operator has seen
    blocks = twin.plant.file.actuators
    doses = [name for name, block in blocks.items() if isinstance(block, Dose) and block.request]
    if actuator not in doses:
        raise InputError(f'"{actuator}" is no batch dose that the twin sends.{suggest(actuator, doses)}')
    block = blocks[actuator]
    dose = read_dose(twin.live_model, actuator)
    assert dose and isinstance(block, Dose)
    label = twin.compiled.describe(actuator).label
    present = twin.live_model.reported()[twin.plant.dose_phases(block).reactor.cycle_key]
    if not block.tags.abort:
        raise InputError(f"{label} has no abort tag in the plant file. {_AT_THE_PLANT}")
    if not math.isfinite(present):
        raise InputError(f"The PLC's cycle number cannot be read. {_AT_THE_PLANT}")
    if cycle not in (None, present):
        raise InputError(f"That is for cycle {cycle}, and the plant is in cycle {present:.0f}.")
    if dose.over:
        raise InputError(f"The phases in which {label} is pumped are over for cycle {present:.0f}.")
    if not scope.is_connected:
        raise InputError(f"The PLC is not connected. {_AT_THE_PLANT}")
    if twin.live_model.failed:
        raise InputError(f"The twin writes nothing while its model cannot be solved. {_AT_THE_PLANT}")
    if twin.authority.obstacle or not dose.can_abort:
        why = twin.authority.obstacle or "this loop is left to the PLC"
        raise InputError(f"The twin may not write now: {why}. {_AT_THE_PLANT}")
    control = twin.live_model.loop.control
    if control[f"{actuator}.abort"][0] == present:
        raise NoChange(f"The abort of {label} in cycle {present:.0f} has been ordered already.")
    control[f"{actuator}.abort"] = present
    return (
        f"ordered the abort of {label} in cycle {present:.0f}. It is being sent; once the PLC has it, "
        "the pump stops and the recipe gives nothing more in this cycle. The next cycle is dosed as usual."
    )


def _how_to_stop(twin: RunningTwin, dose: DoseState) -> str:
    if dose.can_abort and not twin.authority.obstacle:
        return 'To stop the pump in this cycle, use "Abort dose".'
    return _AT_THE_PLANT
