"""The description of a running plant, worked out from its plant file and from what operators have set."""

from dataclasses import replace
from typing import Literal

from twin.control.knob_effects import knob_effects
from twin.control.planning import planned_steps, steered
from twin.files.descriptions import label_of
from twin.files.expressions import Expression
from twin.files.parameters import declare
from twin.files.schema import names_reached, names_read
from twin.files.units import DAY, Unit, reporting_unit, times
from twin.following.state import shown
from twin.forecasting.limits import find_limits, value_if_fixed
from twin.live.running_twin import RunningTwin
from twin.plant.loading import Plant
from twin.plant.schema.control import Controller, Dose, OnOff
from twin.plant.schema.forecast import ReadyQuestion
from twin.runs.results.highlights import highlights
from twin.scheduling.messages import limit_label
from twin.web.flowsheet import (
    describe_nodes,
    describe_sbr,
    describe_sensor,
    describe_streams,
    place_of_actuator,
)
from twin.web.plant_description import (
    ActuatorDescription,
    ControllerDescription,
    FieldDescription,
    LimitDescription,
    ParameterDescription,
    PlantDescription,
    QuestionDescription,
    SchedulerDescription,
)
from twin.web.quantities import describe_quantities
from twin.web.results import describe_results, leading_results
from twin.world.compiled_plant import CompiledPlant


def describe(twin: RunningTwin, version: str) -> PlantDescription:
    plant = _as_set(twin)
    file = plant.file
    scenarios = [name for name in plant.scenarios if name not in plant.played]
    return PlantDescription(
        name=plant.name,
        label=plant.label,
        format=file.format,
        currency=file.currency,
        description=file.description,
        version=version,
        timezone=file.timezone,
        tick_s=file.tick * DAY,
        endpoint=file.opcua.endpoint,
        highest_mode=file.console.highest_mode,
        horizon_s=file.forecast.horizon * DAY,
        longest_s=file.forecast.longest * DAY,
        quantities=describe_quantities(twin.compiled),
        nodes=describe_nodes(replace(twin.compiled, plant=plant)),
        streams=describe_streams(file),
        sbr=describe_sbr(plant, plant.sbr) if plant.sbr else None,
        sbrs=[describe_sbr(plant, reactor) for reactor in plant.sbrs.values()],
        sensors={name: describe_sensor(file, name) for name in file.sensors},
        actuators={name: _actuator(twin, plant, name) for name in file.actuators},
        controllers={name: _controller(plant, block) for name, block in file.controllers.items()},
        parameters=_parameters(twin, plant),
        limits=_limits(twin, plant),
        highlights=highlights(twin.compiled),
        results=describe_results(twin),
        leading=leading_results(file),
        lab=twin.lab_signals(),
        stops=twin.takes_stops,
        scheduler=_scheduler(twin.compiled),
        questions={name: _question(name, block) for name, block in file.forecast.questions.items()},
        scenarios=scenarios,
        scenario_labels={name: plant.scenario_label(name) for name in scenarios},
    )


def _question(name: str, block: ReadyQuestion) -> QuestionDescription:
    fields = {}
    for key, field in block.fields.items():
        own = declare(field)
        ends = own.range and (own.unit.outward(own.range.low), own.unit.outward(own.range.high))
        label = own.describe(key).label
        fields[key] = FieldDescription(
            label=label, value=own.unit.outward(own.value), unit=own.unit.text, range=ends
        )
    return QuestionDescription(
        label=label_of(name, block), lasts_s=block.lasts and block.lasts * DAY, fields=fields
    )


def _as_set(twin: RunningTwin) -> Plant:
    """The plant with the values that operators have set."""
    values = dict(twin.live_model.parameters)
    parameters = {
        name: replace(parameter, value=values.get(name, parameter.value))
        for name, parameter in twin.plant.parameters.items()
    }
    return replace(twin.plant, parameters=parameters)


def _number(plant: Plant, formula: Expression | None, declared: Unit) -> float | None:
    value = value_if_fixed(plant, formula, declared) if formula else None
    return None if value is None else shown(value, reporting_unit(declared))


