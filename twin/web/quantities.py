"""The table from which the console takes each label and unit."""

import math

from twin.files.descriptions import Description
from twin.files.units import Unit, reporting_unit
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import describe_sensor
from twin.runs.closed_loop import signal_names
from twin.web.plant_description import QuantityDescription
from twin.world.compiled_plant import CompiledPlant


def describe_quantities(compiled: CompiledPlant) -> dict[str, QuantityDescription]:
    plant = compiled.plant
    file = plant.file
    names = (*signal_names(compiled), *file.actuators, *file.tracking.lab, *plant.parameters)
    reported = {name: reporting_unit(compiled.unit(name)) for name in names}
    reported |= {f"kpi.{name}": kpi.unit for name, kpi in file.kpis.items()}
    short = _short_labels(compiled)
    return {name: _entry(compiled.describe(name), unit, short.get(name)) for name, unit in reported.items()}


def detection_limit(file: PlantFile, sensor: str) -> float | None:
    """In the unit of the sensor's stored readings."""
    block = file.sensors[sensor]
    limit = describe_sensor(block).detection_limit
    return reporting_unit(block.unit).outward(limit) if math.isfinite(limit) else None


def _short_labels(compiled: CompiledPlant) -> dict[str, str]:
    """What is drawn inside its node need not name that node."""
    file = compiled.plant.file
    parts = {part: own.label for part, own in compiled.plant.model.units.descriptions.items()}
    short = {
        f"{node}.{part}": label
        for node in (*file.influents, *file.units)
        for part, label in (parts | {"flow": "Flow"}).items()
    }
    measured = [block.measures.name for block in file.sensors.values()]
    for (name, block), signal in zip(file.sensors.items(), measured, strict=True):
        if not block.label and signal in short and measured.count(signal) == 1:
            short[name] = short[signal]
    return short


def _entry(description: Description, reported: Unit, short: str | None) -> QuantityDescription:
    unit = description.unit
    ends = description.range
    return QuantityDescription(
        label=description.label,
        short=short or description.label,
        unit=unit.text,
        scale=reported.scale / unit.scale,
        offset=unit.outward(reported.offset),
        base_scale=unit.scale,
        base_offset=unit.offset,
        range=[unit.outward(ends.low), unit.outward(ends.high)] if ends else None,
        binds=bool(ends and ends.binds),
        on_off=description.is_on_off,
    )
