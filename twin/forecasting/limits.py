"""The plant file's limits, and when each member of a forecast first breaks them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.files.expressions import Evaluator, Expression, Symbol, UnknownNameError
from twin.files.schema import names_read
from twin.files.units import DAY, Unit, reporting_unit
from twin.plant.dimensions import lone_slip
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.forecast import ForecastLimitBlock
from twin.runs.closed_loop import signal_names
from twin.world.compiled_plant import CompiledPlant


@dataclass(frozen=True)
class ForecastLimit:
    """A limit that forecasts watch, in g, m³ and d."""

    label: str
    signal: str
    quantity: str  # the name under which its signal is described
    unit: Unit
    low: float
    high: float
    during: str | None
    phase: int | None
    phase_row: str | None  # of the SBR that has this phase
    at_end: bool  # a KPI of the run means little before then
    block: ForecastLimitBlock
    declared: Unit  # of a bare bound

    @property
    def parameters(self) -> set[str]:
        """Those that its bounds read."""
        return names_read(self.block)

    def describe(self, first: Floats, clock: Callable[[float], str], *, is_tested: bool) -> dict[str, Any]:
        """`first` has the days until each member breaks it, or infinity."""
        broken = np.sort(first[np.isfinite(first)])
        likely, early = (broken[int(share * len(broken))] if len(broken) else None for share in (0.5, 0.05))
        bounds = {"at_least": self.low, "at_most": self.high}
        return {
            "signal": self.signal,
            "unit": self.unit.text,
            **{
                key: self.unit.outward(bound) if math.isfinite(bound) else None
                for key, bound in bounds.items()
            },
            "during": self.during,
            "tested": is_tested,
            "probability": len(broken) / len(first),
            "after_s": None if likely is None else round(likely * DAY),
            "time": None if likely is None else clock(likely),
            "earliest": None if early is None else clock(early),
        }


class LimitWatch:
    """One limit over a forecast. `values` has its signal by tick and member, and NaN where it is off.

    `limit` has the bounds that a change has given it last, or else those of the start.
    """

    def __init__(self, limit: ForecastLimit, times: Floats, members: int) -> None:
        self.limit = limit
        self.values = np.full((len(times), members), np.nan)
        self._times = times
        self._bounds = np.full((len(times), 2), (limit.low, limit.high))

    def set_bounds(self, plant: Plant, values: Mapping[str, float], first: int) -> None:
        """From the tick `first` on, its parameters have these values."""
        if not values:
            return
        parameters = {name: replace(plant.parameters[name], value=value) for name, value in values.items()}
        low, high = _bounds(replace(plant, parameters=parameters), self.limit.block, self.limit.declared)
        if first == 0 or (low, high) != tuple(self._bounds[0]):
            self.limit = replace(self.limit, low=low, high=high)
        self._bounds[first:] = low, high

    def first_breaches(self, values: Floats) -> Floats:
        """The days until each member first breaks it, or infinity."""
        is_broken = (values < self._bounds[:, :1]) | (values > self._bounds[:, 1:])
        return np.where(is_broken.any(axis=0), self._times[is_broken.argmax(axis=0)], np.inf)


def fixed_value(plant: Plant, formula: Expression, unit: Unit) -> float:
    """Of a formula that reads parameters alone."""

    def lookup(name: str) -> Symbol:
        if name not in plant.parameters:
            raise UnknownNameError(f'there is no parameter "{name}".{suggest(name, plant.parameters)}')
        return ca.SX(plant.parameters[name].value)

    if problem := lone_slip(formula, unit, {name: one.unit for name, one in plant.parameters.items()}):
        raise formula.error(problem)
    return float(ca.evalf(Graph().value(formula, unit, Evaluator(lookup))))


def value_if_fixed(plant: Plant, formula: Expression, unit: Unit) -> float | None:
    """None for a formula that reads more than parameters, and so has no one value."""
    try:
        return fixed_value(plant, formula, unit)
    except InputError:
        return None


def find_limits(compiled: CompiledPlant) -> dict[str, ForecastLimit]:
    return {name: _limit(compiled, block) for name, block in compiled.plant.file.forecast.limits.items()}


def _limit(compiled: CompiledPlant, block: ForecastLimitBlock) -> ForecastLimit:
    plant = compiled.plant
    name = block.signal
    kpi = plant.file.kpis.get(name)
    known = [*signal_names(compiled), *plant.file.kpis]
    if name not in known:
        raise block.error("signal", f"there is no such signal or KPI.{suggest(name, known)}")
    declared = kpi.unit if kpi else compiled.unit(name)
    low, high = _bounds(plant, block, declared)
    if not low <= high:
        raise block.error("at_least", 'lies above "at_most".')
    during = plant.phase(block.during, block, "during") if block.during else None
    phase, phase_row = (during.place, f"{during.reactor.name}.phase") if during else (None, None)
    shown = declared if kpi else reporting_unit(declared)
    quantity = f"kpi.{name}" if kpi else name
    label = block.label or compiled.describe(quantity).label
    at_end = bool(kpi and kpi.over == "run")
    return ForecastLimit(
        label, name, quantity, shown, low, high, block.during, phase, phase_row, at_end, block, declared
    )


def _bounds(plant: Plant, block: ForecastLimitBlock, declared: Unit) -> tuple[float, float]:
    low = fixed_value(plant, block.at_least, declared) if block.at_least else -math.inf
    high = fixed_value(plant, block.at_most, declared) if block.at_most else math.inf
    return low, high
