"""A plant's tags: where each value lives in the PLC, what it is, and how its number converts."""

from dataclasses import dataclass, replace
from typing import Literal

from connectors.opcua.records import ServedType
from twin.files.units import PLAIN, Unit, parse_unit, require_like
from twin.plant.loading import Plant
from twin.plant.probes import doubt_row
from twin.plant.schema.control import AnyActuator, Dose, OnOff, Setpoint
from twin.plant.schema.tags import TagBlock

# The keys of the tags that belong to no sensor or actuator. No name in a plant file can have a colon.
# In a plant with several SBRs, `Reactor.key` gives each its own step and cycle.
CLOCK = "plc:clock"
STEP = "plc:step"
CYCLE = "plc:cycle"
ALARM = "plc:alarm"
HEARTBEAT = "plc:heartbeat"
TWIN_HEARTBEAT = "plc:twin_heartbeat"
PERMIT = "plc:permit"

TagPart = Literal[
    "clock", "step", "cycle", "heartbeat", "twin_heartbeat", "permit", "alarm",  # of the PLC itself
    "reading", "doubt", "running",  # of a sensor, and of a sump's pump
    "active", "measured", "request",  # of a set point or a switch
    "delivered", "ack", "amount", "start", "duration", "abort",  # of a dose, which also has a "cycle"
    "fault", "local",  # of any actuator, which may also have a "permit"
]  # fmt: skip


@dataclass(frozen=True)
class TagBinding:
    """One tag in the PLC, and what it means to the twin.

    The value in g, m³ and d is `scale` × the PLC's number + `offset`.
    """

    address: str
    type: ServedType  # in the emulator; a real PLC's is read on connecting
    written: bool = False
    scale: float = 1.0
    offset: float = 0.0
    owner: str | None = None  # a sensor, an actuator or a sump; None for the PLC itself
    part: TagPart = "reading"  # which of its owner's tags it is
    commits: bool = False  # it is written last, and makes the PLC act on its owner's other tags
    urgent: bool = False  # a change of it is acted on at once, and not at the next whole tick
    request: str | None = None  # of an active value: the key of the request that the PLC takes it from

    def inward(self, number: float) -> float:
        return number * self.scale + self.offset

    def outward(self, value: float) -> float:
        return (value - self.offset) / self.scale


def tag_key(owner: str, part: TagPart) -> str:
    """The key of an actuator's or a sump's tag. A sensor's key is its name."""
    return f"{owner}.{part}"


def bind(plant: Plant) -> dict[str, TagBinding]:
    """A plant's tags by key, in the order of reading."""
    tags = _plc_tags(plant)
    for name, sump in plant.sumps.items():
        address = sump.running_tag or f"{name}.Running"
        tags[tag_key(name, "running")] = TagBinding(
            address, "Boolean", owner=name, part="running", urgent=True
        )
    for name, sensor in plant.file.sensors.items():
        tags[name] = _scaled(name, "reading", sensor.tag or TagBlock(address=name), sensor.unit, "Double")
        if sensor.doubt_tag:
            tags[doubt_row(name)] = TagBinding(sensor.doubt_tag, "Boolean", True, owner=name, part="doubt")
    for name, actuator in plant.file.actuators.items():
        tags |= actuator_tags(name, actuator)
        if isinstance(actuator, Dose) and actuator.request:
            sbr = plant.dose_phases(actuator).reactor.block
            if not sbr.cycle_tag:
                raise sbr.error("cycle_tag", f"is missing. A dose of {name} is sent for a cycle's number.")
    _refuse_shared_sequences(plant, tags)
    _refuse_shared_writes(plant, tags)
    _refuse_shared_readings(plant)
    _refuse_sensors_named_like_plc_tags(plant, tags)
    return tags


def actuator_tags(name: str, block: AnyActuator) -> dict[str, TagBinding]:
    """One actuator's tags by key. Those that are written are in the order of writing."""
    if isinstance(block, OnOff):
        tags = _switch_tags(name, block)
    else:
        tags = _dose_tags(name, block) if isinstance(block, Dose) else _setpoint_tags(name, block)
    if block.permit_tag:
        tags.append(TagBinding(block.permit_tag, "Boolean", owner=name, part="permit"))
    if block.fault_tag:
        tags.append(TagBinding(block.fault_tag, "Boolean", owner=name, part="fault", urgent=True))
    if block.local_tag:
        tags.append(TagBinding(block.local_tag, "Boolean", owner=name, part="local", urgent=True))
    return {tag_key(name, tag.part): tag for tag in tags}


def _plc_tags(plant: Plant) -> dict[str, TagBinding]:
    """Clock, step and cycle come first, so that one request holds them all."""
    link = plant.file.opcua
    tags = {}
    if link.clock_tag:
        tags[CLOCK] = TagBinding(link.clock_tag, "DateTime", part="clock")
    for reactor in plant.sbrs.values():
        step = reactor.block.step_tag or ("Step" if reactor.is_alone else f"{reactor.name}.Step")
        tags[reactor.key(STEP)] = TagBinding(step, "Int32", part="step", urgent=True)
        if reactor.block.cycle_tag:
            tags[reactor.key(CYCLE)] = TagBinding(reactor.block.cycle_tag, "Int32", part="cycle", urgent=True)
    tags[HEARTBEAT] = TagBinding(link.heartbeat_tag, "Int32", part="heartbeat")
    tags[PERMIT] = TagBinding(link.permit_tag, "Boolean", part="permit")
    tags[TWIN_HEARTBEAT] = TagBinding(link.twin_heartbeat_tag, "Int32", written=True, part="twin_heartbeat")
    if link.alarm_tag:
        tags[ALARM] = TagBinding(link.alarm_tag, "Boolean", written=True, part="alarm")
    return tags


