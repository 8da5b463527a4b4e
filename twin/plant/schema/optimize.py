"""What `twin optimize` looks for."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin.files.fields import Name, Quantity, Span, to_amount
from twin.files.schema import Block
from twin.files.units import PLAIN
from twin.plant.schema.bounds import Bounded

MOST_CASES = 100


def _to_share(value: object) -> float:
    share = round(to_amount(value).inward(PLAIN), 12)
    if not 0 < share <= 1:
        raise ValueError('a probability is more than 0 and at most 1. Write it as 0.95 or "95 %".')
    return share


Probability = Annotated[float, BeforeValidator(_to_share), WithJsonSchema({"type": ["number", "string"]})]


class KpiLimit(Bounded):
    """A limit that a search must keep."""

    at_least: Quantity | None = None
    """A lower limit, in the KPI's unit."""
    at_most: Quantity | None = None
    """An upper limit."""
    probability: Probability = 1.0
    """The share of the members that must keep it."""


class CaseTable(Block):
    """A table of searches. The search is repeated for every combination of these values."""

    by: dict[str, Annotated[list[Quantity], Field(min_length=1)]] = Field(min_length=1)
    """A list of values for each of some parameters, or for `for`."""
    members: int | None = Field(None, ge=1)
    """For these searches, in place of the block's."""

    @model_validator(mode="after")
    def _is_small(self) -> Self:
        cases = 1
        for values in self.by.values():
            cases *= len(values)
        if cases > MOST_CASES:
            raise ValueError(f"these make {cases:,} searches; the limit is {MOST_CASES}.")
        return self


class Optimize(Block):
    """What `twin optimize` varies, and what it aims at."""

    scenario: str | None = None
    """It is applied first if the plant, as chosen, lacks these parameters or KPIs."""
    minimize: Name | None = None
    """A KPI, whose mean over the members counts."""
    maximize: Name | None = None
    """Or one to maximise."""
    vary: dict[Name, tuple[Quantity, Quantity]] = Field(min_length=1, max_length=20)
    """`[lowest, highest]` for each parameter. Going beyond its `range` gives a warning."""
    limits: dict[Name, KpiLimit] = {}
    """Limits on KPIs, by their names."""
    span: Span | None = Field(None, alias="for", gt=0)
    """The length of each run. Without it, the steady state counts."""
    mean_from: Span | None = None
    """The time from which its KPIs count."""
    members: int = Field(1, ge=1)
    """Draws of the uncertain parameters. Every candidate runs on the same ones."""
    baseline: dict[Name, Quantity] = {}
    """Values to compare the result with, and a first candidate; the scenario's unless given."""
    candidates: int = Field(32, ge=4, le=4096)
    """How many are tried in each round."""
    rounds: int = Field(12, ge=1, le=200)
    """The most rounds that the search takes."""
    table: CaseTable | None = None
    """Repeats the search for several cases."""
    plot: list[Name] = Field([], max_length=6)
    """KPIs for `--plot`, the first along the x axis; the aim and the limits unless given."""

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if len(self.plot) == 1:
            raise ValueError('"plot" takes two KPIs or more.')
        if (self.minimize is None) == (self.maximize is None):
            raise ValueError('give either "minimize" or "maximize", with the name of a KPI.')
        if self.mean_from is not None and not (self.span and self.mean_from < self.span):
            raise ValueError('"mean_from" must come before the end of the run, "for".')
        return self
