"""What a report is made from, and a trial of the twin against the PLC's recipe."""

from typing import Self

from pydantic import Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Amount, Formula, Name, PhaseName, Quantity, Span
from twin.files.schema import Block


class Stripping(Block):
    """The sensors from which the N2O that air strips from one tank is worked out."""

    probe: Name  # of dissolved N2O
    kla: Name  # of oxygen
    level: Name | None = None  # an SBR needs it
    uncertainty: Quantity = Amount(0.2)  # of calibration and transfer, at about 95 %


class ReportLimit(Labelled):
    """A limit on a sensor, of which a report gives the time within it."""

    at_least: Formula | None = None
    at_most: Formula | None = None
    during: list[PhaseName] = []  # an SBR's phases; always unless given

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if not (self.at_least or self.at_most):
            raise ValueError('give "at_least" or "at_most".')
        return self


class LinePair(Labelled):
    """One figure of both lines. Each is a KPI of a cycle or a day, a sensor, an actuator or a signal."""

    test: str
    reference: str


class Lines(Block):
    """A comparison of a test line with the reference line beside it."""

    block: Span = Field(1.0, ge=1 / 24)  # of time, which gives one difference
    compare: dict[Name, LinePair] = Field(min_length=1)


class ReportBlock(Block):
    """The signals and limits that `twin report` uses."""

    n2o_emission: Name | None = None  # a signal; the one of this name unless given
    nitrogen_load: Name | None = None  # a signal; n_in unless given
    n2o_measured: Stripping | None = None
    energy: Name | None = None  # a KPI that is a total; energy_kwh unless given
    limits: dict[Name, ReportLimit] = {}  # by sensor
    lines: Lines | None = None


class TrialBlock(Block):
    """A trial in which the twin and the PLC's recipe take turns."""

    block: Span = Field(3.0, ge=1 / 24)
    wash_in: Span = 1.0  # left out at the start of each block
    start: str | None = None
    pairs: int | None = Field(None, ge=1, le=10_000)  # of blocks; without end unless given
    seed: int = Field(0, ge=0)
    actuators: list[Name] | None = Field(None, min_length=1)  # all in control unless given

    @model_validator(mode="after")
    def _leaves_time_to_measure(self) -> Self:
        if self.wash_in >= self.block:
            raise ValueError('"wash_in" must be shorter than "block". It is 1 d unless given.')
        if self.pairs and not self.start:
            raise ValueError('"pairs" are counted from "start", which is missing.')
        return self
