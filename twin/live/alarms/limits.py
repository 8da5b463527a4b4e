"""The plant file's limit alarms: checked against the plant, and judged on a tick's values."""

from dataclasses import dataclass, replace
from typing import Literal

from twin.files.descriptions import Description
from twin.files.errors import suggest
from twin.files.units import DAY, Unit, reporting_unit
from twin.following.state import TickState
from twin.live.alarms.alarm_list import Cause
from twin.plant.schema.console import LimitAlarm
from twin.plant.units.reactors import PlacedPhase
from twin.tracking.channels import is_vital
from twin.world.compiled_plant import CompiledPlant

SignalSource = Literal["sensor", "kpi", "model"]

DISBELIEVED = ("frozen", "drift", "doubted")  # the instrument itself reports no fault


@dataclass(frozen=True)
class AlarmLimit:
    """One of the plant file's limit alarms, with its numbers in the unit that the state shows."""

    name: str
    block: LimitAlarm
    source: SignalSource
    quantity: str  # the name under which its signal is described
    description: Description
    unit: Unit
    limit: float
    deadband: float
    is_never_hidden: bool = False  # it is on high ammonium or N2O
    during: PlacedPhase | None = None

    def finding(self, tick: TickState, *, is_active: bool) -> Cause | None:
        """A limit that was broken, and can no longer be judged, stands and says so."""
        reading = tick.readings[self.block.signal] if self.source == "sensor" else None
        value = self.value_in(tick)
        if reading and reading.quality in DISBELIEVED and reading.raw is not None:
            by_reading = self.cause(reading.raw, is_active=is_active)
            if by_reading and self.is_never_hidden:
                return replace(by_reading, message=f"{by_reading.message} The reading is in doubt.")
            if by_reading and value is None:  # the sensor's own alarm tells of it
                return None
        if value is not None:
            return self.cause(value, is_active=is_active)
        if not is_active:
            return None
        return self._cause(f"{self.description.label} has no usable value now. It was last {self._side}.")

    def value_in(self, tick: TickState) -> float | None:
        name = self.block.signal
        if self.source == "sensor":
            return tick.readings[name].used
        if self.source == "kpi":
            return tick.kpis[name].value
        return tick.estimates[name].value

    def cause(self, value: float, *, is_active: bool) -> Cause | None:
        """An alarm that `is_active` lasts until the value has come back by the deadband."""
        block = self.block
        excess = value - self.limit if block.above else self.limit - value
        if excess <= (-self.deadband if is_active else 0):
            return None
        now = self.description.spell(self.unit.inward(value), 4)
        if excess > 0:
            return self._cause(f"{self.description.label} is {now}, {self._side}.")
        clears_at = self.limit + (-self.deadband if block.above else self.deadband)
        clears = f"the alarm clears at {self.description.spell(self.unit.inward(clears_at))}"
        return self._cause(f"{self.description.label} is {now}. It was {self._side}, and {clears}.")

    @property
    def _side(self) -> str:
        side = "above" if self.block.above else "below"
        return f"{side} its limit of {self.description.spell(self.unit.inward(self.limit))}"

    def _cause(self, text: str) -> Cause:
        block = self.block
        heading = "" if block.label in ("", self.description.label) else f"{block.label}: "
        return Cause(heading + text, block.advice, block.priority, block.delay * DAY)


def alarm_limit(compiled: CompiledPlant, alarm: str) -> AlarmLimit:
    plant = compiled.plant
    block = plant.file.alarms[alarm]
    name = block.signal
    sources: dict[str, SignalSource] = dict.fromkeys(compiled.names["signals"], "model")
    sources |= dict.fromkeys(plant.file.kpis, "kpi")
    sources |= dict.fromkeys(plant.sensors, "sensor")
    if name not in sources:
        raise block.error("signal", f"there is no such sensor, signal or KPI.{suggest(name, sources)}")
    during = plant.phase(block.during, block, "during") if block.during else None
    is_kpi = sources[name] == "kpi"
    declared = plant.file.kpis[name].unit if is_kpi else compiled.unit(name)
    unit = declared if is_kpi else reporting_unit(declared)
    limit = block.above or block.below
    assert limit
    try:
        deadband = abs(block.deadband.inward(declared, difference=True)) / unit.scale
        value = unit.outward(limit.inward(declared))
    except ValueError as error:
        raise block.error((), str(error)) from None
    quantity = f"kpi.{name}" if is_kpi else name
    is_high_and_vital = bool(block.above) and sources[name] == "sensor" and is_vital(plant, name)
    return AlarmLimit(
        alarm,
        block,
        sources[name],
        quantity,
        compiled.describe(quantity),
        unit,
        value,
        deadband,
        is_high_and_vital,
        during,
    )
