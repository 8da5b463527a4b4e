"""The ranges of a plant's parameters, and the conditions for which its model was made."""

import ast
from collections.abc import Collection, Mapping
from dataclasses import replace

from twin.files.descriptions import Description, Range
from twin.files.errors import InputError
from twin.files.expressions import Expression, parse
from twin.files.parameters import Parameter
from twin.files.slips import warn
from twin.kinetics.model import Model
from twin.kinetics.schema import CONDITIONS, ModelFile
from twin.plant.schema.file import PlantFile, WarningBlock
from twin.plant.schema.units import Vessel


def check_ranges(
    file: PlantFile, model: Model, parameters: Mapping[str, Parameter], explored: Collection[str]
) -> dict[str, Parameter]:
    """The parameters, each with a range that says whether it binds. `explored` are those of `--set`."""
    checked = {}
    for name, parameter in parameters.items():
        of_model = model.parameters.get(name)
        if file.format == 1 and of_model and parameter.range and parameter.range is of_model.range:
            parameter = replace(parameter, range=replace(parameter.range, binds=False))
        checked[name] = parameter
        is_the_models_own = of_model and parameter.block is of_model.block
        if not is_the_models_own and (problem := parameter.describe(name).outside(parameter.value)):
            _tell(parameter, parameter.block.error((), problem), is_explored=name in explored)
    for unit in file.units.values():
        if isinstance(unit, Vessel):
            _warn_of_own_parameters(unit, checked)
    return checked


def _warn_of_own_parameters(unit: Vessel, parameters: Mapping[str, Parameter]) -> None:
    """A unit's own value is held to the model's range, unless it is a parameter with a range of its own."""
    for name, formula in unit.parameters.items():
        if name not in parameters:
            continue
        own = parameters[name].describe(name)
        value = formula.number
        if value is not None and not formula.unit:
            value = own.unit.inward(value)
        if (given := parameters.get(formula.name or "")) and not given.range:
            value = given.value
        if value is not None and (problem := own.outside(value)):
            warn(formula.error(problem))


def unbounded_settings(file: PlantFile, parameters: Mapping[str, Parameter]) -> list[InputError]:
    """What an operator or a plan could set beyond any range. Format 2 says the most that can be written."""
    found = []
    for name in file.console.knobs or ():
        if file.format == 2 and name in parameters and not parameters[name].range:
            problem = 'it is among the console\'s "knobs", so it needs a "range: [lowest, highest]".'
            found.append(parameters[name].block.error((), problem))
    if scheduler := file.scheduler:
        for name, ends in scheduler.vary.items():
            own = parameters[name].describe(name)
            for end in ends:
                if outside := own.outside(scheduler.inward(("vary", name), end, own.unit)):
                    found.append(scheduler.error(("vary", name), outside))
    return found


def _tell(parameter: Parameter, slip: InputError, *, is_explored: bool) -> None:
    if parameter.range and parameter.range.binds and not is_explored:
        raise InputError(f'{slip} If it is right, write a "range" that holds it.')
    warn(slip)


def outside_conditions(file: PlantFile, model: ModelFile) -> dict[str, WarningBlock]:
    """A warning for each condition that the model states and the plant gives, in any tank that reacts."""
    warnings = {}
    for key, symbol in (("temperature", "T"), ("pH", "pH")):
        ends = getattr(model.made_for, key)
        tanks = [
            name
            for name, unit in file.units.items()
            if isinstance(unit, Vessel) and unit.reactions and (getattr(unit, key) or getattr(file, key))
        ]
        if not (ends and tanks):
            continue
        unit = CONDITIONS[symbol].unit
        low, high = sorted(model.made_for.inward(key, end, unit) for end in ends)
        made_for = Description(key, unit, Range(low, high)).spell_range()
        tests = [parse(f"not {low!r} <= {name}.{symbol} <= {high!r}").tree for name in tanks]
        warnings[f"model_{key}"] = WarningBlock.model_construct(
            label=f"{CONDITIONS[symbol].label} outside the model's range",
            when=Expression(
                f"{key} outside {made_for}", ast.BoolOp(ast.Or(), tests), where=model.made_for.line
            ),
            message=f"The model {model.name} was made for a {key} of {made_for}, and this plant is outside "
            "that. Check its rates against measurements before you trust its results.",
        )
    return warnings
