"""What a change of a parameter does on a live plant: it may reach an actuator, or only the twin's model."""

from dataclasses import dataclass
from typing import Literal

from twin.control.planning import steered
from twin.control.reading import plc_formulas
from twin.files.schema import names_reached
from twin.plant.loading import Plant
from twin.plant.schema.control import AnyActuator, Dose, OnOff

EffectKind = Literal["set point", "in the PLC", "in the twin"]


@dataclass(frozen=True)
class KnobEffect:
    """A set point bears on what the twin writes to `actuators`.

    A value that is "in the PLC" is the twin's copy of one that the PLC's own program holds.
    """

    kind: EffectKind
    actuators: tuple[str, ...] = ()


def knob_effects(plant: Plant) -> dict[str, KnobEffect]:
    """Of every parameter."""
    read = {name: _read_for_request(plant, name) for name in plant.file.actuators}
    in_plc = _read_by_plc(plant)
    effects = {}
    for name in plant.parameters:
        actuators = tuple(actuator for actuator, names in read.items() if name in names)
        otherwise: EffectKind = "in the PLC" if name in in_plc else "in the twin"
        effects[name] = KnobEffect("set point" if actuators else otherwise, actuators)
    return effects


def _read_for_request(plant: Plant, actuator: str) -> set[str]:
    """By its request, its guard and the scheduler that plans it."""
    file = plant.file
    block = file.actuators[actuator]
    if not block.request:
        return set()
    formulas: list[object] = [block.request, block.limits, block.daily_limit, _own_bounds(block)]
    if file.scheduler and actuator in steered(plant):
        aims = (file.scheduler.minimize, *file.scheduler.limits)
        formulas += [file.scheduler, *(file.kpis.get(name) for name in aims)]
    return names_reached(formulas, file.kpis, file.controllers, file.signals, file.patterns, file.timers)


def _own_bounds(block: AnyActuator) -> object:
    if isinstance(block, OnOff):
        return block.times
    return block.max_flow if isinstance(block, Dose) else [block.max_change, block.minimum]


def _read_by_plc(plant: Plant) -> set[str]:
    file = plant.file
    own = [plc_formulas(block) for block in file.actuators.values()]
    levels = [(sump.start, sump.stop) for sump in plant.sumps.values()]
    phases = [reactor.block.phases for reactor in plant.sbrs.values()]
    return names_reached([file.loops, file.timers, own, levels, phases], file.signals)
