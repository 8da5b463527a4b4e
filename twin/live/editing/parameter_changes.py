"""How the parameters of an edited plant file differ from those that ran, and how to keep the old ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel, ConfigDict, field_validator

from twin.files.descriptions import Range
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.files.parameters import declare, override
from twin.files.schema import walk
from twin.files.units import Unit, parse_unit
from twin.plant.loading import Plant
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

TENFOLD = 10 * (1 - 1e-9)  # a change of exactly ten may fall short in its last bit


class RanParameter(BaseModel):
    """A parameter as it ran, in g, m³ and d, leaving aside what an operator has set."""

    model_config = ConfigDict(allow_inf_nan=False, frozen=True)

    value: float
    unit: str
    range: Range | None = None
    in_file: float | None = None  # before scenarios and --set
    given: str = ""  # by which --set or scenarios; empty for the file's own value

    @field_validator("unit")
    @classmethod
    def _is_a_unit(cls, text: str) -> str:
        parse_unit(text)
        return text


@dataclass(frozen=True)
class ParameterChange:
    """A parameter whose converted value is not the one that ran."""

    name: str
    before: RanParameter
    text: str  # as in "Largest ethanol dose: 350 kg → 0.4 kg"
    is_tenfold: bool


def is_tenfold(before: float, after: float) -> bool:
    """Up or down. A change to, from or through zero counts too."""
    if before == after:
        return False
    small, large = sorted((abs(before), abs(after)))
    return (before < 0) != (after < 0) or large >= TENFOLD * small


def parameters_of(plant: Plant) -> dict[str, RanParameter]:
    return {name: _as_it_runs(plant, name) for name in plant.parameters}


def find_changes(
    ran: Mapping[str, RanParameter], compiled: CompiledPlant, overrides: Mapping[str, float]
) -> list[ParameterChange]:
    """Tenfold ones first. None is tenfold that only follows what an operator has set."""
    changes = []
    for name, parameter in compiled.plant.parameters.items():
        before = ran.get(name)
        if before and not math.isclose(before.value, parameter.value, rel_tol=1e-9):
            in_force = (before.value, overrides.get(name, before.value))
            tenfold = all(is_tenfold(value, parameter.value) for value in in_force)
            changes.append(ParameterChange(name, before, _in_words(compiled, name, before), tenfold))
    return sorted(changes, key=lambda change: not change.is_tenfold)


def changes_in_controllers(running: CompiledPlant, edited: CompiledPlant) -> list[ParameterChange]:
    """The tenfold changes of numbers that stand in a controller itself, such as its gain."""
    before = dict(walk(running.plant.file.controllers))
    changes = []
    for key, new in walk(edited.plant.file.controllers):
        old = before.get(key)
        if not (isinstance(old, Expression) and isinstance(new, Expression)):
            continue
        was, now = _setting(running, old), _setting(edited, new)
        if was is not None and now is not None and is_tenfold(was, now):
            path = ".".join(map(str, key[1:]))
            text = f"{edited.describe(key[0]).label}, {path}: {old.text} → {new.text}"
            changes.append(ParameterChange(f"{key[0]}.{path}", RanParameter(value=was, unit=""), text, True))
    return changes


def _setting(compiled: CompiledPlant, formula: Expression) -> float | None:
    """The value of a formula that is one number."""
    unit = compiled.uses.get(formula)
    is_bare = formula.number is not None and unit and not (formula.unit or formula.expects)
    return unit.inward(formula.number) if unit and is_bare else formula.number


def changes_to_hold(
    ran: Mapping[str, RanParameter], compiled: CompiledPlant, overrides: Mapping[str, float]
) -> list[ParameterChange]:
    """Those that a restart must not bring into force before an operator has confirmed them."""
    changes = find_changes(ran, compiled, overrides)
    return [change for change in changes if change.is_tenfold and not _is_deliberate(change, compiled.plant)]


def without_changes(
    compiled: CompiledPlant, changes: Sequence[ParameterChange], solver: Solver
) -> CompiledPlant:
    """The plant on the values that ran. Raises InputError if they do not suit the rest of the file."""
    if not changes:
        return compiled
    held = _on_old_values(compiled, changes)
    try:
        held.start(1, solver, {}, is_plant=False)
    except InputError as error:
        listed = "; ".join(change.text for change in changes)
        raise InputError(
            f"The plant file changes parameters tenfold ({listed}), and cannot run on the old values: "
            f"{error} If the new ones are right, give each once, as in --set {changes[0].name}=VALUE."
        ) from None
    return held


def _is_deliberate(change: ParameterChange, plant: Plant) -> bool:
    """Whether it comes from another `--set` or other scenarios than last time, and not from an edit."""
    before = change.before
    now = _as_it_runs(plant, change.name)
    if now.given:
        return now.given != before.given
    return bool(before.given) and not is_tenfold(before.in_file or 0, now.in_file or 0)


def _on_old_values(compiled: CompiledPlant, changes: Sequence[ParameterChange]) -> CompiledPlant:
    """Parameters are rows, so nothing is compiled anew.

    A slip of unit moves a range along with its value, so the unit and the range that ran are kept too.
    """
    parameters = dict(compiled.plant.parameters)
    units = dict(compiled.units)
    descriptions = dict(compiled.descriptions)
    for change in changes:
        name = change.name
        before = change.before
        parameter = parameters[name]
        unit, shown_unit = _units_that_ran(compiled, name, before)
        ends = before.range
        if not ends and parameter.range and before.value in parameter.range:
            ends = parameter.range
        parameters[name] = replace(parameter, value=before.value, unit=unit, range=ends, distribution=None)
        units[name] = unit
        descriptions[name] = replace(compiled.describe(name), unit=shown_unit, range=ends)
    plant = replace(compiled.plant, parameters=parameters)
    return replace(compiled, plant=plant, units=units, descriptions=descriptions)


def _as_it_runs(plant: Plant, name: str) -> RanParameter:
    parameter = plant.parameters[name]
    own = plant.model.parameters.get(name)
    if block := plant.file.parameters.get(name):
        own = override(own, block) if own else declare(block)
    is_own = own is not None and own.block is parameter.block
    return RanParameter(
        value=parameter.value,
        unit=parameter.unit.text,
        range=parameter.range,
        in_file=own.value if own else None,
        given="" if is_own else _giver(plant, name),
    )


def _giver(plant: Plant, name: str) -> str:
    block = plant.parameters[name].block
    file_name = block.line.rpartition(":")[0]
    if file_name in (str(plant.path), plant.path.name):
        return f"--scenario {' '.join(plant.played)}"
    amount = block.value
    return f"--set {amount.number!r} {amount.unit.text if amount.unit else ''}" if amount else "--set"


def _units_that_ran(compiled: CompiledPlant, name: str, before: RanParameter) -> tuple[Unit, Unit]:
    """As declared and as shown. A new unit stands where there was none, or one of another kind."""
    old = parse_unit(before.unit)
    new = compiled.plant.parameters[name].unit
    if old == new or (new.text and new.dimension != old.dimension):
        return new, compiled.describe(name).unit
    return old, old


def _in_words(compiled: CompiledPlant, name: str, before: RanParameter) -> str:
    """Both values are in the unit that ran, since the slip is often in the new one."""
    old_unit = parse_unit(before.unit)
    _, unit = _units_that_ran(compiled, name, before)
    new = replace(compiled.describe(name), unit=unit)
    old = replace(new, unit=old_unit) if old_unit.text and old_unit.dimension != unit.dimension else new
    return f"{new.label}: {old.spell(before.value)} → {new.spell(compiled.plant.parameters[name].value)}"