def _actuator(twin: RunningTwin, plant: Plant, name: str) -> ActuatorDescription:
    file = plant.file
    block = file.actuators[name]
    read = names_reached(block.request, file.controllers, file.signals)
    bounds: dict[str, tuple[Expression | None, Unit]] = {"most a day": (block.daily_limit, block.unit)}
    if isinstance(block, Dose):
        request = {key: formula.text for key, formula in block.request or ()}
        bounds["highest flow"] = block.max_flow, times(block.unit, "1/d")
    else:
        request = {"request": block.request.text} if block.request else {}
        if isinstance(block, OnOff):
            words = ("least on", "least off", "most on", "most off")
            bounds |= {word: (time, block.unit) for word, time in zip(words, block.times, strict=True)}
        else:
            bounds[f"change in {block.per * 1440:g} min"] = block.max_change, block.unit
    return ActuatorDescription(
        type=block.type,
        at=place_of_actuator(file, name),
        sbr=plant.dose_phases(block).reactor.name if isinstance(block, Dose) else None,
        mode=block.mode,
        driven=name in twin.driven_actuators(),
        limits=[_number(plant, formula, block.unit) for formula in block.limits],
        recipe=_number(plant, block.recipe.amount, block.unit) if isinstance(block, Dose) else None,
        limit_formulas=[formula.text for formula in block.limits],
        guards={key: formula.text for key, (formula, _) in bounds.items() if formula},
        guard_amounts={
            key: text
            for key, (formula, bare) in bounds.items()
            if formula and (text := _amount(twin, plant, formula, bare))
        },
        request=request,
        controllers=[key for key in file.controllers if key in read],
        sensors=[key for key in file.sensors if key in read],
        parameters=[key for key in plant.parameters if key in read],
    )


def _amount(twin: RunningTwin, plant: Plant, formula: Expression, bare: Unit) -> str | None:
    """As its author wrote it. None for a formula that is more than a number or a parameter."""
    if formula.name in plant.parameters:
        return twin.compiled.describe(formula.name).spell(plant.parameters[formula.name].value)
    if formula.number is None:
        return None
    return formula.text if formula.unit else f"{formula.text} {bare.text}".strip()


def _controller(plant: Plant, block: Controller) -> ControllerDescription:
    file = plant.file
    read = names_reached(block, file.signals)
    return ControllerDescription(
        law=block.describe_law(),
        at=block.at,
        when=block.when.text if block.when else None,
        limits=[formula.text for formula in block.limits] if block.limits else None,
        limit_values=[_number(plant, end, block.unit) for end in block.limits] if block.limits else None,
        sensors=[name for name in file.sensors if name in read],
    )


def _parameters(twin: RunningTwin, as_set: Plant) -> dict[str, ParameterDescription]:
    file = twin.plant.file
    knobs = twin.knobs()
    effects = knob_effects(twin.plant)
    read = names_read(file)
    return {
        name: ParameterDescription(
            value=shown(as_set.parameters[name].value, declared.unit),
            in_file=shown(declared.value, declared.unit),
            unit=declared.unit.text,
            note=declared.block.note,
            knob=name in knobs,
            effect=effects[name].kind if name in knobs else None,
        )
        for name, declared in twin.plant.parameters.items()
        if name in knobs or (name in file.parameters and name in read)
    }


def _limits(twin: RunningTwin, plant: Plant) -> list[LimitDescription]:
    limits = [
        LimitDescription(
            kind="alarm",
            name=alarm.name,
            label=alarm.block.label or alarm.description.label,
            signal=alarm.block.signal,
            quantity=alarm.quantity,
            side="high" if alarm.block.above else "low",
            value=alarm.limit,
            during=alarm.block.during,
            id=alarm_id,
        )
        for alarm_id, alarm in twin.alarm_conditions.limits.items()
    ]
    for name, limit in find_limits(replace(twin.compiled, plant=plant)).items():
        bounds: dict[Literal["low", "high"], float] = {"low": limit.low, "high": limit.high}
        limits += [
            LimitDescription(
                kind="limit",
                name=name,
                label=limit.label,
                signal=limit.signal,
                quantity=limit.quantity,
                side=side,
                value=value,
                during=limit.during,
            )
            for side, bound in bounds.items()
            if (value := shown(bound, limit.unit)) is not None
        ]
    return limits


def _scheduler(compiled: CompiledPlant) -> SchedulerDescription | None:
    if not (block := compiled.plant.file.scheduler):
        return None
    limits = {name: limit_label(compiled, block, name) for name in block.limits}
    return SchedulerDescription(
        approval=block.approval,
        steers=steered(compiled.plant),
        steps=planned_steps(compiled.plant),
        limits=limits,
    )
