"""Actuators, the twin's controllers and the PLC's own loops."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from twin.files.descriptions import Labelled
from twin.files.expressions import Expression, constant
from twin.files.fields import Formula, PhaseName, Span, Time, UnitName
from twin.files.schema import Block
from twin.files.units import PLAIN, Unit
from twin.plant.schema.tags import Address, TagBlock

Mode = Literal["monitor", "advise", "control"]
Limits = tuple[Formula, Formula]


class ActuatorBlock(Labelled):
    """The keys that all actuators share."""

    mode: Mode = "control"
    """The most that the twin may do with this actuator, whatever the service's mode."""
    permit_tag: Address | None = None
    """A permit of its own, needed besides the plant's."""
    fault_tag: Address | None = None
    """True while the pump has a fault."""
    local_tag: Address | None = None
    """True while it is in local mode."""


class AmountActuator(ActuatorBlock):
    """The keys of an actuator that takes a number."""

    unit: UnitName
    """The unit of its tags, and of bare numbers here."""
    limits: Limits
    """`[low, high]`, which the guard enforces."""
    daily_limit: Formula | None = None
    """An amount a day from local midnight, such as `150 kg`. A set point's bare number is its daily mean."""


class SetpointTags(Block):
    """The tags of a set point or a switch in the PLC."""

    request: TagBlock | None = None
    """Written by the twin; `NAME.Request` unless given."""
    active: TagBlock | None = None
    """The value in force; `NAME.Active` unless given."""
    measured: TagBlock | None = None
    """A meter, or a motor's running signal, which the model then follows."""


class Setpoint(AmountActuator):
    """An actuator that takes a new value on every tick, such as a DO set point or a pump's rate."""

    type: Literal["setpoint"]
    request: Formula | None = None
    """What the twin asks for, usually a controller's name. Without it, the PLC's own value stays."""
    fallback: Formula
    """The PLC's own value."""
    max_change: Formula | None = None
    """The largest move within `per`."""
    per: Span = Field(1 / 24, gt=0)
    """The time for that move."""
    lag: Span = 0.0
    """The actuator's time constant in the model."""
    minimum: Formula | None = None
    """The least that a pump can give; less comes in pulses of whole ticks. The lower limit must be 0."""
    resolution: Formula | None = None
    """The step to which the PLC rounds a request. Without it, a rounded value looks like somebody else's."""
    tags: SetpointTags = Field(default_factory=SetpointTags)
    """Its tags in the PLC."""


class DosePlan(Block):
    """How much of a batch dose is given, and when."""

    amount: Formula
    """In the actuator's unit."""
    start: Time
    """Counted from the start of the cycle, or of the dose's `start_from`."""
    duration: Time
    """How long the pump runs."""


class DoseTags(Block):
    """The tags of a batch dose in the PLC."""

    amount: TagBlock | None = None
    """Written by the twin; `NAME.Amount` unless given."""
    start: TagBlock | None = None
    """Written in minutes; `NAME.Start` unless given."""
    duration: TagBlock | None = None
    """Written in minutes; `NAME.Duration` unless given."""
    cycle: TagBlock | None = None
    """The cycle that the dose is for, written last; `NAME.Cycle` unless given."""
    ack: TagBlock | None = None
    """The PLC's acknowledgement; `NAME.Ack` unless given."""
    delivered: TagBlock | None = None
    """The totaliser of this cycle; `NAME.Delivered` unless given."""
    abort: TagBlock | None = None
    """The twin writes a cycle's number here to end that cycle's dosing."""


class Dose(AmountActuator):
    """An actuator that gives one batch dose in each cycle of an SBR."""

    type: Literal["dose"]
    request: DosePlan | None = None
    """The twin's dose."""
    at: PhaseName | None = None
    """The phase from which the request is sent; in a fixed cycle, the first unless given."""
    start_from: PhaseName | None = None
    """The phase from which both starts count; the first unless given."""
    recipe: DosePlan
    """The PLC's own dose."""
    phases: list[PhaseName] = Field(min_length=1)
    """In which the pump may run. A dose waits for the next of them, and after the last it is not given."""
    max_flow: Formula
    """The pump's capacity. A dose that needs more takes longer."""
    meter_tolerance: Formula | None = None
    """The totaliser's zero error and noise; 1 % of the upper limit unless given."""
    tags: DoseTags = Field(default_factory=DoseTags)
    """Its tags in the PLC."""


class OnOffTimer(Block):
    """The PLC's own timer for a switch. Each time counts from the switch's last move."""

    on_for: Time
    """Between the switch's least and most time on."""
    off_for: Time
    """Between its least and most time off."""


class OnOff(ActuatorBlock):
    """An actuator that is on or off, such as a blower."""

    unit: ClassVar[Unit] = PLAIN
    limits: ClassVar[Limits] = constant(0), constant(1)
    daily_limit: ClassVar[None] = None

    type: Literal["switch"]
    request: Formula | None = None
    """1 for on and 0 for off: a controller's name, or a condition. Without it, the PLC's timer runs."""
    fallback: OnOffTimer
    """The PLC's own timer."""
    least_on: Time
    """It stays on so long, whatever is asked. These times may read parameters, and nothing else."""
    least_off: Time
    """It stays off so long."""
    most_on: Time | None = None
    """After so long it goes off, whatever is asked, and stays off for its least time."""
    most_off: Time | None = None
    """After so long it comes on, likewise."""
    tags: SetpointTags = Field(default_factory=SetpointTags)
    """Booleans. For one that is true when off, add `scale: -1, offset: 1`."""

    @property
    def times(self) -> list[Expression | None]:
        return [self.least_on, self.least_off, self.most_on, self.most_off]

    @field_validator("fallback", mode="before")
    @classmethod
    def _is_a_timer(cls, timer: object) -> object:
        if not isinstance(timer, dict):
            raise ValueError(
                "a switch falls back to the PLC's timer. Write it as {on_for: 1 h, off_for: 1 h}."
            )
        return timer