def _setpoint_tags(name: str, block: Setpoint) -> list[TagBinding]:
    active = _scaled(name, "active", block.tags.active, block.unit)
    tags = [replace(active, request=tag_key(name, "request")) if block.request else active]
    if block.tags.measured:
        tags.append(_scaled(name, "measured", block.tags.measured, block.unit))
    if block.request:
        tags.append(_scaled(name, "request", block.tags.request, block.unit, written=True))
    return tags


def _switch_tags(name: str, block: OnOff) -> list[TagBinding]:
    """A move is seen at once, since the least time counts from when the twin has seen it."""
    tags = [replace(_scaled(name, "active", block.tags.active, PLAIN, "Boolean"), urgent=True)]
    if block.tags.measured:
        tags.append(_scaled(name, "measured", block.tags.measured, PLAIN, "Boolean"))
    if block.request:
        tags.append(_scaled(name, "request", block.tags.request, PLAIN, "Boolean", written=True))
    return tags


def _dose_tags(name: str, block: Dose) -> list[TagBinding]:
    given = block.tags
    minutes = parse_unit("min")
    delivered = _scaled(name, "delivered", given.delivered, block.unit)
    if not block.request:
        return [delivered]
    abort = [_scaled(name, "abort", given.abort, PLAIN, "Int32", written=True)] if given.abort else []
    return [
        delivered,
        _scaled(name, "ack", given.ack, PLAIN, "Int32"),
        _scaled(name, "amount", given.amount, block.unit, written=True),
        _scaled(name, "start", given.start, minutes, written=True),
        _scaled(name, "duration", given.duration, minutes, written=True),
        replace(_scaled(name, "cycle", given.cycle, PLAIN, "Int32", written=True), commits=True),
        *abort,
    ]


def _scaled(
    owner: str,
    part: TagPart,
    given: TagBlock | None,
    unit: Unit,
    kind: ServedType = "Float",
    *,
    written: bool = False,
) -> TagBinding:
    """A tag that holds a number in `unit`. Unless it is `given`, its address is like pump.Active."""
    tag = given or TagBlock(address=f"{owner}.{part.title()}")
    tag_unit = tag.unit or unit
    try:
        require_like(tag_unit, unit)
    except ValueError as error:
        raise tag.error("unit", str(error)) from None
    scale = float(f"{tag.scale * tag_unit.scale:.15g}")  # so that mg/L to g/m³ changes no digit
    return TagBinding(tag.address, kind, written, scale, tag_unit.inward(tag.offset), owner, part)


def _refuse_shared_sequences(plant: Plant, tags: dict[str, TagBinding]) -> None:
    """A copied SBR whose tags were left as they were would follow the other's phases."""
    owners = dict[str, str]()
    for name, reactor in plant.sbrs.items():
        for key, base in (("step_tag", STEP), ("cycle_tag", CYCLE)):
            if (tag := tags.get(reactor.key(base))) and owners.setdefault(tag.address, name) != name:
                problem = f"{tag.address} is also a tag of {owners[tag.address]}. Each SBR needs its own."
                raise reactor.block.error(key, problem)


def _refuse_shared_writes(plant: Plant, tags: dict[str, TagBinding]) -> None:
    """A request that is read back as the active value would hide what the PLC really does."""
    written = {key: tag for key, tag in tags.items() if tag.written}
    for key, tag in written.items():
        for other_key, other in tags.items():
            if other_key != key and other.address == tag.address:
                section = "sensors" if tag.part == "doubt" else "actuators"
                raise plant.file.error(section, f"{key} and {other_key} share the tag {tag.address}.")


def _refuse_shared_readings(plant: Plant) -> None:
    """One number may serve twice if it is scaled anew, as a level is to give a volume."""
    sensors = plant.file.sensors
    owners = dict[tuple[str, float, float], str]()
    for name, sensor in sensors.items():
        tag = sensor.tag or TagBlock(address=name)
        first = owners.setdefault((tag.address, tag.scale, tag.offset), name)
        if (other := sensors[first].measures.text) != sensor.measures.text:
            problem = f"{tag.address} is also the tag of {first}, which measures {other}"
            raise sensor.error("tag", f"{problem} and not {sensor.measures.text}.")


def _refuse_sensors_named_like_plc_tags(plant: Plant, tags: dict[str, TagBinding]) -> None:
    """A sensor with no tag is read under its name, so one named Heartbeat would read the PLC's counter."""
    taken = {tag.address: tag.part for tag in tags.values() if tag.owner is None}
    for name, sensor in plant.file.sensors.items():
        if not sensor.tag and name in taken:
            raise plant.file.error(
                ("sensors", name),
                f"its tag would be {name}, which is the PLC's {taken[name]}. Give it a tag, or another name.",
            )
