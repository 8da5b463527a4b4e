"""The one list of all that operators have put in the place of the plant file's word."""

from collections.abc import Iterator

from twin.files.times import iso
from twin.following.state import shown
from twin.forecasting.changes import STOP_AT
from twin.live.keeping.operator_record import MODES, Signature
from twin.live.keeping.stops import FARTHEST, STOP_DAYS, STOP_PARAMETERS
from twin.live.running_twin import RunningTwin
from twin.live.state import OverrideKind, OverrideState, StopState, Undo
from twin.plant.schema.control import Mode


def override_id(kind: OverrideKind, name: str = "") -> str:
    return f"{kind}.{name}" if name else kind


def list_overrides(twin: RunningTwin, stop: StopState | None, started_in: Mode) -> tuple[OverrideState, ...]:
    """Call once the twin's record is up to date. `started_in` is the mode of the command line."""
    signatures = twin.record.signatures
    zone = twin.plant.file.timezone
    listed = []
    for kind, name, label, text, undo in _entries(twin, stop, started_in):
        key = override_id(kind, name)
        signature: Signature | None = signatures.get(key)
        by, since = (signature.by, iso(round(signature.at), zone)) if signature else (None, None)
        value, unit = _amount(twin, kind, name)
        listed.append(OverrideState(key, kind, name or None, label, text, value, unit, by, since, undo))
    return tuple(listed)


def _entries(
    twin: RunningTwin, stop: StopState | None, started_in: Mode
) -> Iterator[tuple[OverrideKind, str, str, str, Undo | None]]:
    record = twin.record
    describe = twin.compiled.describe
    mode = twin.authority.mode
    if record.mode and MODES.index(mode) < MODES.index(started_in):
        may_return = MODES.index(twin.plant.file.console.highest_mode) >= MODES.index(started_in)
        text = f"It is {mode}, although the service was started in {started_in}."
        text += "" if may_return else " To return, raise console.highest_mode in the plant file, and restart."
        yield "mode", "", "Mode", text, Undo("mode", {"mode": started_in}) if may_return else None
    for name, value in record.manual.items():
        text = f"Set by hand to {describe(name).spell(value)}."
        yield "manual", name, describe(name).label, text, Undo("manual", {"name": name, "value": None})
    for name, value in record.parameters.items():
        if name not in STOP_PARAMETERS or not _is_announcement(twin):
            own = describe(name).spell(twin.plant.parameters[name].value)
            text = f"Set to {describe(name).spell(value)}, where the plant file has {own}."
            yield "parameter", name, describe(name).label, text, _reset(name)
    if _is_announcement(twin) and stop:
        yield "stop", "", "Production stop", stop.text, Undo("stop", {"for": "0"})
    elif _is_announcement(twin) and _file_plans_a_stop(twin):
        yield "stop", "", "Production stop", "The plant file's own stop is called off.", _reset(STOP_AT)
    for name in record.maintenance:
        undo = Undo("maintenance", {"name": name, "on": False})
        yield (
            "maintenance",
            name,
            describe(name).label,
            "Under maintenance, so its readings are not used.",
            undo,
        )


def _reset(parameter: str) -> Undo:
    return Undo("parameters", {"name": parameter, "value": None})


def _is_announcement(twin: RunningTwin) -> bool:
    """The two parameters of a stop are listed as one entry."""
    return twin.takes_stops and STOP_AT in twin.record.moments


def _file_plans_a_stop(twin: RunningTwin) -> bool:
    at, lasts = (twin.plant.parameters[name].value for name in (STOP_AT, STOP_DAYS))
    now = float(twin.live_model.model["clock.t"][0])
    return at < now + FARTHEST and now < at + lasts


def _amount(twin: RunningTwin, kind: OverrideKind, name: str) -> tuple[float | None, str]:
    values = {"manual": twin.record.manual, "parameter": twin.record.parameters}.get(kind)
    if values is None:
        return None, ""
    unit = twin.compiled.describe(name).unit
    return shown(values[name], unit), unit.text
