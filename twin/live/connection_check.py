"""The check of a plant file against its PLC and its database, which writes no tag."""

import asyncio
import time
from pathlib import Path

from connectors.history import HistoryError, check_influx
from connectors.opcua import LinkError, TagError
from twin.files.descriptions import capitalised
from twin.files.times import iso
from twin.files.units import DAY, Unit
from twin.plant.connections import influx_settings, link_settings
from twin.plant.loading import Plant
from twin.plant.units.reactors import Reactor
from twin.plc.authority import Authority
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.link import PlcLink
from twin.plc.tags import CLOCK, CYCLE, PERMIT, STEP, TagBinding
from twin.runs.results.captions import Caption
from twin.world.compiled_plant import CompiledPlant

PATIENCE = 5.0  # seconds for the PLC's heartbeat to move
Row = list[str | float | None]
_PARTS = {"twin_heartbeat": "twin's heartbeat", "ack": "acknowledged cycle"}  # the rest are words already


def check_plc(
    compiled: CompiledPlant, tags: dict[str, TagBinding], folder: Path
) -> tuple[list[Row], list[str]]:
    """A row for each tag, and remarks. The tags that `control` writes must be writable."""
    plant = compiled.plant
    try:
        return asyncio.run(_check_plc(compiled, tags, folder))
    except TagError as error:
        problems = "; ".join(
            f"{_name(plant, tags, key)}: {problem}" for key, problem in error.problems.items()
        )
        raise plant.file.opcua.error((), problems) from None
    except LinkError as error:
        raise plant.file.opcua.error((), str(error)) from None


async def _check_plc(
    compiled: CompiledPlant, tags: dict[str, TagBinding], folder: Path
) -> tuple[list[Row], list[str]]:
    plant = compiled.plant
    writable = Authority(plant, "control", Arming()).writable(tags)
    plc = await PlcLink.connect(link_settings(plant, folder), tags, writable)
    plc_heartbeat = PlcHeartbeat(plant.file.tick * DAY)
    deadline = time.monotonic() + PATIENCE
    try:
        while plc_heartbeat.fault() and time.monotonic() < deadline:
            plc_heartbeat.see(frame := await plc.read())
            await asyncio.sleep(0.05)
        samples = await plc.link.read()
    finally:
        await plc.link.close()
    if fault := plc_heartbeat.fault():
        raise LinkError(f"{fault}; is the PLC in RUN, and are heartbeat_tag and clock_tag right?")
    rows: list[Row] = []
    for key, sample in samples.items():
        tag = tags[key]
        caption = _caption(compiled, key, tag)
        shown = caption.position(sample.value) or caption.value(sample.value)
        value = iso(frame.time, plant.file.timezone) if key == CLOCK else shown
        use = "write" if key in writable else "read"
        rows.append([caption.label, tag.address, plc.link.types[key], use, value, caption.unit, sample.code])
    permit = f"The PLC runs, and its permit is {'on' if frame.is_on(PERMIT) else 'off'}."
    return rows, [*plc.link.warnings, *plc.clock_remarks(frame), permit]


def _caption(compiled: CompiledPlant, key: str, tag: TagBinding) -> Caption:
    """For the PLC's own number, so that a wrong scale shows as a wrong value."""
    if tag.owner and key in compiled.descriptions:
        description = compiled.describe(key)
        return Caption.of(description, Unit("", description.unit.dimension, tag.scale, tag.offset))
    words = _PARTS.get(tag.part, tag.part)
    if (sbr := _sbr_of(compiled.plant, key)) and not sbr.is_alone:
        return Caption(f"{compiled.describe(sbr.name).label}, {words}")
    return Caption(f"{compiled.describe(tag.owner).label}, {words}" if tag.owner else capitalised(words))


def _sbr_of(plant: Plant, key: str) -> Reactor | None:
    return next((sbr for sbr in plant.sbrs.values() if key in (sbr.key(STEP), sbr.key(CYCLE))), None)


def _name(plant: Plant, tags: dict[str, TagBinding], key: str) -> str:
    """As the plant file has it, where the fault is to be mended."""
    if (sbr := _sbr_of(plant, key)) and not sbr.is_alone:
        return f"{sbr.name}.{tags[key].part}_tag"
    return key if tags[key].owner else tags[key].part


def check_database(plant: Plant) -> str:
    if not (settings := influx_settings(plant)):
        return "History goes to SQLite in the data folder."
    try:
        check_influx(settings, plant.name)
    except HistoryError as error:
        raise plant.file.history.error("influxdb", str(error)) from None
    return f"InfluxDB at {settings.url} takes writes and answers queries."
