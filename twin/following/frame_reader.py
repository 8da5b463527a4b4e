"""The reader that turns a PLC's frame into what a tick is told of the plant."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from connectors.opcua import Sample
from twin.engine.system import Floats
from twin.files.units import DAY
from twin.plant.schema.control import OnOff, Setpoint
from twin.plant.sensors import Quality
from twin.plant.units.reactors import Reactor
from twin.plant.units.sequence import UNKNOWN, step_table
from twin.plc.frame import ABOVE, BELOW, NO_ROW, PlcFrame
from twin.plc.tags import CYCLE, STEP, TagBinding
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState
from twin.world.observation import Observation


class FrameReader:
    """Makes observations of frames: readings with their device states, and the PLC's reports by row."""

    def __init__(self, compiled: CompiledPlant, tags: dict[str, TagBinding], model: ModelState) -> None:
        self._plant = compiled.plant
        self._plc_names = compiled.names["plc"]
        self._tags = tags
        self._model = model
        self._steps = {name: step_table(reactor.block) for name, reactor in self._plant.sbrs.items()}

    def observe(
        self,
        frame: PlcFrame,
        time: float,
        allowed: Collection[str],
        maintained: Collection[str],
        *,
        stale: bool,
    ) -> Observation:
        """`time` is the frame's, on the model's clock. `maintained` are the sensors that are taken out."""
        samples = [(self._tags[name], frame.samples[name]) for name in self._plant.sensors]
        readings = np.array([tag.inward(sample.value) for tag, sample in samples]).reshape(-1, 1)
        states = [
            _sensor_state(frame.samples[name], stale=stale, is_maintained=name in maintained)
            for name in self._plant.sensors
        ]
        issued = [
            _changed(sample, frame, time, within=math.inf if frame.recorded else 2 * sensor.block.interval)
            for (_, sample), sensor in zip(samples, self._plant.sensors.values(), strict=True)
        ]
        values = dict(frame.values)
        for reactor in self._plant.sbrs.values():
            values |= self._sequence(reactor, frame, time)
        if frame.recorded:
            values = self._assumed(values) | values
        for name in self._plant.sumps:
            values[f"{name}.since"] = _changed(frame.samples[f"{name}.running"], frame, time, within=1.0)
        for name, block in self._plant.file.actuators.items():
            if isinstance(block, OnOff) and (active := frame.samples.get(f"{name}.active")):
                values[f"{name}.since"] = _changed(active, frame, time, within=1.0)
            values[f"{name}.allowed"] = name in allowed
            # A flag that the PLC has no tag for is off.
            values.setdefault(f"{name}.fault", 0)
            values.setdefault(f"{name}.local", 0)
        plc = [values.get(name, math.nan) for name in self._plc_names]
        return Observation(
            time, readings, _column(states), np.array(issued), _column(plc), recorded=frame.recorded
        )

    def _assumed(self, values: dict[str, float]) -> dict[str, float]:
        """Where a recording does not show a set point, it stands at its meter's or the PLC's own value.

        A switch stays unknown, and the model then runs the PLC's timer.
        """
        own = dict(zip(self._plc_names, self._model.outputs["plc"][:, 0].tolist(), strict=True))
        return {
            f"{name}.active": values.get(f"{name}.measured", own[f"{name}.active"])
            for name, block in self._plant.file.actuators.items()
            if isinstance(block, Setpoint)
        }

    def _sequence(self, reactor: Reactor, frame: PlcFrame, time: float) -> dict[str, float]:
        key = reactor.key(STEP)
        if key not in frame.values:
            return {}
        step = frame.values[key]
        steps = self._steps[reactor.name]
        return {
            reactor.phase_key: steps.get(int(step), UNKNOWN) if math.isfinite(step) else UNKNOWN,
            reactor.cycle_key: frame.values.get(reactor.key(CYCLE), math.nan),
            reactor.since_key: _changed(frame.samples[key], frame, time, within=1.0),
        }


def _changed(sample: Sample, frame: PlcFrame, time: float, within: float) -> float:
    """When a tag last changed, if its source time is to be believed; else now."""
    age = (frame.time - (sample.source_time or frame.time)) / DAY
    return time - age if 0 <= age <= within else time


def _sensor_state(sample: Sample, *, stale: bool, is_maintained: bool) -> Quality:
    if stale:
        return Quality.STALE
    return Quality.FUNCTION_CHECK if is_maintained else _device_state(sample)


def _column(values: Sequence[float]) -> Floats:
    return np.array(values, float).reshape(-1, 1)


def _device_state(sample: Sample) -> Quality:
    if sample.code in (BELOW, ABOVE):
        return Quality.BELOW_DETECTION if sample.code == BELOW else Quality.OVER_RANGE
    if sample.code == NO_ROW:
        return Quality.STALE
    if sample.status == "bad":
        return Quality.FUNCTION_CHECK if sample.code == "BadOutOfService" else Quality.FAILURE
    return Quality.OUT_OF_SPECIFICATION if sample.status == "uncertain" else Quality.GOOD
