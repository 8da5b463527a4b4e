"""The N2O that air stripped from a tank, from readings alone."""

import numpy as np
from numpy.typing import NDArray

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.units import DAY, PLAIN, parse_unit, reporting_unit, require_like
from twin.plant.loading import Plant
from twin.plant.schema.report import Stripping
from twin.report.constants import settled
from twin.report.ticks import Flags, Ticks

Rows = NDArray[np.intp]
_KINDS = {"probe": "g/m3", "kla": "1/d", "level": "m"}
READINGS_AT_ONCE = 20_000  # bounds the memory of the arrays in between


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
        aerated = ~ticks.during(self._still)[:-1]
        rates = np.where(aerated, self.ratio * np.maximum(_midway(ticks, self.block.kla, aerated), 0), 0)
        rates[~ticks.ran] = np.nan
        volume = self._size * (_midway(ticks, self.block.level, ticks.ran) if self.block.level else 1)
        probe = ticks.readings(self.block.probe)
        times, first = np.unique(probe.refers_to, return_index=True)
        lost = stripped_between(ticks.times, rates, times, probe.value[first] - self._saturation)
        # Below detection, the reading counts as half the limit, and may be off by as much.
        unseen = np.where(probe.below, probe.value, 0)
        doubt = self.uncertainty * np.abs(lost) + (unseen[1:] + unseen[:-1]) / 2 * rates * ticks.days
        return np.where(aerated, lost * volume, 0), np.where(aerated, doubt * volume, 0)


def _midway(ticks: Ticks, sensor: str, during: Flags) -> Floats:
    """A sensor's value in the middle of each interval, from the readings that refer to times `during`."""
    readings = ticks.readings(sensor)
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
    inside = slice(times.searchsorted(edges[0]), times.searchsorted(edges[-1], "right"))
    times = times[inside]
    values = values[inside]
    for first in range(0, len(times) - 1, READINGS_AT_ONCE):
        some = slice(first, first + READINGS_AT_ONCE + 1)
        rows, spans, amounts = _pieces(edges, rates, times[some], values[some])
        np.add.at(lost, rows, amounts)
        np.add.at(covered, rows, spans)
    lost[covered * DAY <= np.diff(edges) - 0.01] = np.nan
    return lost


def _pieces(edges: Floats, rates: Floats, times: Floats, values: Floats) -> tuple[Rows, Floats, Floats]:
    """Edges and readings cut time into pieces. Of each: its interval, its days, and what was stripped."""
    cuts = np.union1d(times, edges[edges.searchsorted(times[0]) : edges.searchsorted(times[-1])])
    rows = edges.searchsorted(cuts[:-1], "right") - 1
    readings = times.searchsorted(cuts[:-1], "right") - 1  # the last before each piece
    firsts = cuts.searchsorted(times)  # the first piece after each reading
    places = np.arange(len(rows)) - firsts[readings]
    spans = np.diff(cuts) / DAY
    kept, made = _since_reading(*_decay(rates[rows], spans), places)
    lasts = firsts[1:] - 1
    production = ((values[1:] - values[:-1] * kept[lasts]) / made[lasts])[readings]
    after = values[readings] * kept + production * made
    before = np.where(places == 0, values[readings], np.roll(after, 1))
    return rows, spans, production * spans + before - after


def _decay(rates: Floats, spans: Floats) -> tuple[Floats, Floats]:
    """What is left after each span of a unit that was there, and of a unit rate of production."""
    made = np.divide(-np.expm1(-rates * spans), rates, out=spans.copy(), where=rates != 0)
    return np.exp(-rates * spans), made


def _since_reading(kept: Floats, made: Floats, places: Rows) -> tuple[Floats, Floats]:
    """Turns each piece's `_decay` into that since its reading. `places` counts the pieces in between.

    Each pass joins a run of pieces to the run before it, so a long silence takes few passes.
    """
    reach = 1
    while len(later := np.flatnonzero(places >= reach)):
        made[later] += made[later - reach] * kept[later]
        kept[later] *= kept[later - reach]
        reach *= 2
    return kept, made
