"""The check of a plant file against its PLC and its database, which writes no tag."""

import asyncio
import time
from pathlib import Path

from connectors.history import HistoryError, check_influx
from connectors.opcua import LinkError, TagError
from twin.files.times import iso
from twin.files.units import DAY
from twin.plant.connections import influx_settings, link_settings
from twin.plant.loading import Plant
from twin.plc.authority import Authority
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.link import PlcLink
from twin.plc.tags import CLOCK, PERMIT, TagBinding

PATIENCE = 5.0  # seconds for the PLC's heartbeat to move
Row = list[str | float | None]


def check_plc(plant: Plant, tags: dict[str, TagBinding], folder: Path) -> tuple[list[Row], list[str]]:
    """A row for each tag, and remarks. The tags that `control` writes must be writable."""
    try:
        return asyncio.run(_check_plc(plant, tags, folder))
    except TagError as error:
        problems = "; ".join(f"{_label(tags, key)}: {problem}" for key, problem in error.problems.items())
        raise plant.file.opcua.error((), problems) from None
    except LinkError as error:
        raise plant.file.opcua.error((), str(error)) from None


async def _check_plc(plant: Plant, tags: dict[str, TagBinding], folder: Path) -> tuple[list[Row], list[str]]:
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
    rows: list[Row] = [
        [
            _label(tags, name),
            tags[name].address,
            plc.link.types[name],
            "write" if name in writable else "read",
            iso(frame.time, plant.file.timezone) if name == CLOCK else sample.value,
            sample.code,
        ]
        for name, sample in samples.items()
    ]
    permit = f"The PLC runs, and its permit is {'on' if frame.is_on(PERMIT) else 'off'}."
    return rows, [*plc.link.warnings, permit]


def _label(tags: dict[str, TagBinding], key: str) -> str:
    return key if tags[key].owner else tags[key].part


def check_database(plant: Plant) -> str:
    if not (settings := influx_settings(plant)):
        return "History goes to SQLite in the data folder."
    try:
        check_influx(settings, plant.name)
    except HistoryError as error:
        raise plant.file.history.error("influxdb", str(error)) from None
    return f"InfluxDB at {settings.url} takes writes and answers queries."
