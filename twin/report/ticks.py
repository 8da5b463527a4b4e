"""History on the service's ticks. With n ticks there are n - 1 intervals, each from one tick to the next."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from connectors.history import Point
from twin.engine.system import Floats
from twin.files.times import local_day
from twin.files.units import DAY, reporting_unit
from twin.plant.loading import Plant
from twin.plant.schema.file import Kpi
from twin.plant.units.reactors import PlacedPhase
from twin.plc.trial import TrialTurn
from twin.records.series import REPEAT, STANDING
from twin.records.suspect_spans import SuspectSpans

Flags = NDArray[np.bool_]
Reader = Callable[[str, list[str]], Iterator[Point]]  # of a measurement's signals
LONGEST = 3  # ticks; a longer interval is time in which the service did not run


@dataclass(frozen=True)
class TickReadings:
    """What a sensor showed at each tick. `value` is NaN unless it is good or below detection."""

    value: Floats
    refers_to: Floats
    below: Flags
    over: Flags  # the range


class Ticks:
    """History, read onto the service's ticks.

    Times are epoch seconds, and values are in the units of history.
    """

    def __init__(self, plant: Plant, read: Reader) -> None:
        self.plant = plant
        self._read = read
        columns: dict[str, list[float]] = defaultdict(list)
        numbers = ["tick_s", "cycle", "taken", "emulated", *(f"so_far_{name}" for name in plant.file.kpis)]
        numbers += [reactor.field("cycle") for reactor in plant.sbrs.values() if not reactor.is_alone]
        modes = []
        phases: dict[str, list[object]] = {name: [] for name in plant.sbrs}
        turns = []
        for point in read("setpoint", [STANDING]):
            columns["time"].append(point.time_ms / 1000)
            columns["controls"].append(point.value)
            for name in numbers:
                columns[name].append(float(point.fields.get(name, math.nan)))
            modes.append(point.fields.get("mode", ""))
            for name, reactor in plant.sbrs.items():
                phases[name].append(point.fields.get(reactor.field("phase"), ""))
            turns.append(_turn(point))
        self._columns = {name: np.array(columns[name]) for name in ("time", "controls", *numbers)}
        self.times = self._columns["time"]
        self.cycle = np.nan_to_num(self._columns["cycle"], nan=-1)  # of the first SBR
        self.cycles = {
            name: np.nan_to_num(self._columns[reactor.field("cycle")], nan=-1)
            for name, reactor in plant.sbrs.items()
        }
        self.mode = np.array(modes, str)
        self.phases = {name: np.array(own, str) for name, own in phases.items()}
        self.turns = turns
        self.controls: Flags = (self._columns["controls"] == 1) & self._in_taken_cycle()
        self.emulated: Flags = self._columns["emulated"] == 1  # older history does not tell
        self.days: Floats = np.diff(self.times) / DAY
        self.ran: Flags = np.diff(self.times) <= LONGEST * self._columns["tick_s"][:-1] + 1
        self.readings = {name: self._readings(name) for name in plant.sensors}

    def series(self, measurement: str, signal: str, *extras: str) -> list[Floats]:
        """The value and some further fields, at each tick; NaN where the tick has no such point."""
        rows = {
            point.time_ms: [point.value, *(point.fields.get(name, math.nan) for name in extras)]
            for point in self._read(measurement, [signal])
        }
        missing = [math.nan] * (1 + len(extras))
        return list(np.array([rows.get(round(time * 1000), missing) for time in self.times], float).T)

    def during(self, phases: Iterable[PlacedPhase]) -> Flags:
        """At each tick, whether any of these phases ran."""
        found = np.zeros(len(self.times), bool)
        for phase in phases:
            found |= self.phases[phase.reactor.name] == phase.name
        return found

    def growth(self, kpi: str) -> Floats:
        """What a KPI that is a total gained in each interval, as the model integrated it."""
        so_far = self._columns[f"so_far_{kpi}"]
        ends = np.diff(self._periods(self.plant.file.kpis[kpi])) != 0
        rest = np.nan_to_num(self.series("kpi", kpi)[0][1:] - so_far[:-1])
        gains = np.where(ends, rest + so_far[1:], np.diff(so_far))
        # A total that falls by half was begun anew, by a start without a checkpoint.
        gains[~ends & (so_far[1:] < so_far[:-1] / 2)] = 0
        return _taken_back(gains, ends | ~self.ran)

    def _in_taken_cycle(self) -> Flags:
        """A cycle in which the PLC took nothing of the twin's was not its own. Old history does not tell."""
        passes = np.cumsum(np.diff(self.cycle, prepend=self.cycle[:1]) != 0)
        return np.isin(passes, passes[self._columns["taken"] != 0])

    def _periods(self, kpi: Kpi) -> Floats:
        if kpi.over == "day":
            return np.floor([local_day(time, self.plant.file.timezone) + 1e-7 for time in self.times])
        reactor = self.plant.sbr_of(kpi)
        return self.cycles[reactor.name] if reactor else np.zeros(len(self.times))

    def _readings(self, name: str) -> TickReadings:
        sensor = self.plant.sensors[name]
        half_limit = reporting_unit(sensor.block.unit).outward(max(sensor.detection_limit, 0) / 2)
        rows = [(-math.inf, math.nan, math.nan, 0.0)]
        suspect = SuspectSpans()
        for point in self._read("reading", [name]):
            suspect.see(point)
            quality = str(point.fields.get("quality"))
            value = {"good": point.value, "below_detection": half_limit}.get(quality, math.nan)
            side = {"below_detection": -1, "over_range": 1}.get(quality, 0)
            refers_to = datetime.fromisoformat(str(point.fields["refers_to"])).timestamp()
            rows.append((point.time_ms / 1000, value, refers_to, side))
        table = np.array(rows, float)
        is_suspect = [suspect.covers(name, moment) for moment in table[:, 0].tolist()]
        table[is_suspect, 1] = np.nan
        table[is_suspect, 3] = 0
        # A source time may lie a moment after the clock, which the PLC gives first.
        latest = np.searchsorted(table[:, 0], self.times + 0.5, "right") - 1
        stored, value, refers_to, sides = table[latest].T
        value[
            self.times - stored > 2 * REPEAT + 2 * sensor.block.interval * DAY + self._columns["tick_s"]
        ] = np.nan
        # A reading that does not change is not stored again, and yet a probe goes on measuring.
        repeated = np.diff(latest, prepend=-1) == 0
        renewed = np.isnan(refers_to) | (repeated & (not sensor.block.interval))
        refers_to = np.where(renewed, self.times - sensor.block.dead_time * DAY, refers_to)
        return TickReadings(value, refers_to, sides < 0, sides > 0)


def _taken_back(gains: Floats, lasts: Flags) -> Floats:
    """Where the filter lowered a total, take that from the gains before, back to the last of another period.

    Merely dropping such a fall would keep the filter's upward corrections alone, and overstate the sum.
    """
    kept = gains.copy()
    owed = 0.0
    for row in np.flatnonzero(np.isfinite(gains))[::-1].tolist():
        balance = gains[row] + (0 if lasts[row] else owed)
        kept[row] = max(balance, 0)
        owed = min(balance, 0)
    return kept


def _turn(point: Point) -> TrialTurn | None:
    if "trial_arm" not in point.fields:
        return None
    arm, *times = (point.fields[f"trial_{part.name}"] for part in fields(TrialTurn))
    return TrialTurn(str(arm), *map(float, times))
