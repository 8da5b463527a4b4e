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

    mode: Mode = "control"  # the most that this loop may do, whatever the service's mode
    permit_tag: Address | None = None  # needed besides the plant's permit
    fault_tag: Address | None = None
    local_tag: Address | None = None


class AmountActuator(ActuatorBlock):
    """The keys of an actuator that takes a number."""

    unit: UnitName
    limits: Limits
    daily_limit: Formula | None = None


class SetpointTags(Block):
    """The tags of a set point or a switch in the PLC."""

    request: TagBlock | None = None
    active: TagBlock | None = None
    measured: TagBlock | None = None  # a meter on what the actuator really gives


class Setpoint(AmountActuator):
    """An actuator that takes a new value on every tick, such as a DO set point or a pump's rate."""

    type: Literal["setpoint"]
    request: Formula | None = None
    fallback: Formula  # the PLC's own value
    max_change: Formula | None = None
    per: Span = Field(1 / 24, gt=0)
    lag: Span = 0.0
    minimum: Formula | None = None  # below it, a pump is pulsed
    resolution: Formula | None = None  # to which the PLC rounds a request
    tags: SetpointTags = Field(default_factory=SetpointTags)


class DosePlan(Block):
    """How much of a batch dose is given, and when."""

    amount: Formula
    start: Time  # from the start of the cycle, or of the dose's `start_from`
    duration: Time


class DoseTags(Block):
    """The tags of a batch dose in the PLC."""

    amount: TagBlock | None = None
    start: TagBlock | None = None
    duration: TagBlock | None = None
    cycle: TagBlock | None = None
    ack: TagBlock | None = None
    delivered: TagBlock | None = None
    abort: TagBlock | None = None  # it has no default name; a cycle's number in it ends that cycle's dosing


class Dose(AmountActuator):
    """An actuator that gives one batch dose in each cycle of an SBR."""

    type: Literal["dose"]
    request: DosePlan | None = None
    at: PhaseName | None = None  # the phase from which the request is sent
    start_from: PhaseName | None = None  # the phase from which a start counts; the first unless given
    recipe: DosePlan  # the PLC's own
    phases: list[PhaseName] = Field(min_length=1)  # in which the pump may run
    max_flow: Formula
    meter_tolerance: Formula | None = None  # the totaliser's error; 1 % of the upper limit unless given
    tags: DoseTags = Field(default_factory=DoseTags)


class OnOffTimer(Block):
    """The PLC's own timer for a switch. Each time counts from the switch's last move."""

    on_for: Time
    off_for: Time


class OnOff(ActuatorBlock):
    """An actuator that is on or off, such as a blower."""

    unit: ClassVar[Unit] = PLAIN
    limits: ClassVar[Limits] = constant(0), constant(1)
    daily_limit: ClassVar[None] = None

    type: Literal["switch"]
    request: Formula | None = None
    fallback: OnOffTimer
    least_on: Time
    least_off: Time
    most_on: Time | None = None
    most_off: Time | None = None
    tags: SetpointTags = Field(default_factory=SetpointTags)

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
    off_when: Formula
    least_on: Time | None = None
    least_off: Time | None = None
    most_on: Time | None = None
    most_off: Time | None = None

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
    gain: Formula
    Ti: Time
    bias: Formula | None = None
    integral: Formula | None = None  # at the start of a simulation
    fade: Span = Field(1 / 24, gt=0)  # the time constant with which what a hand-over absorbs dies away

    def describe(self) -> str:
        bias = f", bias {self.bias.text}" if self.bias else ""
        return f"PI on {self.deviation.text}, gain {self.gain.text}, Ti {self.Ti.text}{bias}"


class Controller(Labelled):
    """One control block: exactly one of `LAWS`, and the keys that all laws share."""

    LAWS: ClassVar[tuple[str, ...]] = ("value", "pi", "hysteresis")

    value: Formula | None = None
    pi: PiBlock | None = None
    hysteresis: HysteresisBlock | None = None
    unit: UnitName = PLAIN
    at: PhaseName | None = None
    when: Formula | None = None
    otherwise: Formula | None = None
    fallback: Formula | None = None
    initial: Formula | None = None
    limits: Limits | None = None
    smooth: Time | None = None  # the time constant of a lag on the output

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
    gain: Formula
    Ti: Time
    Tt: Time  # of the anti-windup
    limits: Limits
    unit: UnitName = PLAIN
    bias: Formula = constant(0)
    integral: Formula = constant(0)
    when: Formula | None = None  # otherwise the output is 0 and the integral rests
    restart: bool = False  # return the integral to its start while `when` is false
    response_time: Span = 0.0  # of what it moves, to 90 % of a step
    response_order: int = Field(1, ge=1, le=8)
