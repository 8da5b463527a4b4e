"""The summary of the members' outcomes as a result: means, quantiles, and what drives the KPIs."""

import logging
from collections.abc import Mapping

import numpy as np

from twin.engine.system import Floats
from twin.files.units import reporting_unit
from twin.runs.results.drivers import rank_drivers
from twin.runs.results.highlights import highlights
from twin.runs.results.negatives import warn_of_negatives
from twin.runs.results.outcomes import MemberOutcomes
from twin.runs.results.panel_choice import banded_signals
from twin.runs.results.result import LEVELS, Result, ensemble_mean, finite, quantiles
from twin.world.compiled_plant import CompiledPlant

log = logging.getLogger(__name__)


def summarise(
    compiled: CompiledPlant,
    outcome: MemberOutcomes,
    drawn: Mapping[str, Floats] | None = None,
    *,
    is_steady: bool = False,
) -> Result:
    """`drawn` are the members' parameter values. If every member failed, the first one's error is raised."""
    plant = compiled.plant
    several = outcome.members > 1
    drawn = drawn or {}
    if len(outcome.failed) == outcome.members:
        raise outcome.failed[0]
    if outcome.failed:
        _warn_of_failures(compiled, outcome, drawn)
    _warn_of_guard(compiled, outcome.altered)
    _warn_of_missed_doses(compiled, outcome.missed)
    warn_of_negatives(compiled, outcome.negative)
    own_units = {name: plant.parameters[name].unit.outward(row) for name, row in drawn.items()}
    return Result(
        _means(outcome.final),
        _means(outcome.mean),
        _means(outcome.kpis),
        {name: reporting_unit(compiled.unit(name)).text for name in outcome.final},
        {name: kpi.unit.text for name, kpi in plant.file.kpis.items()},
        outcome.times,
        outcome.series(),
        highlights(compiled),
        members=outcome.members,
        failed={member: str(error) for member, error in outcome.failed.items()},
        bands=_bands(outcome, banded_signals(compiled)) if outcome.trace_every else {},
        quantiles=_quantiles(outcome.final) if several else {},
        kpi_quantiles=_quantiles(outcome.kpis) if several else {},
        drivers=rank_drivers(drawn, outcome.kpis),
        by_member={
            "parameters": own_units,
            "kpis": outcome.kpis,
            "final": outcome.final,
            "mean": outcome.mean,
        },
        _plant=plant,
        _is_steady=is_steady,
    )


def _means(rows: Mapping[str, Floats]) -> dict[str, float]:
    return finite(rows, ensemble_mean(np.array(list(rows.values())))) if rows else {}


def _quantiles(rows: Mapping[str, Floats]) -> dict[str, dict[str, float]]:
    levels = quantiles(np.array(list(rows.values()))).T if rows else ()
    return {name: own for name, row in zip(rows, levels, strict=True) if (own := finite(LEVELS, row))}


def _bands(outcome: MemberOutcomes, names: list[str]) -> dict[str, Floats]:
    return {
        name: np.vstack([outcome.trace_times, quantiles(outcome.traces[:, row])])
        for row, name in enumerate(names)
    }


def _warn_of_guard(compiled: CompiledPlant, altered: Mapping[str, int]) -> None:
    for name, count in altered.items():
        label = compiled.describe(name).label
        if count and compiled.describe(name).is_on_off:
            log.warning("A most time moved %s against its request, %d times in all.", label, count)
        elif count:
            log.warning(
                "The guard cut %d of the requests to %s down to that actuator's limits.", count, label
            )


def _warn_of_missed_doses(compiled: CompiledPlant, missed: Mapping[str, int]) -> None:
    for name, count in missed.items():
        if count:
            log.warning(
                "In %s, %s was not given as requested. A dose needs a working pump, a request that is known "
                "by its start, and time to run in its phases.",
                "1 cycle" if count == 1 else f"{count} cycles",
                compiled.describe(name).label,
            )


def _warn_of_failures(compiled: CompiledPlant, outcome: MemberOutcomes, drawn: Mapping[str, Floats]) -> None:
    first = min(outcome.failed)
    described = [(compiled.describe(name), row[first]) for name, row in drawn.items()]
    values = [f"{own.label} = {own.spell(value, 4)}" for own, value in described]
    log.warning(
        "%d of %d members failed, and are left out of every mean and quantile. The first is member %d%s: %s",
        len(outcome.failed),
        outcome.members,
        first,
        f" ({'; '.join(values)})" if 0 < len(values) <= 8 else "",
        outcome.failed[first],
    )
