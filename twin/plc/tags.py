"""A plant's tags: where each value lives in the PLC, and how its number converts."""

from dataclasses import dataclass

from connectors.opcua.records import ServedType
from twin.files.units import PLAIN, Unit, parse_unit, require_like
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, Setpoint
from twin.plant.schema.tags import TagBlock

# The keys of the tags that belong to no sensor or actuator. No name in a plant file can have a colon.
CLOCK = "plc:clock"
STEP = "plc:step"
CYCLE = "plc:cycle"
ALARM = "plc:alarm"
HEARTBEAT = "plc:heartbeat"
TWIN_HEARTBEAT = "plc:twin_heartbeat"
PERMIT = "plc:permit"


@dataclass(frozen=True)
class TagBinding:
    """The value in g, m³ and d is `scale` × the PLC's number + `offset`."""

    address: str
    type: ServedType  # in the emulator; a real PLC's is read on connecting
    written: bool = False
    scale: float = 1.0
    offset: float = 0.0

    def inward(self, number: float) -> float:
        return number * self.scale + self.offset

    def outward(self, value: float) -> float:
        return (value - self.offset) / self.scale


def bind(plant: Plant) -> dict[str, TagBinding]:
    """In the order of reading. Clock, step and cycle come first, so that one request holds them all."""
    link = plant.file.opcua
    tags = {}
    if link.clock_tag:
        tags[CLOCK] = TagBinding(link.clock_tag, "DateTime")
    if plant.sbr:
        tags[STEP] = TagBinding(plant.sbr[1].step_tag, "Int32")
        if plant.sbr[1].cycle_tag:
            tags[CYCLE] = TagBinding(plant.sbr[1].cycle_tag, "Int32")
    tags[HEARTBEAT] = TagBinding(link.heartbeat_tag, "Int32")
    tags[PERMIT] = TagBinding(link.permit_tag, "Boolean")
    tags[TWIN_HEARTBEAT] = TagBinding(link.twin_heartbeat_tag, "Int32", written=True)
    if link.alarm_tag:
        tags[ALARM] = TagBinding(link.alarm_tag, "Boolean", written=True)
    for name, sump in plant.sumps.items():
        tags[f"{name}.running"] = TagBinding(sump.running_tag or f"{name}.Running", "Boolean")
    for name, sensor in plant.file.sensors.items():
        tags[name] = _binding(sensor.tag, name, sensor.unit, "Double")
    for name, actuator in plant.file.actuators.items():
        tags |= _dose_tags(name, actuator) if isinstance(actuator, Dose) else _setpoint_tags(name, actuator)
        for flag in ("permit", "fault", "local"):
            if address := getattr(actuator, f"{flag}_tag"):
                tags[f"{name}.{flag}"] = TagBinding(address, "Boolean")
        if isinstance(actuator, Dose) and actuator.request and CYCLE not in tags and plant.sbr:
            raise plant.sbr[1].error(
                "cycle_tag", f"is missing. A dose of {name} is sent for a cycle's number."
            )
    _refuse_shared_writes(plant, tags)
    _refuse_shared_readings(plant)
    return tags


def _setpoint_tags(name: str, block: Setpoint) -> dict[str, TagBinding]:
    tags = {f"{name}.active": _binding(block.tags.active, f"{name}.Active", block.unit)}
    if block.tags.measured:
        tags[f"{name}.measured"] = _binding(block.tags.measured, "", block.unit)
    if block.request:
        tags[f"{name}.request"] = _binding(block.tags.request, f"{name}.Request", block.unit, written=True)
    return tags


def _dose_tags(name: str, block: Dose) -> dict[str, TagBinding]:
    minutes = parse_unit("min")
    parts: dict[str, tuple[Unit, ServedType, bool]] = {"delivered": (block.unit, "Float", False)}
    if block.request:
        parts |= {"ack": (PLAIN, "Int32", False), "amount": (block.unit, "Float", True)}
        parts |= {"start": (minutes, "Float", True), "duration": (minutes, "Float", True)}
        parts |= {"cycle": (PLAIN, "Int32", True)}
    return {
        f"{name}.{part}": _binding(getattr(block.tags, part), f"{name}.{part.title()}", unit, kind, written)
        for part, (unit, kind, written) in parts.items()
    }


def _binding(
    tag: TagBlock | None, default: str, unit: Unit, kind: ServedType = "Float", written: bool = False
) -> TagBinding:
    tag = tag or TagBlock(address=default)
    own = tag.unit or unit
    try:
        require_like(own, unit)
    except ValueError as error:
        raise tag.error("unit", str(error)) from None
    scale = float(f"{tag.scale * own.scale:.15g}")  # so that mg/L to g/m³ changes no digit
    return TagBinding(tag.address, kind, written, scale, own.inward(tag.offset))


def _refuse_shared_writes(plant: Plant, tags: dict[str, TagBinding]) -> None:
    """A request that is read back as the active value would hide what the PLC really does."""
    for name, tag in tags.items():
        for other, second in tags.items():
            if tag.written and other != name and second.address == tag.address:
                raise plant.file.error("actuators", f"{name} and {other} share the tag {tag.address}.")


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
