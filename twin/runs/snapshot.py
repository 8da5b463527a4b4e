"""A copy of the twin at one tick, from which forecasts and plans start."""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from controllers.dosing import DoseStage
from twin.engine.system import Floats
from twin.loop import Loop
from twin.plant.graph import NEVER
from twin.plant.plc_logic.actuators import DOSE_PLAN
from twin.plant.schema.control import Dose, OnOff
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import Quality
from twin.runs.ready_plan import ReadyPlan
from twin.tracking.unknowns import Unknowns
from twin.world.compiled_plant import CompiledPlant
from twin.world.observation import Observation

OUT_OF_ORDER = (Quality.FAILURE, Quality.FROZEN, Quality.DOUBTED)


class _MovingMedian:
    """The last so many values, kept in the order of their times and also in that of their sizes."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._by_time = deque[tuple[float, float]]()
        self._by_size: list[float] = []

    def add(self, time: float, value: float) -> None:
        self._by_time.append((time, value))
        insort(self._by_size, value)
        if len(self._by_time) > self._length:
            self._drop(self._by_time.popleft()[1])

    def forget(self, since: float) -> None:
        while self._by_time and self._by_time[-1][0] >= since:
            self._drop(self._by_time.pop()[1])

    def median(self) -> float:
        """Of an even number, the upper of the two in the middle."""
        return self._by_size[len(self._by_size) // 2] if self._by_size else math.nan

    def _drop(self, value: float) -> None:
        del self._by_size[bisect_left(self._by_size, value)]


class DailyMedians:
    """The median over the past day of each measured input that has no other future. A forecast holds it."""

    def __init__(self, compiled: CompiledPlant) -> None:
        sensors = compiled.plant.sensors
        length = min(round(1 / compiled.plant.file.tick), 288)
        self._every = 1 / length
        self._last = -math.inf
        self._past = {
            name: (row, _MovingMedian(length))
            for row, (name, sensor) in enumerate(sensors.items())
            if sensor.block.drives and sensor.block.future != "model"
        }

    def see(self, time: float, used: np.ndarray) -> None:
        if time - self._last >= 0.5 * self._every:
            self._last = time
            for row, past in self._past.values():
                if math.isfinite(value := used.item(row, 0)):
                    past.add(time, value)

    def forget(self, sensor: str, since: float) -> None:
        if sensor in self._past:
            self._past[sensor][1].forget(since)

    def now(self) -> dict[str, float]:
        return {name: past.median() for name, (_, past) in self._past.items()}


def drivers_of(file: PlantFile, actuator: str) -> list[str]:
    """The sensors that drive this actuator, or a signal that is worked out from it."""
    return [
        name
        for name, sensor in file.sensors.items()
        if sensor.drives == actuator
        or (sensor.drives in file.signals and actuator in file.signals[sensor.drives].value.names)
    ]


def handover(loop: Loop, seen: Observation, medians: Mapping[str, float]) -> dict[str, float]:
    """The rows that turn a model which follows a plant into one that runs by itself.

    A loop in control stays in control. Any other keeps its active setpoint, or runs on the PLC's recipe or
    timer.
    """
    plant = loop.compiled.plant
    file = plant.file
    control = loop.control
    plc = dict(zip(loop.compiled.names["plc"], seen.plc[:, 0].tolist(), strict=True))
    written = dict(zip(loop.compiled.names["writes"], loop.decided["writes"][:, 0].tolist(), strict=True))
    ours = {name for name in file.actuators if plc[f"{name}.allowed"] == 1 and plc[f"{name}.local"] == 0}
    rows = {"role.follows": 0.0, "role.twin_alive": 1.0, "permit": 1.0}
    # The PLC has not ended the phase, though its fixed time may be up. The next readings decide.
    rows |= {f"{name}.ends_at": NEVER for name in plant.sbrs if f"{name}.ends_at" in loop.model}
    for name, block in file.actuators.items():
        rows |= {f"{name}.local": name not in ours, f"{name}.followed": math.nan}
        if isinstance(block, OnOff):
            # It is unknown unless it is ours, and the PLC's timer then runs.
            rows[f"{name}.request"] = written.get(f"{name}.request", math.nan)
            continue
        if not isinstance(block, Dose):
            rows[f"{name}.{'request' if name in ours else 'followed'}"] = plc[f"{name}.active"]
            # This tick's request is still on its way to the PLC.
            if name in ours and math.isfinite(request := written.get(f"{name}.request", math.nan)):
                rows[f"{name}.request"] = request
            continue
        cycle = plc[plant.dose_phases(block).reactor.cycle_key]
        rows |= {f"{name}.{part}": 0 for part in ("owned", "pumping", "done")}
        rows |= {f"{name}.ack": plc[f"{name}.ack"] if block.request else -1, f"{name}.cycle": math.nan}
        if name in ours and block.request and control[f"{name}.sent.cycle"][0] == cycle:
            rows |= {f"{name}.latched.{part}": control[f"{name}.sent.{part}"][0] for part in DOSE_PLAN}
            rows |= {f"{name}.owned": 1, f"{name}.ack": cycle}
        stage = control[f"{name}.stage"][0] if block.request else None
        if stage == DoseStage.OPEN and math.isfinite(plc[f"{name}.delivered"]):
            rows[f"{name}.pumped"] = 0  # what the totaliser shows so far is its own error
        if stage in (DoseStage.ABORTED, DoseStage.ABORT_IGNORED):
            rows |= {f"{name}.done": 1, f"{name}.ack": cycle}
    for name, value in medians.items():
        driven = file.signals.get(file.sensors[name].drives or "")
        rows[f"{name}.driving"] = math.nan if ours and driven and driven.value.names & ours else value
    return rows


@dataclass(frozen=True)
class Snapshot:
    """A copy of the twin at one tick, safe to use from any thread. Arrays have a column to a member."""

    compiled: CompiledPlant
    time: float
    x: Floats
    p: Floats
    control: Floats  # the controllers' held rows, in one column
    unknowns: Unknowns | None  # what goes on wandering, if the members are the filter's
    broken: tuple[
        str, ...
    ] = ()  # sensors that have failed or are in doubt, and actuators that report a fault
    plan: ReadyPlan | None = None
    is_settling: bool = False  # the filter runs, but its members are left out, being still a first guess


def take_snapshot(
    loop: Loop, seen: Observation, medians: Mapping[str, float], *, mean: bool = False
) -> Snapshot:
    """The filter's members where it runs, unless the `mean` alone is asked for."""
    ensemble = loop.tracker.ensemble if loop.tracker and loop.tracker.seeded and not mean else None
    is_settling = bool(ensemble and ensemble.is_guessing)
    ensemble = None if is_settling else ensemble
    source = ensemble.state if ensemble else loop.model
    x = source.x.copy()
    p = source.p.copy()
    for name, value in handover(loop, seen, medians).items():
        if name in source.layout.states:
            x[source.layout.states[name]] = value
        else:
            p[source.layout.held[name]] = value
    unknowns = ensemble.wandering_ahead if ensemble else None
    broken = _broken(loop, seen)
    control = loop.control.p.copy()
    return Snapshot(loop.compiled, seen.time, x, p, control, unknowns, broken, is_settling=is_settling)


def _broken(loop: Loop, seen: Observation) -> tuple[str, ...]:
    plant = loop.compiled.plant
    plc = loop.compiled.names["plc"]
    qualities = zip(plant.sensors, loop.screen.quality[:, 0].tolist(), strict=True)
    return (
        *(name for name, quality in qualities if quality in OUT_OF_ORDER),
        *(name for name in plant.file.actuators if seen.plc[plc.index(f"{name}.fault"), 0] == 1),
    )
