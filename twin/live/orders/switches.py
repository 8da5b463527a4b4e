"""What an operator is told of a switch that is set by hand: whether it moves, when, and for how long."""

import math

from controllers.switching import ENDLESS
from twin.files.descriptions import ON_OFF
from twin.files.units import format_span
from twin.following.switch_reader import SwitchStanding, standing_of
from twin.live.orders.kinds import ManualOrder
from twin.live.running_twin import RunningTwin


def what_a_switch_does(twin: RunningTwin, order: ManualOrder, *, is_connected: bool) -> str:
    """Empty for the end of a manual value."""
    name = order.actuator
    if order.value is None:
        return ""
    bounds = twin.dry_decision.bounds({})
    standing = standing_of(twin.live_model, name, bounds)
    if not standing or not is_connected:
        now = "The twin does not see the switch now, so nothing is written until it does."
    elif hindrance := _hindrance(twin, name):
        now = f"Nothing is written for now: {hindrance}."
    else:
        now = _next_move(twin, name, order.value, standing, bounds)
    word, other = ON_OFF[order.value], ON_OFF[1 - order.value]
    if (most := bounds[f"{name}.most_{word}"]) >= ENDLESS:
        return now
    least = format_span(bounds[f"{name}.least_{other}"])
    return (
        f"{now} After each {format_span(most)} {word}, its most {word} time switches it {other} for {least}."
    )


def _hindrance(twin: RunningTwin, name: str) -> str | None:
    plc = twin.live_model.reported()
    if twin.authority.mode != "control":  # the obstacle follows a change of mode only at the next poll
        return f"the mode is {twin.authority.mode}"
    if twin.authority.obstacle:
        return twin.authority.obstacle
    if twin.live_model.failed:
        return "the twin's model cannot be solved"
    if plc[f"{name}.allowed"] != 1:
        return "this loop is left to the PLC"
    if plc[f"{name}.local"] != 0:
        return "it is in local mode"
    return "it reports a fault" if plc[f"{name}.fault"] != 0 else None


def _next_move(
    twin: RunningTwin, name: str, wanted: float, standing: SwitchStanding, bounds: dict[str, float]
) -> str:
    word = ON_OFF[standing.position]
    if math.isfinite(asked := float(twin.live_model.loop.control[f"{name}.asked"][0])):
        under_way = f"It is {word}, and the PLC has been asked to switch it {ON_OFF[asked]}."
        if asked == wanted:
            return under_way
        least = format_span(bounds[f"{name}.least_{ON_OFF[asked]}"])
        return (
            f"{under_way} That stands for its least {ON_OFF[asked]} time of {least}, and this applies after."
        )
    if standing.position == wanted:
        return f"It is {word} already."
    if standing.held_until is None:
        return f"It is {word} now, and the next tick asks the PLC to switch it {ON_OFF[wanted]}."
    least = format_span(bounds[f"{name}.least_{word}"])
    return (
        f"It stays {word} for its least {word} time of {least}. The first tick after "
        f"{twin.live_model.spell_time(standing.held_until)} asks the PLC to switch it {ON_OFF[wanted]}."
    )
