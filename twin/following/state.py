"""One tick's outcome in the operator's units, as the API, the terminal and history show it."""

import math
from typing import Any

from controllers.laws import Source
from twin.files.times import iso
from twin.files.units import PLAIN, Unit, parse_unit, reporting_unit
from twin.following.live_model import Mirror
from twin.forecasting.scoring import horizon_name
from twin.plant.schema.control import Dose
from twin.plant.sensors import Quality
from twin.plant.units.sequence import ABORT, HOLD

View = dict[str, Any]


def shown(value: float, unit: Unit = PLAIN) -> float | None:
    return float(unit.outward(value)) if math.isfinite(value) else None


def unit_of(mirror: Mirror, name: str) -> Unit:
    """Of a signal, or of one of an actuator's tags."""
    owner, _, part = name.partition(".")
    if owner not in mirror.plant.file.actuators:
        return reporting_unit(mirror.blueprint.unit(name))
    if part in ("start", "duration"):
        return parse_unit("h")
    return PLAIN if part in ("cycle", "ack") else reporting_unit(mirror.blueprint.unit(owner))


def view(mirror: Mirror, *, advises: bool) -> View:
    assert mirror.seen
    plant, names = mirror.plant, mirror.blueprint.names

    def group(outputs: dict[str, Any], name: str) -> dict[str, float]:
        return dict(zip(names[name], outputs[name][:, 0].tolist(), strict=True))

    def quantity(name: str, value: float, unit: Unit | None = None) -> View:
        unit = unit or unit_of(mirror, name)
        return {"value": shown(value, unit), "unit": unit.text}

    plc = dict(zip(names["plc"], mirror.seen.plc[:, 0].tolist(), strict=True))
    model, decided = mirror.model.outputs, mirror.loop.decided
    sources = decided["sources"][:, 0].tolist()
    results = zip(plant.file.kpis.items(), model["kpis"][:, 0], model["kpis_so_far"][:, 0], strict=True)
    advice = group(decided, "advice") if advises else {}
    return {
        "time": iso(mirror.moment(mirror.seen.time), plant.file.timezone),
        **_position(mirror, plc),
        "readings": {name: _reading(mirror, row, name) for row, name in enumerate(plant.sensors)},
        "estimates": _estimates(mirror),
        "scores": _scores(mirror),
        "troubles": mirror.verdicts.standing,
        "controllers": {
            name: quantity(name, value) | {"source": Source(int(source)).name.lower()}
            for (name, value), source in zip(group(decided, "controllers").items(), sources, strict=True)
            if advises
        },
        "actuators": {
            name: _actuator(mirror, name, plc, advice, group(decided, "shortfall"))
            for name in plant.file.actuators
        },
        "kpis": {
            name: quantity(name, value, kpi.unit) | {"over": kpi.over, "so_far": shown(so_far, kpi.unit)}
            for (name, kpi), value, so_far in results
        },
    }


def _estimates(mirror: Mirror) -> View:
    """The model's signals and the parameters that the filter estimates, each with its standard deviation."""
    names, tracker = mirror.blueprint.names["signals"], mirror.loop.tracker
    values = dict(zip(names, mirror.model.outputs["signals"][:, 0].tolist(), strict=True))
    deviations = {}
    if tracker and tracker.seeded:
        members = tracker.ensemble.process
        deviations = dict(zip(names, members.outputs["signals"].std(axis=1).tolist(), strict=True))
        for name in (row for row in tracker.ensemble.unknowns.rows if row in mirror.plant.parameters):
            values[name], deviations[name] = members[name].mean(), members[name].std()
    units = {name: unit_of(mirror, name) for name in values}
    return {
        name: {
            "value": shown(values[name], unit),
            "unit": unit.text,
            "sd": shown(deviations.get(name, math.nan) / unit.scale),
        }
        for name, unit in units.items()
    }


def _scores(mirror: Mirror) -> View:
    scores: View = {}
    for (_, name, horizon), score in mirror.scorekeeper.scores.items() if mirror.scorekeeper else ():
        if score.outcomes:
            scores.setdefault(name, {})[horizon_name(horizon)] = score.summary(unit_of(mirror, name).scale)
    return scores


def _position(mirror: Mirror, plc: dict[str, float]) -> View:
    if not (sbr := mirror.plant.sbr):
        return {"phase": None, "cycle": None}
    phases = dict(enumerate(sbr[1].phases)) | {HOLD: "hold", ABORT: "abort"}
    cycle = (
        plc["sequence.cycle"] if math.isfinite(plc["sequence.cycle"]) else mirror.model[f"{sbr[0]}.cycle"][0]
    )
    return {"phase": phases.get(int(plc["sequence.phase"]), "unknown"), "cycle": int(cycle)}


def _reading(mirror: Mirror, row: int, name: str) -> View:
    """`value` is a number only if the reading is good. `raw` is what the instrument gave."""
    assert mirror.seen
    screen, unit = mirror.loop.screen, unit_of(mirror, name)
    quality, raw = Quality(int(screen.quality[row, 0])), shown(mirror.seen.readings[row, 0], unit)
    return {
        "value": raw if quality is Quality.GOOD else None,
        "unit": unit.text,
        "quality": quality.name.lower(),
        "raw": raw,
        "used": shown(screen.used[row, 0], unit),
        "maintenance": name in mirror.maintained,
        "estimated": bool(mirror.loop.tracker and name in mirror.loop.tracker.estimated),
        "refers_to": iso(mirror.moment(screen.refers_to[row]), mirror.plant.file.timezone),
        "age_s": round((mirror.seen.time - float(screen.refers_to[row])) * 86400, 3),
    }


def _actuator(
    mirror: Mirror, name: str, plc: dict[str, float], advice: dict[str, float], shortfall: dict[str, float]
) -> View:
    """`value` is the active setpoint, or what a dose has delivered in this cycle."""
    unit, is_dose = unit_of(mirror, name), isinstance(mirror.plant.file.actuators[name], Dose)
    control = mirror.loop.control
    own = {key: value for key, value in advice.items() if key.startswith(f"{name}.")}
    return {
        "value": shown(plc[f"{name}.{'delivered' if is_dose else 'active'}"], unit),
        "unit": unit.text,
        "advice": {key.partition(".")[2]: shown(value, unit_of(mirror, key)) for key, value in own.items()},
        "manual": shown(control[f"{name}.manual"][0], unit) if f"{name}.manual" in control else None,
        "in_control": plc[f"{name}.allowed"] == 1,
        "fault": plc[f"{name}.fault"] != 0,
        "local": plc[f"{name}.local"] != 0,
        "shortfall": bool(shortfall.get(name)),
    }
