"""The faults that a rehearsal plays, as drills that change with time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from twin.files.schema import names_reached
from twin.plant.loading import Plant
from twin.plant.sensors import Sensor
from twin.world.compiled_plant import CompiledPlant

OUTAGE = 1 / 12  # days, before the bad first sample
Drills = Callable[[float], dict[str, float]]  # days since the fault began → the drills that are on


@dataclass(frozen=True)
class RehearsedFault:
    """One case of a rehearsal."""

    name: str  # as in "nox stuck at zero"
    label: str
    drills: Drills
    subject: str = ""  # the sensor or the actuator


HEALTHY = RehearsedFault("healthy", "Healthy", lambda _: {})
RECIPE = RehearsedFault("PLC's recipe", "The PLC's own recipe", lambda _: {"permit": 0})


def faults_of(
    compiled: CompiledPlant, subjects: Sequence[str], levels: Mapping[str, float], span: float
) -> Iterator[RehearsedFault]:
    """Of these sensors and actuators. `levels` are the sensors' usual readings, by which a step is sized."""
    plant = compiled.plant
    for name in subjects:
        if name in plant.sensors:
            kinds = _lies(plant.sensors[name], levels[name], span, plant.file.tick)
        else:
            kinds = {"fault": _always(fault=1), "empty": _always(empty=1)}
        yield from (_fault(compiled, name, kind, drills) for kind, drills in kinds.items())


def sensors_read(plant: Plant) -> list[str]:
    """Those that a request, a loop of the PLC, the end of a phase or the scheduler depends on."""
    file = plant.file
    requests = [actuator.request for actuator in file.actuators.values()]
    read = names_reached([requests, file.loops], file.controllers, file.signals)
    read |= set(plant.phase_sensors)
    owners = {name.partition(".")[0] for name in read}
    read |= {pattern.learns_from or "" for name, pattern in file.patterns.items() if name in owners}
    read |= file.scheduler.max_error.keys() if file.scheduler else set()
    return [name for name, sensor in file.sensors.items() if name in read or sensor.drives in read]


def _fault(compiled: CompiledPlant, subject: str, kind: str, drills: Drills) -> RehearsedFault:
    def named(since: float) -> dict[str, float]:
        return {f"{subject}.{drill}": value for drill, value in drills(since).items()}

    return RehearsedFault(f"{subject} {kind}", f"{compiled.describe(subject).label}: {kind}", named, subject)


def _always(**drills: float) -> Drills:
    return lambda _: drills


def _lies(sensor: Sensor, level: float, span: float, tick: float) -> dict[str, Drills]:
    has_range = math.isfinite(sensor.high)
    step = max(abs(level) / 2, 0.1 * (sensor.high - sensor.low) if has_range else 0)
    high = sensor.low + 0.9 * (sensor.high - sensor.low) if has_range else 5 * level
    outage = max(OUTAGE, 2 * sensor.block.hold)
    first_sample = max(sensor.block.interval, tick)

    def bad_return(since: float) -> dict[str, float]:
        is_first = outage - 1e-8 <= since < outage + first_sample - 1e-8
        return {"failed": since < outage - 1e-8, "offset": 2.5 * step * is_first}

    return {
        "failed": _always(failed=1),
        "frozen": _always(frozen=1),
        "stuck at zero": _always(scale=0),
        "stuck high": _always(scale=0, offset=high),
        "step": _always(offset=step),
        "slow drift": lambda since: {"offset": step * since / span},
        "1000 times too low": _always(scale=0.001),
        "bad first sample after an outage": bad_return,
    }
