"""The bounds of the guard that operators have widened, through parameters that have no binding range."""

from dataclasses import replace

from twin.files.units import format_span, parse_unit, times
from twin.live.running_twin import RunningTwin

_WORDS = {
    "low": "lower limit",
    "high": "upper limit",
    "max_flow": "highest flow",
    "max_change": "largest change",
    "daily_limit": "daily limit",
    "least_on": "least on time",
    "least_off": "least off time",
    "most_on": "most on time",
    "most_off": "most off time",
}
_LOWER = ("low", "least_on", "least_off")
_TIMES = ("least_on", "least_off", "most_on", "most_off")


def widened_limits(twin: RunningTwin) -> dict[str, str | None]:
    """By actuator, in words or None. What stays within a binding range is what the plant file allows."""
    declared = {name: twin.plant.parameters[name] for name in twin.live_model.parameters}
    own = {name: one.value for name, one in declared.items() if not (one.range and one.range.binds)}
    found: dict[str, str | None] = dict.fromkeys(twin.plant.file.actuators)
    if not own:
        return found
    now = twin.dry_decision.bounds({})
    allowed = twin.dry_decision.bounds(own)
    for name in twin.driven_actuators():
        parts = [part for part in _WORDS if _is_wider(part, now, allowed, f"{name}.{part}")]
        if not parts:
            continue
        keys = [f"{name}.{part}" for part in parts]
        knobs = [knob for knob in own if _moves(twin, {knob: own[knob]}, now, keys)] or list(own)
        changes = "; ".join(
            f"its {_WORDS[part]} is {_spell(twin, name, part, now[key])}, "
            f"where the plant file gives {_spell(twin, name, part, allowed[key])}"
            for part, key in zip(parts, keys, strict=True)
        )
        labels = ", ".join(twin.compiled.describe(knob).label for knob in knobs)
        label = twin.compiled.describe(name).label
        found[name] = f"{label}: {changes}. An operator has widened it by setting {labels}."
    return found


def _is_wider(part: str, now: dict[str, float], allowed: dict[str, float], key: str) -> bool:
    if key not in now:
        return False
    excess = allowed[key] - now[key] if part in _LOWER else now[key] - allowed[key]
    return excess > 1e-9 * abs(allowed[key])


def _moves(twin: RunningTwin, parameters: dict[str, float], now: dict[str, float], keys: list[str]) -> bool:
    bounds = twin.dry_decision.bounds(parameters)
    return any(bounds[key] != now[key] for key in keys)


def _spell(twin: RunningTwin, name: str, part: str, value: float) -> str:
    """A set point is a rate, so its daily limit is shown as the mean over a day."""
    if part in _TIMES:
        return format_span(value)
    description = twin.compiled.describe(name)
    unit = description.unit
    if part == "max_flow":
        per_hour = f"{unit.text or 1}/h"
        unit = replace(times(unit, "1/d"), text=per_hour, scale=unit.scale * parse_unit("1/h").scale)
    elif part == "max_change":
        unit = replace(unit, offset=0.0)
    return replace(description, unit=unit).spell(value)