AnyActuator = Annotated[Setpoint | Dose | OnOff, Field(discriminator="type")]


class HysteresisBlock(Block):
    """An on/off law, which stays as it is between its two conditions."""

    on_when: Formula
    """A condition. While both hold, the output is on."""
    off_when: Formula
    """A condition. While neither holds, the output stays as it is."""
    least_on: Time | None = None
    """The least time on, if it is to be stricter than its switch, or drives a set point."""
    least_off: Time | None = None
    """The least time off."""
    most_on: Time | None = None
    """The longest time on."""
    most_off: Time | None = None
    """The longest time off."""

    @property
    def times(self) -> list[Expression | None]:
        return [self.least_on, self.least_off, self.most_on, self.most_off]

    def describe(self) -> str:
        words = ("on for at least", "off for at least", "on for at most", "off for at most")
        times = [f"; {word} {time.text}" for word, time in zip(words, self.times, strict=True) if time]
        return f"On when {self.on_when.text}; off when {self.off_when.text}{''.join(times)}"


class PiBlock(Block):
    """A PI law, with feed-forward if it has a bias."""

    deviation: Formula = Field(alias="error")
    """A formula that is positive when the output should rise, such as `po4 - po4_setpoint`."""
    gain: Formula
    """In the output's unit over the error's, such as `2 L/h/(mg/L)`."""
    Ti: Time
    """The integral time."""
    bias: Formula | None = None
    """The feed-forward, as a formula."""
    integral: Formula | None = None
    """Its value at the start of a simulation."""
    fade: Span = Field(1 / 24, gt=0)
    """The time constant with which the offset of a bumpless transfer dies away; at least two ticks."""

    def describe(self) -> str:
        bias = f", bias {self.bias.text}" if self.bias else ""
        return f"PI on {self.deviation.text}, gain {self.gain.text}, Ti {self.Ti.text}{bias}"


class Controller(Labelled):
    """A controller: exactly one law, and the keys that all laws share."""

    LAWS: ClassVar[tuple[str, ...]] = ("value", "pi", "hysteresis")

    value: Formula | None = None
    """A formula. One that reads the controller's own name is a trim, and needs `initial`."""
    pi: PiBlock | None = None
    """Or a PI law."""
    hysteresis: HysteresisBlock | None = None
    """Or an on/off law, which gives 1 or 0."""
    unit: UnitName = PLAIN
    """The unit of the output."""
    at: PhaseName | None = None
    """A `value` then acts once a cycle, on entering this SBR phase. If that is missed, it has no value."""
    when: Formula | None = None
    """While this is false, the output is `otherwise`, and a `pi` keeps its integral."""
    otherwise: Formula | None = None
    """The output meanwhile; it holds unless given."""
    fallback: Formula | None = None
    """The output while it cannot be worked out, as when a sensor has failed."""
    initial: Formula | None = None
    """A `value`'s output before the first tick."""
    limits: Limits | None = None
    """`[low, high]`. They hold for `otherwise` and `fallback` too."""
    smooth: Time | None = None
    """The time constant of a first-order filter on a `value`."""

    @property
    def law(self) -> str:
        """The key of its law."""
        return next(key for key in self.LAWS if getattr(self, key) is not None)

    def describe_law(self) -> str:
        """The law in a line, as the console shows it."""
        law = getattr(self, self.law)
        return str(law.text if self.value else law.describe())

    @model_validator(mode="after")
    def _has_one_law(self) -> Self:
        if sum(getattr(self, key) is not None for key in self.LAWS) != 1:
            raise ValueError("give either " + " or ".join(f'"{key}"' for key in self.LAWS) + ".")
        if not self.value and (self.at or self.initial):
            raise ValueError(f'"at" and "initial" belong to a "value"; a "{self.law}" acts on every tick.')
        if self.smooth and (not self.value or self.at):
            raise ValueError('"smooth" belongs to a "value" that acts on every tick.')
        if self.hysteresis and (self.unit != PLAIN or self.limits):
            raise ValueError('a "hysteresis" gives 1 or 0, so it has no "unit" and no "limits".')
        return self


class FastLoop(Labelled):
    """A continuous PI loop in the PLC, such as that of dissolved oxygen."""

    deviation: Formula = Field(alias="error")
    """A formula that is positive when the output should rise, such as `2 mg/L - tank.S_O`."""
    gain: Formula
    """In the output's unit over the error's."""
    Ti: Time
    """The integral time."""
    Tt: Time
    """The tracking time of the anti-windup, which is usually about half of `Ti`."""
    limits: Limits
    """`[low, high]`."""
    unit: UnitName = PLAIN
    """The unit of the output."""
    bias: Formula = constant(0)
    """Added to the output."""
    integral: Formula = constant(0)
    """Its value at the start."""
    when: Formula | None = None
    """While this is false, the output is 0 and the integral is frozen."""
    restart: bool = False
    """Resets the integral while `when` is false."""
    response_time: Span = 0.0
    """The valve's time to 90 % of a step."""
    response_order: int = Field(1, ge=1, le=8)
    """The number of equal lags in that response."""
