"""The N2O that air stripped from a tank, from readings alone."""

import math
from itertools import pairwise

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.units import DAY, PLAIN, parse_unit, reporting_unit, require_like
from twin.plant.loading import Plant
from twin.plant.schema.report import Stripping
from twin.report.figure import settled
from twin.report.ticks import Flags, Ticks

_KINDS = {"probe": "g/m3", "kla": "1/d", "level": "m"}


class Meter:
    """Works out the N2O that air stripped from a tank, from its probe, its kLa and its level."""

    def __init__(self, plant: Plant, block: Stripping) -> None:
        self.block = block
        for key, kind in _KINDS.items():
            if (name := getattr(block, key)) and name not in plant.sensors:
                raise block.error(key, f'there is no sensor "{name}".{suggest(name, plant.sensors)}')
            try:
                require_like(plant.sensors[name].block.unit, parse_unit(kind)) if name else None
            except ValueError as error:
                raise block.error(key, str(error)) from None
        place, _, part = (plant.sensors[block.probe].block.measures.name or "").partition(".")
        tank = plant.file.units.get(place)
        component = plant.model.file.components.get(part)
        if not (tank and component and component.gas):
            raise block.error("probe", "must measure a dissolved gas in one tank, such as reactor.S_N2O.")
        self.ratio, self._saturation = (
            settled(plant, formula) for formula in (component.gas.kla_ratio, component.gas.saturation)
        )
        if not (size := getattr(tank, "area" if block.level else "volume", None)):
            raise block.error("level", "is needed for an SBR, and for nothing else.")
        self._size = settled(plant, size)
        phases = plant.sbrs[place].block.phases if place in plant.sbrs else {}
        self._still = [
            plant.phase(f"{place}.{name}", block, "probe") for name, phase in phases.items() if not phase.air
        ]
        try:
            self.uncertainty = block.uncertainty.inward(PLAIN)
        except ValueError as error:
            raise block.error("uncertainty", str(error)) from None
        if not 0 <= self.uncertainty <= 1:
            raise block.error("uncertainty", 'must lie between "0 %" and "100 %".')

    def stripped(self, ticks: Ticks) -> tuple[Floats, Floats]:
        """Grams of N in each interval, and their uncertainty. NaN where the readings do not tell."""
        probe = ticks.readings[self.block.probe]
        aerated = ~ticks.during(self._still)[:-1]
        rates = np.where(aerated, self.ratio * np.maximum(_midway(ticks, self.block.kla, aerated), 0), 0)
        rates[~ticks.ran] = np.nan
        volume = self._size * (_midway(ticks, self.block.level, ticks.ran) if self.block.level else 1)
        times, first = np.unique(probe.refers_to, return_index=True)
        lost = stripped_between(ticks.times, rates, times, probe.value[first] - self._saturation)
        # Below detection, the reading counts as half the limit, and may be off by as much.
        unseen = np.where(probe.below, probe.value, 0)
        doubt = self.uncertainty * np.abs(lost) + (unseen[1:] + unseen[:-1]) / 2 * rates * ticks.days
        return np.where(aerated, lost * volume, 0), np.where(aerated, doubt * volume, 0)


def _midway(ticks: Ticks, sensor: str, during: Flags) -> Floats:
    """A sensor's value in the middle of each interval, from the readings that refer to times `during`."""
    readings = ticks.readings[sensor]
    times, first = np.unique(readings.refers_to, return_index=True)
    kept = during[np.clip(np.searchsorted(ticks.times, times + 0.01) - 1, 0, len(during) - 1)]
    if not kept.any():
        return np.full(len(during), np.nan)
    values = reporting_unit(ticks.plant.sensors[sensor].block.unit).inward(readings.value[first])
    return np.asarray(np.interp((ticks.times[1:] + ticks.times[:-1]) / 2, times[kept], values[kept]))


def stripped_between(edges: Floats, rates: Floats, times: Floats, values: Floats) -> Floats:
    """The integral of rate × concentration from each edge to the next, in g/m³.

    When the air starts, the dissolved gas is gone within a tick or two, so a straight line between readings
    would overstate it. Between two readings, the curve is that of dC/dt = p - rate × C instead, with the
    steady production p that makes it pass through both.
    """
    lost = np.zeros(len(rates))
    covered = np.zeros(len(rates))
    for (start, first), (end, last) in pairwise(zip(times.tolist(), values.tolist(), strict=True)):
        if start < edges[0] or end > edges[-1]:
            continue
        rows = range(int(np.searchsorted(edges, start, "right")) - 1, int(np.searchsorted(edges, end)))
        spans = [(min(edges[row + 1], end) - max(edges[row], start)) / DAY for row in rows]
        pieces = [_decay(rates[row], span) for row, span in zip(rows, spans, strict=True)]
        left = first
        gained = 0.0
        for kept, made in pieces:
            left = left * kept
            gained = gained * kept + made
        production = (last - left) / gained
        before = first
        for row, span, (kept, made) in zip(rows, spans, pieces, strict=True):
            after = before * kept + production * made
            lost[row] += production * span + before - after
            covered[row] += span
            before = after
    return np.where(covered * DAY > np.diff(edges) - 0.01, lost, np.nan)


def _decay(rate: float, span: float) -> tuple[float, float]:
    """What is left after `span` of a unit that was there, and of a unit rate of production."""
    return math.exp(-rate * span), -math.expm1(-rate * span) / rate if rate else span
