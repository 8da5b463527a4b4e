"""Influents and units."""

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from twin.files.descriptions import Labelled
from twin.files.expressions import constant
from twin.files.fields import (
    Acidity,
    Area,
    Concentration,
    Flow,
    Formula,
    Length,
    Name,
    Rate,
    Ratio,
    Temperature,
    Time,
    Volume,
    to_expression,
)
from twin.files.schema import Block
from twin.plant.schema.film import Biofilm, TracerPulse
from twin.plant.schema.tags import Address

_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})
Speed = Annotated[Formula, PlainValidator(partial(to_expression, expects="m/d")), _NUMBER_OR_TEXT]
SpecificVolume = Annotated[Formula, PlainValidator(partial(to_expression, expects="m3/g")), _NUMBER_OR_TEXT]


class Influent(Labelled):
    """Water that enters the plant."""

    to: Name
    flow: Flow
    lab: dict[Name, Formula] = {}  # analyses, which the model splits into components
    concentrations: dict[Name, Formula] = {}


class Branch(Labelled):
    """A side stream. Without `to` it leaves the plant."""

    to: Name | None = None
    flow: Flow | None = None
    fraction: Ratio | None = None  # of the unit's inflow

    @model_validator(mode="after")
    def _has_one_flow(self) -> Self:
        if (self.flow is None) == (self.fraction is None):
            raise ValueError('give either "flow" or "fraction".')
        return self


class UnitBlock(Labelled):
    """The keys that all units share."""

    to: Name | None = None  # takes what the branches leave
    branches: dict[Name, Branch] = {}
    temperature: Temperature | None = None
    pH: Acidity | None = None


class Junction(UnitBlock):
    """A point without volume where streams meet or part."""

    type: Literal["junction", "outlet"]


class SolidsBranch(Branch):
    """A separator's side stream, which can claim solids."""

    thickens: Ratio | None = None  # its concentration of solids over that of the feed
    captures: Ratio | None = None  # its share of the solids

    @model_validator(mode="after")
    def _has_one_claim(self) -> Self:
        if self.thickens and self.captures:
            raise ValueError('give either "thickens" or "captures".')
        return self


class Separator(UnitBlock):
    """An ideal separator without volume, such as a filter or a perfect clarifier."""

    type: Literal["separator"]
    branches: dict[Name, SolidsBranch] = {}  # type: ignore[assignment]
    removes: dict[Name, Ratio] = {}  # "solids" or a component → the share that leaves with no water


class Settling(Block):
    """The double-exponential settling speed. The defaults are those of BSM1."""

    velocity: Speed = constant(474)
    max_velocity: Speed = constant(250)
    hindered: SpecificVolume = constant(0.000576)
    flocculant: SpecificVolume = constant(0.00286)


class Settler(UnitBlock):
    """A secondary settler in layers."""

    type: Literal["settler"]
    area: Area
    depth: Length
    layers: int = Field(10, ge=2, le=100)
    feed_layer: int = Field(ge=1)  # counted from the top
    solids: Name = "TSS"  # a composite of the model
    settling: Settling = Field(default_factory=Settling)
    unsettleable: Ratio = constant(0.00228)  # of the feed's solids
    threshold: Concentration = constant(3000)  # above the feed, a thinner layer hinders nothing
    composition: Literal["layers", "feed"] = "layers"  # "feed": solids everywhere are like today's feed
    initial: dict[Name, Formula] = {}
    initial_solids: list[Concentration] = []

    @model_validator(mode="after")
    def _fits_its_layers(self) -> Self:
        if self.feed_layer > self.layers:
            raise ValueError(f'"feed_layer" is {self.feed_layer}, but there are {self.layers} layers.')
        if self.initial_solids and len(self.initial_solids) != self.layers:
            raise ValueError(f'"initial_solids" needs a value for each of the {self.layers} layers.')
        return self


class Carriers(Block):
    """Carriers that hold solids back in a tank."""

    solids: Name  # a composite of the model
    capacity: Concentration
    softness: Concentration


