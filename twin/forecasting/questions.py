"""The plant file's ready questions, each turned into a plain change by the values of its fields."""

from dataclasses import replace

from twin.files.errors import InputError, suggest
from twin.files.fields import Amount
from twin.files.parameters import Parameter, ParameterBlock, declare
from twin.files.units import PLAIN, parse_unit
from twin.forecasting.limits import fixed_value
from twin.forecasting.request import Change
from twin.plant.loading import Plant
from twin.plant.schema.forecast import ReadyQuestion


def spelled_out(change: Change, plant: Plant, now: float) -> Change:
    """`now` is the twin's clock at the forecast's start. The change's own keys win over the question's."""
    if not change.question:
        if change.fields:
            raise change.error("fields", 'these belong to a "question", and none is named.')
        return change
    questions = plant.file.forecast.questions
    if not (question := questions.get(change.question)):
        hint = suggest(change.question, questions)
        raise change.error("question", f'the plant file has no question "{change.question}".{hint}')
    clock = Parameter(now + change.at, parse_unit("d"), ParameterBlock())
    known = replace(plant, parameters=plant.parameters | field_values(change, question) | {"t": clock})
    amounts = {}
    for name, formula in question.set.items():
        target = plant.parameters.get(name) or plant.file.actuators.get(name)
        if not target:
            raise formula.error(f"there is no such parameter or setpoint.{suggest(name, plant.parameters)}")
        amounts[name] = Amount(target.unit.outward(fixed_value(known, formula, target.unit)))
    factors = {name: fixed_value(known, formula, PLAIN) for name, formula in question.scale.items()}
    for name, factor in factors.items():
        if not 0 <= factor <= 1000:
            raise change.error("fields", f"these would multiply {name} by {factor:g}.")
    own = {"set": amounts | change.set, "scale": factors | change.scale}
    return change.model_copy(update=own | {"without": [*question.without, *change.without]})


def field_values(change: Change, question: ReadyQuestion) -> dict[str, Parameter]:
    fields = {name: declare(block) for name, block in question.fields.items()}
    for name, amount in change.fields.items():
        if name not in fields:
            raise change.error(("fields", name), f"the question has no such field.{suggest(name, fields)}")
        value = change.inward(("fields", name), amount, fields[name].unit)
        if problem := fields[name].describe(name).outside(value):
            raise InputError(problem)
        fields[name] = replace(fields[name], value=value)
    return fields


def check_questions(plant: Plant) -> None:
    """So that a slip shows when the file is checked, and not when an operator asks."""
    parts = [*plant.sensors, *plant.file.actuators]
    for key, question in plant.file.forecast.questions.items():
        for name in question.fields.keys() & {*plant.parameters, "t"}:
            raise question.error(("fields", name), "this name is a parameter's. Choose another.")
        for name in question.scale.keys() - plant.parameters.keys():
            raise question.error(
                ("scale", name), f"there is no such parameter.{suggest(name, plant.parameters)}"
            )
        for name in set(question.without) - set(parts):
            raise question.error("without", f'there is no sensor or actuator "{name}".{suggest(name, parts)}')
        spelled_out(Change(question=key), plant, 0.0)
