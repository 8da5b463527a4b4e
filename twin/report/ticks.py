"""History on the service's ticks. With n ticks there are n - 1 intervals, each from one tick to the next."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from connectors.history import HistoryWindow, SeriesColumns
from twin.engine.system import Floats
from twin.files.units import DAY, reporting_unit
from twin.plant.loading import Plant
from twin.plant.units.reactors import PlacedPhase
from twin.plc.trial import TrialTurn
from twin.records.series import REPEAT, STANDING
from twin.records.suspect_spans import SuspectSpans

Flags = NDArray[np.bool_]
Value = TypeVar("Value", bound=Hashable)
LONGEST = 3  # ticks; a longer interval is time in which the service did not run


@dataclass(frozen=True)
class TickReadings:
    """What a sensor showed at each tick. `value` is NaN unless it is good or below detection."""

    value: Floats
    refers_to: Floats
    below: Flags
    over: Flags  # the range


class Runs(Generic[Value]):
    """A value at each tick that seldom changes, such as the mode. Only its changes are kept."""

    def __init__(self) -> None:
        self.values: list[Value] = []
        self.lengths: list[int] = []  # in ticks

    def extend(self, values: Iterable[Value]) -> None:
        for value in values:
            if self.values and value == self.values[-1]:
                self.lengths[-1] += 1
            else:
                self.values.append(value)
                self.lengths.append(1)

    def equals(self, value: Value) -> Flags:
        return np.repeat(np.array([own == value for own in self.values], bool), self.lengths)


class Ticks:
    """History, read onto the service's ticks.

    Times are epoch seconds, and values are in the units of history. Ten years are a million ticks, so a
    signal is read when it is asked for, and is not kept. `totals` are the KPIs for `so_far`.
    """

    def __init__(self, plant: Plant, window: HistoryWindow, totals: Iterable[str] = ()) -> None:
        self.plant = plant
        self._window = window
        self._available: dict[str, Flags] = {}
        self.mode: Runs[str] = Runs()
        self.turns: Runs[TrialTurn | None] = Runs()
        self._phases: dict[str, Runs[str]] = {name: Runs() for name in plant.sbrs}
        so_far = {name: f"so_far_{name}" for name in totals}
        cycles = {name: reactor.field("cycle") for name, reactor in plant.sbrs.items()}
        columns = self._read_ticks(
            {"tick_s", "cycle", "taken", "emulated", *so_far.values(), *cycles.values()}
        )
        for name in {"cycle", *cycles.values()}:
            np.nan_to_num(columns[name], copy=False, nan=-1)
        self.times = columns["time"]
        self.so_far = {name: columns[field] for name, field in so_far.items()}
        self.cycle = columns["cycle"]  # of the first SBR
        self.cycles = {name: columns[field] for name, field in cycles.items()}
        self._tick_s = columns["tick_s"]
        self.controls: Flags = (columns["value"] == 1) & _in_taken_cycle(self.cycle, columns["taken"])
        self.emulated: Flags = columns["emulated"] == 1  # older history does not tell
        self.days: Floats = np.diff(self.times) / DAY
        self.ran: Flags = np.diff(self.times) <= LONGEST * self._tick_s[:-1] + 1

    def series(self, measurement: str, signal: str, *extras: str) -> list[Floats]:
        """The value and some further fields, at each tick; NaN where the tick has no such point."""
        found = [np.full(len(self.times), np.nan) for _ in range(1 + len(extras))]
        for points in self._read(measurement, signal, with_fields=bool(extras)):
            times = points.times_ms / 1000
            rows = np.minimum(self.times.searchsorted(times), len(self.times) - 1)
            on_tick = self.times[rows] == times
            for column, values in zip(found, [points.values, *map(points.numbers, extras)], strict=True):
                column[rows[on_tick]] = values[on_tick]
        return found

    def during(self, phases: Iterable[PlacedPhase]) -> Flags:
        """At each tick, whether any of these phases ran."""
        found = np.zeros(len(self.times), bool)
        for phase in phases:
            found |= self.in_phase(phase.reactor.name, phase.name)
        return found

    def in_phase(self, sbr: str, phase: str) -> Flags:
        return self._phases[sbr].equals(phase)

    def available(self, name: str) -> Flags:
        """At each tick, whether a sensor's reading had a value."""
        if name not in self._available:
            self.readings(name)
        return self._available[name]

    def readings(self, name: str) -> TickReadings:
        block = self.plant.sensors[name].block
        stored = self._read_sensor(name)
        # A source time may lie a moment after the clock, which the PLC gives first.
        latest = np.searchsorted(stored["time"], self.times + 0.5, "right") - 1
        is_old = (
            self.times - stored.pop("time")[latest] > 2 * REPEAT + 2 * block.interval * DAY + self._tick_s
        )
        value, refers_to, sides = (stored.pop(key)[latest] for key in ("value", "refers_to", "side"))
        value[is_old] = np.nan
        # A reading that does not change is not stored again, and yet a probe goes on measuring.
        repeated = np.diff(latest, prepend=-1) == 0
        renewed = np.isnan(refers_to) | (repeated & (not block.interval))
        refers_to[renewed] = self.times[renewed] - block.dead_time * DAY
        self._available[name] = np.isfinite(value)
        return TickReadings(value, refers_to, sides < 0, sides > 0)

    def _read(self, measurement: str, signal: str, *, with_fields: bool = True) -> Iterator[SeriesColumns]:
        series = [(measurement, signal)]
        for stretch in self._window.stretches(series, series * with_fields):
            yield from stretch.values()

    def _read_ticks(self, numbers: set[str]) -> dict[str, Floats]:
        """Their `time`, their `value` and these fields. It fills the runs as well."""
        parts: dict[str, list[Floats]] = {name: [np.empty(0)] for name in ("time", "value", *numbers)}
        for points in self._read("setpoint", STANDING):
            parts["time"].append(points.times_ms / 1000)
            parts["value"].append(points.values)
            for name in numbers:
                parts[name].append(points.numbers(name))
            self.mode.extend(points.field("mode", ""))
            for name, reactor in self.plant.sbrs.items():
                self._phases[name].extend(points.field(reactor.field("phase"), ""))
            self.turns.extend(_turns(points))
        return _joined(parts)

    def _read_sensor(self, name: str) -> dict[str, NDArray[Any]]:
        """Its stored readings, after one that stands for the time before them."""
        sensor = self.plant.sensors[name]
        half_limit = reporting_unit(sensor.block.unit).outward(max(sensor.detection_limit, 0) / 2)
        first = {"time": -math.inf, "value": math.nan, "refers_to": math.nan, "side": np.int8(0)}
        parts: dict[str, list[NDArray[Any]]] = {key: [np.array([value])] for key, value in first.items()}
        suspect = SuspectSpans()
        for points in self._read("reading", name):
            suspect.see(name, points)
            quality = np.array(points.field("quality"), object)
            below = quality == "below_detection"
            moments = [datetime.fromisoformat(text).timestamp() for text in points.field("refers_to")]
            parts["time"].append(points.times_ms / 1000)
            parts["value"].append(np.select([quality == "good", below], [points.values, half_limit], np.nan))
            parts["refers_to"].append(np.array(moments))
            parts["side"].append((quality == "over_range").astype(np.int8) - below)
        stored = _joined(parts)
        is_suspect = suspect.covers(name, stored["time"])
        stored["value"][is_suspect] = np.nan
        stored["side"][is_suspect] = 0
        return stored


def _joined(parts: dict[str, list[NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    """It empties `parts` as it goes, so that only one column is held twice."""
    return {name: np.concatenate(parts.pop(name)) for name in list(parts)}


def _in_taken_cycle(cycle: Floats, taken: Floats) -> Flags:
    """A cycle in which the PLC took nothing of the twin's was not its own. Old history does not tell."""
    passes = np.cumsum(np.diff(cycle, prepend=cycle[:1]) != 0)
    return np.asarray((np.bincount(passes, taken != 0) > 0)[passes])


def _turns(ticks: SeriesColumns) -> list[TrialTurn | None]:
    stored = list(zip(*(ticks.field(f"trial_{part.name}") for part in fields(TrialTurn)), strict=True))
    turns = {own: TrialTurn(str(own[0]), *map(float, own[1:])) for own in set(stored) if own[0] is not None}
    return list(map(turns.get, stored))
