"""A plan that an operator has accepted, as it is kept over a restart."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class AcceptedPlan:
    """Its times are epoch seconds on the plant's clock, so that they outlast the model's."""

    id: int
    cycle: int | None
    begins: float
    expires: float
    made: float
    is_in_force: bool
    approved_by: str
    text: str
    values: dict[str, float]  # in g, m³ and d
    expected: dict[str, tuple[float | None, float | None]]
    unmet: dict[str, float]
    basis: str  # a digest of the parameters and the search's bounds, on which it was worked out
    on_recipe: dict[str, float | None] = field(default_factory=dict)
    gives: dict[str, list[float | None]] = field(default_factory=dict)
