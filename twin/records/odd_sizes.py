"""Warnings about a recording's columns whose size suggests another unit than the plant file's."""

import logging

import numpy as np

from connectors.recordings import Mark
from twin.files.units import TEMPERATURE
from twin.following.live_model import LiveModel
from twin.records.series import RecordedSeries
from twin.runs.results.captions import with_name
from twin.world.compiled_plant import CompiledPlant

TENFOLD = 10  # a load may well be some times the plant file's; a day has 24 hours
ADVICE = "If its column is in another unit, put that in brackets behind the column's name."

log = logging.getLogger(__name__)


def warn_of_odd_sizes(live_model: LiveModel, series: dict[str, RecordedSeries], source: str) -> None:
    """Call before the first tick, while the model still has the plant file's own inputs."""
    plant = live_model.plant
    modelled = live_model.model.outputs["probes"][:, 0].tolist()
    for name, expected in zip(plant.sensors, modelled, strict=True):
        readings = series[name].values[series[name].marks == Mark.GOOD] if name in series else np.empty(0)
        readings = readings[np.isfinite(readings)]
        if not readings.size:
            continue
        typical = float(np.median(readings))
        if contrast := _contrast(live_model.compiled, name, typical, expected):
            own = live_model.compiled.describe(name)
            problem = f"{with_name(own.label, name)} is typically {own.spell(typical, 3)}, {contrast}."
            log.warning("%s: %s %s", source, problem, ADVICE)


def _contrast(compiled: CompiledPlant, name: str, typical: float, expected: float) -> str | None:
    """Only an input is held against the model, whose other signals may begin far from the plant's."""
    sensor = compiled.plant.sensors[name]
    own = compiled.describe(name)
    lowest, highest = sensor.fault_limits
    if not lowest < typical < highest:
        return f"but its range is {own.spell(sensor.low, 3)} to {own.spell(sensor.high, 3)}"
    has_ratio = sensor.block.unit.dimension != TEMPERATURE and typical > 0 and expected > 0
    if sensor.block.drives and has_ratio and not 1 / TENFOLD < typical / expected < TENFOLD:
        return f"but the plant file has {own.spell(expected, 3)}"
    return None
