"""Influents and units."""

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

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
    read_by,
    to_expression,
)
from twin.files.schema import Block
from twin.plant.schema.film import Biofilm, TracerPulse
from twin.plant.schema.tags import Address

_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})
Speed = Annotated[Formula, read_by(partial(to_expression, expects="m/d")), _NUMBER_OR_TEXT]
SpecificVolume = Annotated[Formula, read_by(partial(to_expression, expects="m3/g")), _NUMBER_OR_TEXT]


class Influent(Labelled):
    """Water that enters the plant."""

    to: Name
    """The unit that it enters."""
    flow: Flow
    """A number or a formula, such as a pump's name."""
    lab: dict[Name, Formula] = {}
    """Analyses, such as `{COD: 600, TKN: 55, NH4: 36}`, which the model splits into components."""
    concentrations: dict[Name, Formula] = {}
    """Components, which win over `lab`. Those that neither gives are zero."""


class Branch(Labelled):
    """A side stream. Without `to` it leaves the plant."""

    to: Name | None = None
    """The unit that it enters."""
    flow: Flow | None = None
    """A number or a formula, such as an actuator's or a loop's name."""
    fraction: Ratio | None = None
    """Or its share of the unit's inflow."""

    @model_validator(mode="after")
    def _has_one_flow(self) -> Self:
        if (self.flow is None) == (self.fraction is None):
            raise ValueError('give either "flow" or "fraction".')
        return self


class UnitBlock(Labelled):
    """The keys that all units share."""

    to: Name | None = None
    """The unit that gets what the branches leave. Without it, that water leaves the plant."""
    branches: dict[Name, Branch] = {}
    """Side streams, such as a recycle or waste sludge."""
    temperature: Temperature | None = None
    """In place of the plant's."""
    pH: Acidity | None = None
    """In place of the plant's."""


class Junction(UnitBlock):
    """A point without volume where streams meet or part."""

    type: Literal["junction", "outlet"]


class SolidsBranch(Branch):
    """A separator's side stream, which can claim solids."""

    thickens: Ratio | None = None
    """Its concentration of solids over that in the feed."""
    captures: Ratio | None = None
    """Or its share of the solids that are not removed."""

    @model_validator(mode="after")
    def _has_one_claim(self) -> Self:
        if self.thickens and self.captures:
            raise ValueError('give either "thickens" or "captures".')
        return self


class Separator(UnitBlock):
    """An ideal separator without volume, such as a filter or a perfect clarifier."""

    type: Literal["separator"]
    branches: dict[Name, SolidsBranch] = {}  # type: ignore[assignment]
    """Side streams, which can claim solids. The other streams share the rest."""
    removes: dict[Name, Ratio] = {}
    """The share of a component that leaves with no water. `solids` stands for all other particulate ones."""


class Settling(Block):
    """The double-exponential settling speed. The defaults are those of BSM1."""

    velocity: Speed = constant(474)
    """The Vesilind velocity."""
    max_velocity: Speed = constant(250)
    """The highest that is reached in practice."""
    hindered: SpecificVolume = constant(0.000576)
    """The exponent of hindered settling."""
    flocculant: SpecificVolume = constant(0.00286)
    """That of flocculant settling."""


class Settler(UnitBlock):
    """A secondary settler in layers."""

    type: Literal["settler"]
    area: Area
    """Its surface area."""
    depth: Length
    """The depth of the water."""
    layers: int = Field(10, ge=2, le=100)
    """The number of equal layers."""
    feed_layer: int = Field(ge=1)
    """Counted from the top."""
    solids: Name = "TSS"
    """The composite that sets the settling speed."""
    settling: Settling = Field(default_factory=Settling)
    """The settling speed."""
    unsettleable: Ratio = constant(0.00228)
    """A share of the feed's solids."""
    threshold: Concentration = constant(3000)
    """Above the feed, a thinner layer than this does not hinder the one over it."""
    composition: Literal["layers", "feed"] = "layers"
    """With `feed`, as in BSM1, solids in all layers have the make-up of the present feed."""
    initial: dict[Name, Formula] = {}
    """Concentrations in all layers; those of the feed unless given."""
    initial_solids: list[Concentration] = []
    """A value for each layer."""

    @model_validator(mode="after")
    def _fits_its_layers(self) -> Self:
        if self.feed_layer > self.layers:
            raise ValueError(f'"feed_layer" is {self.feed_layer}, but there are {self.layers} layers.')
        if self.initial_solids and len(self.initial_solids) != self.layers:
            raise ValueError(f'"initial_solids" needs a value for each of the {self.layers} layers.')
        return self


class Carriers(Block):
    """Carriers that hold solids back in a tank."""

    solids: Name
    """A composite of the model, such as `TSS`."""
    capacity: Concentration
    """The concentration that the carriers hold."""
    softness: Concentration
    """With a surplus y over the capacity, y² / (y + softness) leaves."""


