"""What the console needs to draw a plant: its nodes and streams, and where each instrument stands."""

from twin.files.descriptions import label_of
from twin.files.schema import names_reached
from twin.files.units import DAY, parse_unit
from twin.forecasting.limits import value_if_fixed
from twin.plant.loading import Plant
from twin.plant.schema.control import OnOff
from twin.plant.schema.file import PlantFile
from twin.plant.schema.units import AnyUnit, Phase, Settler, Sump, Tank
from twin.plant.units.reactors import Reactor
from twin.web.plant_description import (
    NodeDescription,
    PhaseDescription,
    SbrDescription,
    SensorDescription,
    StreamDescription,
)
from twin.web.quantities import detection_limit
from twin.world.compiled_plant import CompiledPlant


def describe_nodes(compiled: CompiledPlant) -> dict[str, NodeDescription]:
    plant = compiled.plant
    file = plant.file
    nodes = {
        name: NodeDescription(label=compiled.describe(name).label, type="influent") for name in file.influents
    }
    switches = [name for name, block in file.actuators.items() if isinstance(block, OnOff)]
    for name, unit in file.units.items():
        air = getattr(unit, "kla", None) or getattr(unit, "air_flow", None)
        read = names_reached(air, file.loops, file.signals)
        is_pipe = bool(isinstance(unit, Tank) and unit.biofilm and unit.biofilm.pipe)
        nodes[name] = NodeDescription(
            label=compiled.describe(name).label,
            type=unit.type,
            aerated=bool(air),
            air_switches=[switch for switch in switches if switch in read],
            carriers=isinstance(unit, Tank) and bool(unit.carriers or unit.biofilm) and not is_pipe,
            pipe=is_pipe,
            shows=_own_signals(name, unit),
            full_at=value_if_fixed(plant, unit.start, parse_unit("m3")) if isinstance(unit, Sump) else None,
        )
    return nodes


def _own_signals(name: str, unit: AnyUnit) -> dict[str, str]:
    if isinstance(unit, Sump):
        return {f"{name}.volume": "Volume"}
    if isinstance(unit, Settler):
        return {
            f"{name}.layer1.{unit.solids}": "Solids, top",
            f"{name}.layer{unit.feed_layer}.{unit.solids}": "Solids, feed layer",
            f"{name}.layer{unit.layers}.{unit.solids}": "Solids, bottom",
        }
    return {}


def describe_streams(file: PlantFile) -> list[StreamDescription]:
    outflows = {name: block.to for name, block in (*file.influents.items(), *file.units.items())}
    streams = [
        StreamDescription(source=name, to=to, branch=None, label=None, flow=None)
        for name, to in outflows.items()
    ]
    for name, unit in file.units.items():
        for key, branch in unit.branches.items():
            flow = branch.flow.name if branch.flow else None
            streams.append(
                StreamDescription(
                    source=name, to=branch.to, branch=key, label=label_of(key, branch), flow=flow
                )
            )
    return streams


def describe_sbr(plant: Plant, reactor: Reactor) -> SbrDescription:
    phases = [_phase(plant, key, phase) for key, phase in reactor.block.phases.items()]
    return SbrDescription(unit=reactor.name, phases=phases)


def _phase(plant: Plant, name: str, phase: Phase) -> PhaseDescription:
    ends = phase.ends
    times = (ends.earliest, ends.latest or phase.duration) if ends else (phase.duration, phase.duration)
    least, most = (value_if_fixed(plant, time, parse_unit("d")) for time in times)
    return PhaseDescription(
        name=name,
        label=label_of(name, phase),
        air=phase.air,
        on_reading=bool(ends),
        least_s=least and least * DAY,
        most_s=most and most * DAY,
    )


def describe_sensor(file: PlantFile, name: str) -> SensorDescription:
    measures = file.sensors[name].measures
    return SensorDescription(
        measures=measures.name,
        at=_first_node(file, names_reached(measures, file.signals)),
        detection_limit=detection_limit(file, name),
    )


def place_of_actuator(file: PlantFile, name: str) -> str | None:
    """The set point of a PLC's loop stands where that loop measures, and any other at what it moves."""
    for loop in file.loops.values():
        read = names_reached(loop.deviation, file.signals)
        probes = [sensor.measures for key, sensor in file.sensors.items() if key in read]
        if name in read and (place := _first_node(file, read | names_reached(probes, file.signals))):
            return place
    moved = (
        node
        for node, part in (*file.influents.items(), *file.units.items())
        if name in _owners(names_reached(part, file.loops, file.signals))
    )
    return next(moved, None)


def _first_node(file: PlantFile, names: set[str]) -> str | None:
    owners = _owners(names)
    return next((node for node in (*file.units, *file.influents) if node in owners), None)


def _owners(names: set[str]) -> set[str]:
    """In the grammar of formulas, `tank.S_NH` is a part of `tank`. No name in a plant file has a dot."""
    return {name.partition(".")[0] for name in names}
