"""A sensor's description in g, m³ and d. It makes simulated readings, and tells how to read real ones."""

import math
from dataclasses import dataclass
from enum import IntEnum

from twin.files.fields import Amount
from twin.files.units import PLAIN, TEMPERATURE, Unit
from twin.plant.schema.sensors import Outage, SensorBlock

# The time to 90 % of a step over the time constant, for 1 to 8 equal lags in series.
RISE_TIMES = (2.3026, 3.8897, 5.3223, 6.6808, 7.9936, 9.2747, 10.5321, 11.7709)
# NAMUR NE 43: 3.8 to 20.5 mA is a measurement, and up to 3.6 or from 21 mA a fault. We divide midway.
FAULT_BELOW = (4 - 3.7) / 16  # of the range
FAULT_ABOVE = (20.75 - 20) / 16  # of the range
# The drills that make a sensor lie while its status stays good, with their values when it does not.
LIES = {"scale": 1.0, "offset": 0.0, "frozen": 0.0}


def lie_drill(sensor: str, lie: str) -> str:
    """As in `nox.offset`. A sensor may be called clock, whose `offset` and `frozen` are the model's own."""
    return f"clock:{lie}" if sensor == "clock" else f"{sensor}.{lie}"


class Quality(IntEnum):
    """What a reading is worth.

    From FUNCTION_CHECK on, a reading says nothing. The device states are those of NAMUR NE 107.
    """

    GOOD = 0
    BELOW_DETECTION = 1
    OVER_RANGE = 2
    FUNCTION_CHECK = 3
    OUT_OF_SPECIFICATION = 4
    FAILURE = 5
    STALE = 6
    FROZEN = 7
    SPIKE = 8
    DRIFT = 9
    DOUBTED = 10


@dataclass(frozen=True)
class Sensor:
    """A sensor's range, noise and limits, in g, m³ and d."""

    block: SensorBlock
    low: float
    high: float
    detection_limit: float  # -inf where there is none
    resolution: float
    noise: float
    relative_noise: float
    drift: float

    @property
    def time_constant(self) -> float:
        return self.block.response_time / RISE_TIMES[self.block.response_order - 1]

    @property
    def delay(self) -> float:
        """The most by which a reading lags behind the plant."""
        return self.block.dead_time + self.block.interval

    @property
    def floor(self) -> float:
        """Below this, no forecast of it makes sense. A temperature or a plain number may be negative."""
        is_signed = self.block.unit.dimension in (TEMPERATURE, ())
        return self.low if is_signed else max(self.low, 0)

    @property
    def fault_limits(self) -> tuple[float, float]:
        """A reading at or beyond either of these is a failure."""
        width = self.high - self.low
        return self.low - FAULT_BELOW * width, self.high + FAULT_ABOVE * width

    def is_out(self, day: float) -> bool:
        return any(since(outage, day) < outage.lasts for outage in self.block.outages)


def since(outage: Outage, day: float) -> float:
    """The time since the outage last began."""
    return (day - outage.at + 1e-9) % outage.every


def describe_sensor(block: SensorBlock) -> Sensor:
    def number(key: str, amount: Amount | None, unit: Unit, *, level: bool = False) -> float:
        try:
            value = amount.inward(unit, difference=not level) if amount else 0.0
        except ValueError as error:
            raise block.error(key, str(error)) from None
        if value < 0 and key not in ("range", "drift_per_day"):
            raise block.error(key, "cannot be negative.")
        return value

    unit = block.unit
    low = -math.inf
    high = math.inf
    limit = -math.inf
    if block.range:
        low, high = (number("range", end, unit, level=True) for end in block.range)
    if low >= high:
        raise block.error("range", "write the lower end first.")
    if block.detection_limit:
        limit = number("detection_limit", block.detection_limit, unit, level=True)
    if limit >= high:
        raise block.error("detection_limit", "lies above the range.")
    noise = number("noise", block.noise, unit)
    if block.noise_of_range and not block.noise:
        if not block.range:
            raise block.error("range", "is missing; this sensor's noise is a share of its range.")
        noise = number("noise_of_range", block.noise_of_range, PLAIN) * (high - low)
    resolution = number("resolution", block.resolution, unit)
    relative = number("relative_noise", block.relative_noise, PLAIN)
    drift = number("drift_per_day", block.drift_per_day, unit)
    return Sensor(block, low, high, limit, resolution, noise, relative, drift)
