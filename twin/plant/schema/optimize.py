"""What `twin optimize` looks for."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Name, Quantity, Span, to_amount
from twin.files.schema import Block
from twin.files.units import PLAIN

MOST_CASES = 100


def _to_share(value: object) -> float:
    share = round(to_amount(value).inward(PLAIN), 12)
    if not 0 < share <= 1:
        raise ValueError('a probability is more than 0 and at most 1. Write it as 0.95 or "95 %".')
    return share


Probability = Annotated[float, BeforeValidator(_to_share), WithJsonSchema({"type": ["number", "string"]})]


class KpiLimit(Labelled):
    """A limit that a search must keep."""

    at_least: Quantity | None = None
    at_most: Quantity | None = None
    probability: Probability = 1.0  # the share of the members that must keep it

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if not (self.at_least or self.at_most):
            raise ValueError('give "at_least", "at_most" or both.')
        return self


class CaseTable(Block):
    """A table of searches. The search is repeated for every combination of these values."""

    by: dict[str, Annotated[list[Quantity], Field(min_length=1)]] = Field(
        min_length=1
    )  # parameters, or "for"
    members: int | None = Field(None, ge=1)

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

    scenario: str | None = None  # one that reads the parameters, and has the KPIs
    minimize: Name | None = None
    maximize: Name | None = None
    vary: dict[Name, tuple[Quantity, Quantity]] = Field(min_length=1, max_length=20)
    limits: dict[Name, KpiLimit] = {}  # on KPIs
    span: Span | None = Field(None, alias="for", gt=0)  # of each run; without it, the steady state counts
    mean_from: Span | None = None
    members: int = Field(1, ge=1)
    baseline: dict[Name, Quantity] = {}  # where it differs from the scenario's own values
    candidates: int = Field(32, ge=4, le=4096)  # in each round
    rounds: int = Field(12, ge=1, le=200)  # at most
    table: CaseTable | None = None
    plot: list[Name] = Field([], max_length=6)  # KPIs: the first runs across, and each other has a panel

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if len(self.plot) == 1:
            raise ValueError('"plot" takes two KPIs or more.')
        if (self.minimize is None) == (self.maximize is None):
            raise ValueError('give either "minimize" or "maximize", with the name of a KPI.')
        if self.mean_from is not None and not (self.span and self.mean_from < self.span):
            raise ValueError('"mean_from" must come before the end of the run, "for".')
        return self
