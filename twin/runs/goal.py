"""What a search aims at: the least mean of one KPI, within limits that hold with a probability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from twin.engine.system import Floats
from twin.runs.results.result import ensemble_mean

Kpis = Mapping[
    str, Floats
]  # each has a row for each candidate and a column for each member; NaN if it failed


@dataclass(frozen=True)
class KpiBound:
    """A limit on a KPI, which a share of the members must keep. A member that failed breaks it."""

    low: float = -math.inf
    high: float = math.inf
    probability: float = 1.0

    def share(self, values: Floats) -> Floats:
        """Of the members that keep it, for each candidate."""
        kept: Floats = ((values >= self.low) & (values <= self.high)).mean(axis=1)
        return kept

    def breach(self, values: Floats) -> Floats:
        """0 where it holds. Else the share of members that is missing, plus how far off the worst is."""
        size = max((abs(end) for end in (self.low, self.high) if math.isfinite(end)), default=0) or 1
        excess = np.maximum(self.low - values, values - self.high) / size
        needed = max(math.ceil(self.probability * values.shape[1] - 1e-9), 1)
        last = np.sort(np.nan_to_num(excess, nan=1e9), axis=1)[:, needed - 1]
        breach: Floats = np.where(last > 0, last + self.probability - self.share(values), 0)
        return breach


@dataclass(frozen=True)
class Goal:
    """The KPI that a search makes least or most, and the limits that it must keep."""

    kpi: str
    bounds: Mapping[str, KpiBound] = field(default_factory=dict)
    maximize: bool = False

    def judge(self, kpis: Kpis) -> tuple[Floats, Floats]:
        """For each candidate its cost, and its breach of the limits."""
        values = kpis[self.kpi]
        cost = np.nan_to_num(ensemble_mean(values) * (-1 if self.maximize else 1), nan=math.inf)
        # Or a candidate would gain by making its dearest members fail.
        may_fail = min((1 - bound.probability for bound in self.bounds.values()), default=0)
        breach = np.maximum((~np.isfinite(values)).mean(axis=1) - may_fail - 1e-9, 0)
        for name, bound in self.bounds.items():
            breach += bound.breach(kpis[name])
        return cost, breach
