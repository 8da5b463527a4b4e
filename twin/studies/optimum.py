"""What an optimisation hands back."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from twin.engine.system import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class LimitResult:
    """How a limit fared: `share` of the members kept it, and `probability` was asked for."""

    at_least: float | None
    at_most: float | None
    probability: float
    share: float
    met: bool


@dataclass(frozen=True)
class Case:
    """One search of the table. If it is not `feasible`, `values` are the nearest miss."""

    given: dict[str, float]
    values: dict[str, float]
    kpis: dict[str, float]
    feasible: bool


@dataclass(frozen=True)
class Optimum:
    """The result of `optimize`.

    Parameters are in the units of their declaration, and KPIs are means over the members.

    `load_plant(plant, [scenario], best)` gives the plant at the optimum. If the limits cannot be met, it is
    not `feasible`, and the values are those that come nearest.
    """

    scenario: str | None
    best: dict[str, Any]  # dotted path → value
    kpis: dict[str, float]
    baseline_kpis: dict[str, float] = field(repr=False)
    feasible: bool
    values: dict[str, float] = field(repr=False)  # of the parameters that were varied
    baseline: dict[str, float] = field(repr=False)
    limits: dict[str, LimitResult] = field(repr=False)
    cases: list[Case] = field(repr=False)
    run: dict[str, Any] = field(repr=False)  # "for", "mean_from", "members" and "seed"
    units: dict[str, str] = field(repr=False)  # of the parameters
    kpi_units: dict[str, str] = field(repr=False)
    trials: dict[str, dict[str, Floats]] = field(repr=False)  # "parameters", "kpis" and "limits"
    plot: list[str] = field(repr=False)

    def to_pandas(self) -> "pd.DataFrame":
        """Every candidate that was run, the best first, in the groups "parameters", "kpis" and "limits"."""
        import pandas as pd

        columns = {(group, name): row for group, rows in self.trials.items() for name, row in rows.items()}
        return pd.DataFrame(columns).rename_axis("rank")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = ("scenario", "best", "kpis", "baseline_kpis", "baseline", "feasible")
        limits = {name: asdict(kept) for name, kept in self.limits.items()}
        table = [asdict(case) for case in self.cases]
        return {key: getattr(self, key) for key in plain} | {"limits": limits, "table": table} | self.run
