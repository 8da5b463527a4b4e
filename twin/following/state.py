"""One tick's outcome in the operator's units, as the API, the terminal and history show it."""

import math
from typing import Any

from controllers.laws import OutputSource
from twin.files.times import iso
from twin.files.units import PLAIN, Unit, parse_unit, reporting_unit
from twin.following.live_model import LiveModel
from twin.forecasting.scoring import horizon_name
from twin.plant.schema.control import Dose
from twin.plant.sensors import Quality
from twin.plant.units.sequence import ABORT, HOLD, REPORTED_CYCLE, REPORTED_PHASE

View = dict[str, Any]


def shown(value: float, unit: Unit = PLAIN) -> float | None:
    return float(unit.outward(value)) if math.isfinite(value) else None


def unit_of(live_model: LiveModel, name: str) -> Unit:
    """Of a signal, or of one of an actuator's tags."""
    owner, _, part = name.partition(".")
    if owner not in live_model.plant.file.actuators:
        return reporting_unit(live_model.compiled.unit(name))
    if part in ("start", "duration"):
        return parse_unit("h")
    return PLAIN if part in ("cycle", "ack") else reporting_unit(live_model.compiled.unit(owner))


def view(live_model: LiveModel, *, advises: bool) -> View:
    assert live_model.seen
    plant = live_model.plant
    names = live_model.compiled.names

    def group(outputs: dict[str, Any], name: str) -> dict[str, float]:
        return dict(zip(names[name], outputs[name][:, 0].tolist(), strict=True))

    def quantity(name: str, value: float, unit: Unit | None = None) -> View:
        unit = unit or unit_of(live_model, name)
        return {"value": shown(value, unit), "unit": unit.text}

    plc = dict(zip(names["plc"], live_model.seen.plc[:, 0].tolist(), strict=True))
    model = live_model.model.outputs
    decided = live_model.loop.decided
    sources = decided["sources"][:, 0].tolist()
    results = zip(plant.file.kpis.items(), model["kpis"][:, 0], model["kpis_so_far"][:, 0], strict=True)
    advice = group(decided, "advice") if advises else {}
    return {
        "time": iso(live_model.moment(live_model.seen.time), plant.file.timezone),
        **_position(live_model, plc),
        "readings": {name: _reading(live_model, row, name) for row, name in enumerate(plant.sensors)},
        "estimates": _estimates(live_model),
        "scores": _scores(live_model),
        "troubles": live_model.messages.standing,
        "controllers": {
            name: quantity(name, value) | {"source": OutputSource(int(source)).name.lower()}
            for (name, value), source in zip(group(decided, "controllers").items(), sources, strict=True)
            if advises
        },
        "actuators": {
            name: _actuator(live_model, name, plc, advice, group(decided, "shortfall"))
            for name in plant.file.actuators
        },
        "kpis": {
            name: quantity(name, value, kpi.unit) | {"over": kpi.over, "so_far": shown(so_far, kpi.unit)}
            for (name, kpi), value, so_far in results
        },
    }


def _estimates(live_model: LiveModel) -> View:
    """The model's signals and the parameters that the filter estimates, each with its standard deviation."""
    names = live_model.compiled.names["signals"]
    tracker = live_model.loop.tracker
    values = dict(zip(names, live_model.model.outputs["signals"][:, 0].tolist(), strict=True))
    deviations = {}
    if tracker and tracker.seeded:
        members = tracker.ensemble.state
        deviations = dict(zip(names, members.outputs["signals"].std(axis=1).tolist(), strict=True))
        for name in (row for row in tracker.ensemble.unknowns.rows if row in live_model.plant.parameters):
            values[name] = members[name].mean()
            deviations[name] = members[name].std()
    units = {name: unit_of(live_model, name) for name in values}
    return {
        name: {
            "value": shown(values[name], unit),
            "unit": unit.text,
            "sd": shown(deviations.get(name, math.nan) / unit.scale),
        }
        for name, unit in units.items()
    }


def _scores(live_model: LiveModel) -> View:
    scores: View = {}
    for (_, name, horizon), score in (
        live_model.full_tick.scorekeeper.scores.items() if live_model.full_tick.scorekeeper else ()
    ):
        if score.outcomes:
            scores.setdefault(name, {})[horizon_name(horizon)] = score.summary(
                unit_of(live_model, name).scale
            )
    return scores


def _position(live_model: LiveModel, plc: dict[str, float]) -> View:
    if not (sbr := live_model.plant.sbr):
        return {"phase": None, "cycle": None}
    phases = dict(enumerate(sbr[1].phases)) | {HOLD: "hold", ABORT: "abort"}
    cycle = (
        plc[REPORTED_CYCLE] if math.isfinite(plc[REPORTED_CYCLE]) else live_model.model[f"{sbr[0]}.cycle"][0]
    )
    return {"phase": phases.get(int(plc[REPORTED_PHASE]), "unknown"), "cycle": int(cycle)}


def _reading(live_model: LiveModel, row: int, name: str) -> View:
    """`value` is a number only if the reading is good. `raw` is what the instrument gave."""
    assert live_model.seen
    screen = live_model.loop.screen
    unit = unit_of(live_model, name)
    quality = Quality(int(screen.quality[row, 0]))
    raw = shown(live_model.seen.readings[row, 0], unit)
    return {
        "value": raw if quality is Quality.GOOD else None,
        "unit": unit.text,
        "quality": quality.name.lower(),
        "raw": raw,
        "used": shown(screen.used[row, 0], unit),
        "maintenance": name in live_model.maintained,
        "estimated": bool(live_model.loop.tracker and name in live_model.loop.tracker.estimated),
        "refers_to": iso(live_model.moment(screen.refers_to[row]), live_model.plant.file.timezone),
        "age_s": round((live_model.seen.time - float(screen.refers_to[row])) * 86400, 3),
    }


def _actuator(
    live_model: LiveModel,
    name: str,
    plc: dict[str, float],
    advice: dict[str, float],
    shortfall: dict[str, float],
) -> View:
    """`value` is the active setpoint, or what a dose has delivered in this cycle."""
    unit = unit_of(live_model, name)
    is_dose = isinstance(live_model.plant.file.actuators[name], Dose)
    control = live_model.loop.control
    own = {key: value for key, value in advice.items() if key.startswith(f"{name}.")}
    return {
        "value": shown(plc[f"{name}.{'delivered' if is_dose else 'active'}"], unit),
        "unit": unit.text,
        "advice": {
            key.partition(".")[2]: shown(value, unit_of(live_model, key)) for key, value in own.items()
        },
        "manual": shown(control[f"{name}.manual"][0], unit) if f"{name}.manual" in control else None,
        "in_control": plc[f"{name}.allowed"] == 1,
        "fault": plc[f"{name}.fault"] != 0,
        "local": plc[f"{name}.local"] != 0,
        "shortfall": bool(shortfall.get(name)),
    }
