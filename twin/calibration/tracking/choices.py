"""The filter's settings as a point in a search: a factor on the walk of each group, and the model's error."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.engine.system import Floats
from twin.files.fields import Amount
from twin.files.schema import names_reached, names_read
from twin.files.units import PLAIN
from twin.plant.loading import Plant
from twin.plant.schema.tracking import Unknown
from twin.tracking.default_unknowns import DISSOLVED, SOLID, is_per_time, kinetic_constants, stand_ins
from twin.tracking.unknowns import deviation, is_share
from twin.world.compiled_plant import CompiledPlant

WIDEST = math.log(30)  # by which the search may scale a walk, either way
SMALLEST_MODEL_ERROR = 0.005  # at the start of the search
WIDEST_SPREAD = 100.0  # per cent
MOST_ALONE = 8  # of the file's own entries, each with a factor of its own; more are taken by kind
_RATE = Unknown.model_validate({"spread": "30 %", "walk": "2 %"})
_LOAD = Unknown.model_validate({"spread": "30 %", "walk": "10 %"})
# A pattern's parts: the spread and the walk as shares of its mean, and the walk's span in days.
_PATTERN = {"": (0.2, 0.015, 1.0), ".shape": (0.1, 0.01, 1.0), ".disturbance": (0.1, 0.05, 1 / 24)}


@dataclass(frozen=True)
class WalkGroup:
    """Entries of `tracking.estimate` whose walks are scaled together. Those of parameters may be left out."""

    entries: dict[str, Unknown]
    is_optional: bool


@dataclass(frozen=True)
class FilterChoices:
    """A position has the logarithm of each group's factor, and of those on the model's error and spreads.

    Without wider spreads, only long walks could make up for a bad first guess, and they would stay for good.
    """

    groups: list[WalkGroup]
    model_error: float
    members: int | None  # where the file gives it

    @property
    def size(self) -> int:
        return len(self.groups) + 2

    def block(self, position: Floats, left_out: Collection[int] = (), digits: int = 6) -> dict[str, Any]:
        """Keys of `tracking`, as a file has them."""
        estimate = {
            name: _written(entry, math.exp(position[place]), math.exp(position[self.size - 1]), digits)
            for place, group in enumerate(self.groups)
            if place not in left_out
            for name, entry in group.entries.items()
        }
        share = min(self.model_error * math.exp(position[len(self.groups)]), 0.5)
        block = {"model_error": f"{float(f'{100 * share:.{digits}g}'):g} %", "estimate": estimate}
        return block if self.members is None else {"members": self.members} | block


def filter_choices(compiled: CompiledPlant, fitted: Collection[str]) -> FilterChoices:
    """The file's own entries, and all else that could explain a reading.

    While parameters are `fitted`, no rate wanders, since it could make up for them.
    """
    plant = compiled.plant
    tracking = plant.file.tracking
    barred = {*fitted, *([*plant.model.parameters, *stand_ins(plant)] if fitted else ())}
    own = {name: entry for name, entry in (tracking.estimate or {}).items() if name not in barred}
    kinds: dict[str, dict[str, Unknown]] = {}
    for kind, name, entry in _candidates(compiled):
        if name not in barred:
            key = name if name in own and len(own) <= MOST_ALONE else kind
            kinds.setdefault(key, {})[name] = _with_walk(own.pop(name), entry) if name in own else entry
    for name, entry in own.items():
        kinds.setdefault(name if len(own) <= MOST_ALONE else "others", {})[name] = entry
    groups = [WalkGroup(entries, entries.keys() <= plant.parameters.keys()) for entries in kinds.values()]
    share = sum(deviation(tracking, "model_error", PLAIN))
    members = None if "members" in tracking.model_fields_set and tracking.members else 64
    return FilterChoices(groups, max(share, SMALLEST_MODEL_ERROR), members)


def loads_of(plant: Plant) -> list[str]:
    """The parameters that say what comes in, less those that people, events, meters or control set.

    A volume is no load either, though a flow or a dose may be scaled by it.
    """
    file = plant.file
    driven = {sensor.drives for sensor in file.sensors.values()}
    signals = {name: block for name, block in file.signals.items() if name not in driven}
    read = names_reached(
        [file.influents, [getattr(unit, "doses", {}) for unit in file.units.values()]], signals
    )
    taken = {*(file.console.knobs or ()), *(name for event in file.events for name in event.set), *driven}
    taken |= names_read([file.controllers, file.actuators, file.loops])
    taken |= names_read([getattr(unit, "volume", None) for unit in file.units.values()])
    return [name for name, own in plant.parameters.items() if name in read - taken and own.value > 0]


def _candidates(compiled: CompiledPlant) -> Iterator[tuple[str, str, Unknown]]:
    """The kind of each, its name, and where its search starts."""
    plant = compiled.plant
    model = plant.model.file
    read = names_reached(
        [sensor.measures for sensor in plant.file.sensors.values() if not sensor.drives], plant.file.signals
    )
    parts = {name.rpartition(".")[2] for name in read}
    parts |= names_read([model.composites[name] for name in parts & model.composites.keys()])
    held = {kind.substance for row, kind in compiled.model.kinds.items() if row in compiled.model.states}
    for name, component in model.components.items():
        if name in held and component.particulate:
            yield "solids", name, SOLID
        elif name in held:
            yield name if name in parts else "dissolved", name, DISSOLVED
    constants = kinetic_constants(plant)
    rates = [name for name in constants if is_per_time(plant.parameters[name].unit)]
    yield from (("rates", name, _RATE) for name in rates or constants)
    loads = loads_of(plant)
    yield from ((name if len(loads) <= 3 else "loads", name, _LOAD) for name in loads)
    start = compiled.start(1, "rodas", {}, is_plant=False)
    for name, pattern in plant.file.patterns.items():
        mean = abs(float(start[f"{name}.c.0"][0])) / pattern.unit.scale
        for part, (spread, walk, per) in _PATTERN.items() if mean and not pattern.learns_from else ():
            entry = Unknown.model_validate(
                {"spread": spread * mean, "walk": walk * mean, "per": f"{24 * per} h"}
            )
            yield name + part, name + part, entry


def _with_walk(entry: Unknown, usual: Unknown) -> Unknown:
    """No factor can move a walk of zero."""
    return entry if entry.walk.number else entry.model_copy(update={"walk": usual.walk, "per": usual.per})


def _written(entry: Unknown, factor: float, widening: float, digits: int) -> dict[str, Any]:
    def text(amount: Amount, digits: int = 6) -> str | float:
        number = float(np.format_float_positional(amount.number, digits, fractional=False))
        return f"{number:g} {amount.unit.text}" if amount.unit else number

    spread = Amount(entry.spread.number * widening, entry.spread.unit)
    if is_share(spread):
        spread = Amount(min(spread.number, max(entry.spread.number, WIDEST_SPREAD)), spread.unit)
    written = {
        "spread": text(spread, digits),
        "walk": text(Amount(entry.walk.number * factor, entry.walk.unit), digits),
    }
    written |= {"per": f"{24 * entry.per:.6g} h"} if entry.per != 1 else {}
    rest = {"fades_below": entry.fades_below, "report_change": entry.report_change}
    return written | {key: text(amount) for key, amount in rest.items() if amount}
