"""How a switch stands against its least and most times, read from the guard's memory."""

import math
from dataclasses import dataclass

from controllers.switching import ENDLESS, ROUNDING
from twin.files.descriptions import ON_OFF
from twin.files.units import format_span
from twin.following.live_model import LiveModel
from twin.following.state import SwitchState
from twin.plant.schema.control import OnOff

TIMER = "the times of the PLC's timer, as the plant file gives them"


@dataclass(frozen=True)
class SwitchStanding:
    """A switch's position at the last tick, and when its times are over, on the model's clock."""

    position: float
    held_until: float | None
    ends_by: float | None


def standing_of(live_model: LiveModel, name: str, bounds: dict[str, float]) -> SwitchStanding | None:
    """None unless the last tick could read the switch. `bounds` are the guard's."""
    seen = live_model.seen
    memory = live_model.loop.control.values(
        f"{name}.{part}" for part in ("position", "surely", "perhaps", "seen_at")
    )
    position, surely, perhaps, seen_at = memory.values()
    if not seen or not math.isclose(seen_at, seen.time, rel_tol=0, abs_tol=1e-7):
        return None
    least, most = (bounds[f"{name}.{end}_{ON_OFF[position]}"] for end in ("least", "most"))
    return SwitchStanding(
        position,
        seen.time + least - surely if surely < least - ROUNDING else None,
        seen.time + most - perhaps if most < ENDLESS else None,
    )


def read_switch(live_model: LiveModel, name: str) -> SwitchState | None:
    """Call after a tick. None for any other actuator."""
    block = live_model.plant.file.actuators[name]
    if not (isinstance(block, OnOff) and block.request):
        return None
    bounds = live_model.decided("bounds")
    if not (standing := standing_of(live_model, name, bounds)):
        return None

    def moment(time: float | None) -> str | None:
        return None if time is None else live_model.iso_second(time)

    word = ON_OFF[standing.position]
    text = f"It is {word}."
    if standing.held_until is not None:
        least = format_span(bounds[f"{name}.least_{word}"])
        until = live_model.spell_time(standing.held_until)
        text = f"It is {word}. For its least {word} time of {least}, the twin asks no change before {until}."
    on_timer = math.isnan(live_model.decided("wanted")[f"{name}.request"])
    return SwitchState(moment(standing.held_until), moment(standing.ends_by), on_timer, text)
