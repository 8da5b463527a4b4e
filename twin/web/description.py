"""A running plant as the console needs to know it. Numbers are in the units that the state shows."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from twin.control.planning import steered
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.files.schema import names_read
from twin.files.units import DAY, Unit, reporting_unit
from twin.following.state import View, shown
from twin.forecasting.limits import find_limits, fixed_value
from twin.live.duties import knobs
from twin.live.running_twin import RunningTwin
from twin.plant.loading import Plant
from twin.plant.schema.control import Controller, Dose
from twin.plant.schema.file import PlantFile
from twin.runs.results.highlights import highlights


def describe(running_twin: RunningTwin) -> View:
    plant = _as_set(running_twin)
    file = running_twin.plant.file
    settable = knobs(running_twin)
    read = names_read(file)
    tracker = running_twin.live_model.loop.tracker
    return {
        "name": plant.name,
        "description": file.description,
        "timezone": file.timezone,
        "tick_s": file.tick * DAY,
        "endpoint": file.opcua.endpoint,
        "highest_mode": file.console.highest_mode,
        "horizon_s": file.forecast.horizon * DAY,
        "longest_s": file.forecast.longest * DAY,
        "nodes": _nodes(file),
        "streams": _streams(file),
        "sbr": _sequence(plant),
        "sensors": {name: _sensor(file, name) for name in file.sensors},
        "actuators": {name: _actuator(running_twin, plant, name) for name in file.actuators},
        "controllers": {name: _controller(file, block) for name, block in file.controllers.items()},
        "parameters": {
            name: {
                "value": shown(plant.parameters[name].value, declared.unit),
                "in_file": shown(declared.value, declared.unit),
                "unit": declared.unit.text,
                "note": declared.block.note,
                "knob": name in settable,
            }
            for name, declared in running_twin.plant.parameters.items()
            if name in settable or (name in file.parameters and name in read)
        },
        "limits": _limits(running_twin),
        "highlights": highlights(running_twin.compiled),
        "lab": list(file.tracking.lab) if tracker else [],
        "stops": {"stop_at", "stop_days"} <= plant.parameters.keys(),
        "scheduler": file.scheduler and {"approval": file.scheduler.approval, "steers": steered(plant)},
        "scenarios": [name for name in plant.scenarios if name not in plant.played],
    }


def _as_set(running_twin: RunningTwin) -> Plant:
    """With the values that operators have set."""
    plant = running_twin.plant
    values = dict(running_twin.live_model.parameters)
    parameters = {
        name: replace(one, value=values.get(name, one.value)) for name, one in plant.parameters.items()
    }
    return replace(plant, parameters=parameters)


def _number(plant: Plant, formula: Expression | None, declared: Unit) -> float | None:
    """None for a formula that reads more than parameters, and so has no one value."""
    try:
        value = fixed_value(plant, formula, declared) if formula else math.nan
    except InputError:
        return None
    return shown(value, reporting_unit(declared))


def _reach(start: Any, *sections: dict[str, Any]) -> set[str]:
    """The names that `start` reads, directly or through the blocks of these sections."""
    blocks = {name: block for section in sections for name, block in section.items()}
    found: set[str] = set()
    new = names_read(start)
    while new:
        found |= new
        new = names_read([blocks[name] for name in new & blocks.keys()]) - found
    return found


def _owners(names: Iterable[str]) -> set[str]:
    return {name.partition(".")[0] for name in names}


def _nodes(file: PlantFile) -> View:
    nodes: View = {name: {"type": "influent"} for name in file.influents}
    for name, unit in file.units.items():
        nodes[name] = {
            "type": unit.type,
            "aerated": bool(getattr(unit, "kla", None) or getattr(unit, "air_flow", None)),
            "carriers": bool(getattr(unit, "carriers", None) or getattr(unit, "biofilm", None)),
        }
    return nodes


def _streams(file: PlantFile) -> list[View]:
    """`flow` is the name of what sets a branch's flow, if a single name does."""
    mains = {name: block.to for name, block in (*file.influents.items(), *file.units.items())}
    return [{"from": name, "to": to, "branch": None, "flow": None} for name, to in mains.items()] + [
        {"from": name, "to": branch.to, "branch": key, "flow": branch.flow and branch.flow.name}
        for name, unit in file.units.items()
        for key, branch in unit.branches.items()
    ]


def _place(file: PlantFile, names: set[str]) -> str | None:
    return next((name for name in (*file.units, *file.influents) if name in _owners(names)), None)


def _sensor(file: PlantFile, name: str) -> View:
    measures = file.sensors[name].measures
    return {"measures": measures.name, "at": _place(file, _reach(measures, file.signals))}


def _sequence(plant: Plant) -> View | None:
    if not plant.sbr:
        return None
    name, block = plant.sbr
    return {"unit": name, "phases": [{"name": key, "air": phase.air} for key, phase in block.phases.items()]}


def _actuator(running_twin: RunningTwin, plant: Plant, name: str) -> View:
    file = plant.file
    block = plant.file.actuators[name]
    read = _reach(block.request, file.controllers, file.signals)
    moved = (
        node
        for node, part in (*file.influents.items(), *file.units.items())
        if name in _owners(_reach(part, file.loops, file.signals))
    )
    if isinstance(block, Dose):
        request = {key: formula.text for key, formula in block.request or ()}
        bounds = {"most a day": block.daily_limit, "highest flow": block.max_flow}
    else:
        request = {"request": block.request.text} if block.request else {}
        bounds = {"most a day": block.daily_limit, f"change in {block.per * 1440:g} min": block.max_change}
    return {
        "type": block.type,
        "at": next(moved, None),
        "mode": block.mode,
        "driven": name in running_twin.compiled.names["shortfall"],
        "limits": [_number(plant, formula, block.unit) for formula in block.limits],
        "guards": {key: formula.text for key, formula in bounds.items() if formula},
        "request": request,
        "controllers": [key for key in file.controllers if key in read],
        "sensors": [key for key in file.sensors if key in read],
    }


def _controller(file: PlantFile, block: Controller) -> View:
    pi = block.pi
    read = _reach(block, file.signals)
    law = block.value.text if block.value else ""
    if pi:
        law = f"PI on {pi.deviation.text}, gain {pi.gain.text}, Ti {pi.Ti.text}"
        law += f", bias {pi.bias.text}" if pi.bias else ""
    return {
        "law": law,
        "at": block.at,
        "when": block.when and block.when.text,
        "limits": block.limits and [formula.text for formula in block.limits],
        "sensors": [name for name in file.sensors if name in read],
    }


def _limits(running_twin: RunningTwin) -> list[View]:
    limits: list[View] = []

    def add(kind: str, signal: str, side: str, value: float | None, during: str | None) -> None:
        if value is not None:
            limits.append({"kind": kind, "signal": signal, "side": side, "value": value, "during": during})

    for name, alarm in running_twin.plant.file.alarms.items():
        side = "high" if alarm.above else "low"
        add("alarm", alarm.signal, side, running_twin.causes.limits[name][2], alarm.during)
        limits[-1]["id"] = f"limit.{name}"
    for one in find_limits(running_twin.compiled).values():
        add("limit", one.signal, "low", shown(one.low, one.unit), one.during)
        add("limit", one.signal, "high", shown(one.high, one.unit), one.during)
    return limits
