"""What a report is made from, and a trial of the twin against the PLC's recipe."""

from typing import Self

from pydantic import Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Amount, Formula, Name, PhaseName, Quantity, Span
from twin.files.schema import Block
from twin.plant.schema.bounds import Bounded


class Stripping(Block):
    """The sensors from which the N2O that air strips from one tank is worked out."""

    probe: Name
    """The sensor of dissolved N2O."""
    kla: Name
    """The sensor of oxygen's kLa."""
    level: Name | None = None
    """The sensor of the level, which an SBR needs."""
    uncertainty: Quantity = Amount(0.2)
    """Your estimate for their calibration and the gas transfer, as a share, at about 95 %."""


class ReportLimit(Bounded):
    """A limit on a sensor, of which a report gives the time within it."""

    at_least: Formula | None = None
    """A lower limit: a number or a parameter."""
    at_most: Formula | None = None
    """An upper limit."""
    during: list[PhaseName] = []
    """The SBR's phases in which it counts; all unless given."""


class LinePair(Labelled):
    """One figure of both lines. Each is a KPI of a cycle or a day, a sensor, an actuator or a signal."""

    test: str
    """Its name in the test line."""
    reference: str
    """Its name in the reference line."""


class Lines(Block):
    """A comparison of a test line with the reference line beside it."""

    block: Span = Field(1.0, ge=1 / 24)
    """The time that gives one difference. Make it longer than a cycle."""
    compare: dict[Name, LinePair] = Field(min_length=1)
    """The figures."""


class ReportBlock(Block):
    """The signals and limits that `twin report` uses."""

    n2o_emission: Name | None = None
    """A signal in a unit such as kg N/d; `n2o_emission` unless given."""
    nitrogen_load: Name | None = None
    """A signal in the same kind of unit; `n_in` unless given."""
    n2o_measured: Stripping | None = None
    """Without it, all N2O is the model's."""
    energy: Name | None = None
    """A KPI that is a total; `energy_kwh` unless given."""
    limits: dict[Name, ReportLimit] = {}
    """Limits on sensors, by their names."""
    lines: Lines | None = None
    """A test line beside a reference."""


class TrialBlock(Block):
    """A trial in which the twin and the PLC's recipe take turns."""

    block: Span = Field(3.0, ge=1 / 24)
    """The length of a turn."""
    wash_in: Span = 1.0
    """Left out at the start of each turn, while the other's effect fades."""
    start: str | None = None
    """A date or a time; at once unless given."""
    pairs: int | None = Field(None, ge=1, le=10_000)
    """After so many pairs of turns, the twin keeps control; without end unless given."""
    seed: int = Field(0, ge=0)
    """Draws the order of the two turns in each pair."""
    actuators: list[Name] | None = Field(None, min_length=1)
    """Those on trial; all in `control` unless given."""

    @model_validator(mode="after")
    def _leaves_time_to_measure(self) -> Self:
        if self.wash_in >= self.block:
            raise ValueError('"wash_in" must be shorter than "block". It is 1 d unless given.')
        if self.pairs and not self.start:
            raise ValueError('"pairs" are counted from "start", which is missing.')
        return self
