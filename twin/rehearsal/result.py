"""What a rehearsal found: for each fault, when it was caught and what it did to the plant."""

import math
from dataclasses import dataclass, field
from typing import Any

from twin.engine.system import Floats


@dataclass(frozen=True)
class RehearsedCase:
    """One case of a rehearsal, counted from the fault's start. Numbers are in the units of `Rehearsal`."""

    name: str  # as in "nox stuck at zero"
    label: str
    caught_after_s: float | None  # None if no alarm named the sensor or the actuator
    fell_back_on: list[str]  # what control ran on meanwhile, the longest first
    kpis: dict[str, float]
    time_over_s: dict[str, float]  # for each of the plant's forecast limits
    used: dict[str, float]  # for each actuator, the amount that it gave, or the mean of a set point
    harm: float  # beside the healthy run: the share of time over limits, plus that by which use differs
    series: Floats = field(repr=False)  # the true signals, a row for each tick

    def to_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key != "series"}
        return plain | {
            "kpis": {name: value if math.isfinite(value) else None for name, value in self.kpis.items()}
        }


@dataclass(frozen=True)
class Rehearsal:
    """The result of `rehearse`.

    `cases` has the healthy run, the PLC's recipe, and then the faults, the worst first.
    """

    span: str
    cases: list[RehearsedCase]
    kpi_units: dict[str, str]
    used_units: dict[str, str]
    signal_units: dict[str, str]  # of the columns of each case's `series`
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "for": self.span,
            "cases": [case.to_dict() for case in self.cases],
            "kpi_units": self.kpi_units,
            "used_units": self.used_units,
            "notes": self.notes,
        }