class OxygenSaturation(Block):
    """A saturation that follows the water's temperature, in place of the model's own."""

    depth: Length = constant(0)
    """The diffusers' depth. Bubbles are taken to be at half of it, which adds 4.8 % for each metre."""
    altitude: Length = constant(0)
    """The site's height above the sea."""
    beta: Ratio = constant(1)
    """The saturation in this water over that in clean water."""


class Vessel(UnitBlock):
    """The keys that tanks and SBRs share."""

    initial: dict[Name, Formula] = {}
    """Concentrations at the start. The others are zero."""
    measured: dict[Name, Concentration] = {}
    """The solids at time zero, such as `{TSS: 3500}`, to which the starting sludge is scaled."""
    fixed: dict[Name, Formula] = {}
    """Concentrations that are held from outside, such as `{S_O: 2}`."""
    doses: dict[Name, Formula] = {}
    """Mass flows that add no volume, such as `{S_NH: 40 kg/d}`."""
    parameters: dict[Name, Formula] = {}
    """The model's parameters that differ here."""
    reactions: bool = True
    """`false` for a tank that only mixes."""
    kla: Rate | None = None
    """The oxygen transfer coefficient, such as `240 1/d` or a loop's name."""
    air_flow: Flow | None = None
    """Or the air, in normal m³ of 299 g O2 each."""
    transfer_efficiency: Ratio | None = None
    """The share of that oxygen that dissolves at zero DO."""
    alpha: Ratio | None = None
    """Gas transfer in this sludge over that in clean water. The keys above are then for clean water."""
    oxygen_saturation: OxygenSaturation | None = None
    """Write `{}` to follow the temperature alone."""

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
    volume: Volume
    """The volume of the water, in all its cells."""
    carriers: Carriers | None = None
    """A simple stand-in for a biofilm."""
    count: int = Field(1, ge=1, le=200)
    """Equal cells in series. They share volume, film and air. Inflows, doses and pulses enter the first."""
    biofilm: Biofilm | None = None
    """A film with diffusion."""
    profiles: bool = False
    """Results show every cell and every layer."""
    pulses: list[TracerPulse] = []
    """For tracer tests."""


class PhaseEnd(Block):
    """The condition on which the PLC ends a phase, and the times between which it may."""

    when: Formula
    """A condition on sensors, set points and the plant's names. It cannot read a controller."""
    earliest: Time
    """The phase takes at least this long."""
    latest: Time | None = None
    """And at most this long; its `duration` unless given."""
    held_for: Time = constant(0)
    """The condition must hold for so long without a break."""


class Phase(Labelled):
    """One phase of an SBR's cycle."""

    duration: Time
    """With `ends`, this is its fixed time, for when the probe is out."""
    ends: PhaseEnd | None = None
    """For a phase that neither fills nor draws."""
    fill: Volume | None = None
    """The volume that is fed in it."""
    air: bool = False
    """The aeration acts only in such phases."""
    draw: bool = False
    """It decants to the minimum volume, and wastes sludge."""


class Layers(Block):
    """Settling in layers, in an SBR."""

    phases: list[Name] = Field(min_length=1)
    """In which the reactor is not stirred."""
    count: int = Field(10, ge=3, le=30)
    """The number of layers."""
    solids: Name = "TSS"
    """The composite that sets the settling speed."""
    settling: Settling = Field(default_factory=Settling)
    """The settling speed."""
    unsettleable: Concentration = constant(5)
    """A concentration of solids."""


class Sbr(Vessel):
    """A sequencing batch reactor."""

    type: Literal["sbr"]
    minimum_volume: Volume
    """The volume after the draw."""
    area: Area
    """It gives the level."""
    sludge_age: Time
    """It sets the solids that are wasted during the draw."""
    phases: dict[Name, Phase] = Field(min_length=2)
    """The phases of a cycle, in their order."""
    layers: Layers | None = None
    """Without them, the decant is free of solids."""
    steps: dict[int, Name] = {}
    """The phase, `hold` or `abort` of each PLC step number; 0 holds and phases count from 1, unless given."""
    step_tag: Address | None = None
    """`Step` unless given, or `NAME.Step` with several SBRs."""
    cycle_tag: Address | None = None
    """The PLC's count of cycles, which a requested dose needs."""


class Sump(UnitBlock):
    """A wet well whose pump starts and stops on the level."""

    type: Literal["sump"]
    pump_flow: Flow
    """The flow while the pump runs."""
    start: Volume
    """The volume of water at which the pump starts."""
    stop: Volume = constant(0)
    """That at which it stops. A run begins here, with the pump off."""
    initial: dict[Name, Formula] = {}
    """Concentrations at the start."""
    running_tag: Address | None = None
    """The PLC's Boolean for the pump's state; `NAME.Running` unless given."""


AnyUnit = Annotated[Tank | Sbr | Sump | Junction | Separator | Settler, Field(discriminator="type")]
