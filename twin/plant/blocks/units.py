"""Influents and units."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.files.fields import Area, Concentration, Flow, Formula, Name, Rate, Ratio, Temperature, Time, Volume
from twin.files.schema import Block
from twin.plant.blocks.tags import Address


class Influent(Block):
    to: Name
    flow: Flow
    concentrations: dict[Name, Formula] = {}


class Branch(Block):
    """A side stream. Without `to` it leaves the plant."""

    to: Name | None = None
    flow: Flow | None = None
    fraction: Ratio | None = None  # of the unit's inflow

    @model_validator(mode="after")
    def _has_one_flow(self) -> Self:
        if (self.flow is None) == (self.fraction is None):
            raise ValueError('give either "flow" or "fraction".')
        return self


class UnitBlock(Block):
    to: Name | None = None  # takes what the branches leave
    branches: dict[Name, Branch] = {}
    temperature: Temperature | None = None
    pH: Formula | None = None


class Junction(UnitBlock):
    type: Literal["junction", "outlet"]


class Carriers(Block):
    solids: Name  # a composite of the model
    capacity: Concentration
    softness: Concentration


class Vessel(UnitBlock):
    initial: dict[Name, Formula] = {}
    fixed: dict[Name, Formula] = {}  # concentrations that are held by something outside the model
    doses: dict[Name, Formula] = {}  # mass flows that add no volume
    reactions: bool = True
    kla: Rate | None = None
    air_flow: Flow | None = None
    transfer_efficiency: Ratio | None = None  # share of the air's oxygen that dissolves at zero DO

    @model_validator(mode="after")
    def _has_one_aeration(self) -> Self:
        if self.kla and self.air_flow:
            raise ValueError('give either "kla" or "air_flow".')
        if (self.air_flow is None) != (self.transfer_efficiency is None):
            raise ValueError('"air_flow" and "transfer_efficiency" go together.')
        return self


class Tank(Vessel):
    type: Literal["tank"]
    volume: Volume
    carriers: Carriers | None = None


class Phase(Block):
    duration: Time
    fill: Volume | None = None
    air: bool = False
    draw: bool = False


class Sbr(Vessel):
    type: Literal["sbr"]
    minimum_volume: Volume
    area: Area
    sludge_age: Time
    phases: dict[Name, Phase] = Field(min_length=2)
    steps: dict[int, Name] = {}  # the PLC's step number → a phase, "hold" or "abort"
    step_tag: Address = "Step"
    cycle_tag: Address | None = None


AnyUnit = Annotated[Tank | Sbr | Junction, Field(discriminator="type")]