class OxygenSaturation(Block):
    """A saturation that follows the water's temperature, in place of the model's own."""

    depth: Length = constant(0)  # of the diffusers
    altitude: Length = constant(0)
    beta: Ratio = constant(1)  # the saturation in this water over that in clean water


class Vessel(UnitBlock):
    """The keys that tanks and SBRs share."""

    initial: dict[Name, Formula] = {}
    measured: dict[Name, Concentration] = {}  # solids at time zero, such as {TSS: 3500}
    fixed: dict[Name, Formula] = {}  # concentrations that are held by something outside the model
    doses: dict[Name, Formula] = {}  # mass flows that add no volume
    parameters: dict[Name, Formula] = {}  # of the model, where this vessel differs from the plant
    reactions: bool = True
    kla: Rate | None = None
    air_flow: Flow | None = None
    transfer_efficiency: Ratio | None = None  # share of the air's oxygen that dissolves at zero DO
    alpha: Ratio | None = None  # the gas transfer in this sludge over that in clean water
    oxygen_saturation: OxygenSaturation | None = None

    @model_validator(mode="after")
    def _has_one_aeration(self) -> Self:
        if self.kla and self.air_flow:
            raise ValueError('give either "kla" or "air_flow".')
        if (self.air_flow is None) != (self.transfer_efficiency is None):
            raise ValueError('"air_flow" and "transfer_efficiency" go together.')
        if (self.alpha or self.oxygen_saturation) and not (self.kla or self.air_flow):
            key = "alpha" if self.alpha else "oxygen_saturation"
            raise ValueError(f'"{key}" acts on aeration, so it needs "kla" or "air_flow".')
        return self


class Tank(Vessel):
    """A mixed tank of constant volume, or several equal ones in series."""

    type: Literal["tank"]
    volume: Volume  # of the water, in all its cells
    carriers: Carriers | None = None
    count: int = Field(1, ge=1, le=200)  # equal cells in series
    biofilm: Biofilm | None = None
    profiles: bool = False  # results show every cell and layer
    pulses: list[TracerPulse] = []


class PhaseEnd(Block):
    """The condition on which the PLC ends a phase, and the times between which it may."""

    when: Formula
    earliest: Time
    latest: Time | None = None  # the phase's duration unless given
    held_for: Time = constant(0)  # for which the condition must hold without a break


class Phase(Labelled):
    """One phase of an SBR's cycle."""

    duration: Time  # of a phase that `ends` on a condition: its fixed time, for when that cannot be judged
    ends: PhaseEnd | None = None
    fill: Volume | None = None
    air: bool = False
    draw: bool = False


class Layers(Block):
    """Settling in layers, in an SBR."""

    phases: list[Name] = Field(min_length=1)  # in which the reactor is not stirred
    count: int = Field(10, ge=3, le=30)
    solids: Name = "TSS"  # a composite of the model
    settling: Settling = Field(default_factory=Settling)
    unsettleable: Concentration = constant(5)


class Sbr(Vessel):
    """A sequencing batch reactor."""

    type: Literal["sbr"]
    minimum_volume: Volume
    area: Area
    sludge_age: Time
    phases: dict[Name, Phase] = Field(min_length=2)
    layers: Layers | None = None  # without them, the decant is free of solids
    steps: dict[int, Name] = {}  # the PLC's step number → a phase, "hold" or "abort"
    step_tag: Address | None = None  # Step unless given, or NAME.Step in a plant with several SBRs
    cycle_tag: Address | None = None


class Sump(UnitBlock):
    """A wet well whose pump starts and stops on the level."""

    type: Literal["sump"]
    pump_flow: Flow
    start: Volume  # of water in the sump, at which the pump starts
    stop: Volume = constant(0)
    initial: dict[Name, Formula] = {}
    running_tag: Address | None = None  # NAME.Running unless given


AnyUnit = Annotated[Tank | Sbr | Sump | Junction | Separator | Settler, Field(discriminator="type")]
