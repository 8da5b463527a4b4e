"""A plan in plain words, and the reasons not to believe one."""

import math

from twin.control.objective import bounds, ranges, tolerated_errors
from twin.files.descriptions import Description, label_of
from twin.files.units import Unit, format_span
from twin.forecasting.scoring.scorekeeper import Scorekeeper
from twin.plant.schema.scheduler import Scheduler
from twin.scheduling.propose import TOTAL, Proposal
from twin.world.compiled_plant import CompiledPlant

RECENT = 1.0  # days of forecasts that are judged
FEWEST = 3  # forecasts


def describe(compiled: CompiledPlant, block: Scheduler, proposal: Proposal, *, needs_approval: bool) -> str:
    """Beside what runs without it: the PLC's own recipe if it needs approval, else the ordinary law."""
    on_recipe = proposal.on_recipe if needs_approval else {}
    values = [_setting(compiled.describe(name), value) for name, value in proposal.values.items()]
    figures = [
        _expectation(describe_outcome(compiled, block, name), own, on_recipe.get(name, ordinary))
        for name, (own, ordinary) in proposal.expected.items()
        if name in compiled.plant.file.kpis
    ]
    for name, (own, ordinary, *recipe) in proposal.gives.items():
        actuator = compiled.describe(name)
        amounts = (actuator.unit.outward(amount) for amount in (own, recipe[0] if on_recipe else ordinary))
        figures.append(_expectation(actuator, *amounts))
    rival = "the PLC's own recipe" if on_recipe else "the ordinary controller's"
    period = "a cycle" if block.at else f"over {format_span(block.horizon)}"
    gain = on_recipe.get(TOTAL, proposal.total[1]) - proposal.total[0]
    objective = describe_outcome(compiled, block, block.minimize)
    sentences = [
        f"{'; '.join(values)}.",
        f"Expected {period}, with {rival} in brackets: {'; '.join(figures)}.",
        f"Over {format_span(block.horizon)}, with penalties and the price of what is then left, it costs "
        f"{_amount(abs(gain), objective.unit)} {'less' if gain >= 0 else 'more'}.",
    ]
    return " ".join([*sentences, *(_unmet(compiled, block, proposal, name) for name in proposal.unmet)])


def describe_outcome(compiled: CompiledPlant, block: Scheduler, name: str) -> Description:
    """Of a KPI, or of a limit that has a value of its own."""
    limit = block.limits.get(name)
    if limit and limit.value:
        return Description(label_of(name, limit), limit.unit)
    return compiled.describe(f"kpi.{name}")


def limit_label(compiled: CompiledPlant, block: Scheduler, name: str) -> str:
    return block.limits[name].label or describe_outcome(compiled, block, name).label


def why_implausible(compiled: CompiledPlant, block: Scheduler, proposal: Proposal) -> str | None:
    """Why a plan is implausible, if it is."""
    for name, (low, high) in ranges(compiled.plant, block).items():
        if not low - 1e-9 * (high - low) <= proposal.values[name] <= high + 1e-9 * (high - low):
            return f"{compiled.describe(name).label} lies outside its range"
    objective = describe_outcome(compiled, block, block.minimize)
    if not proposal.has_effect:
        varied = ", ".join(compiled.describe(name).label for name in block.vary)
        return f"no value of {varied} changes {objective.label}"
    own, ordinary = proposal.expected[block.minimize]
    if ordinary - own > block.max_saving * abs(ordinary):
        promise = f"{_amount(own, objective.unit)} against {_amount(ordinary, objective.unit)}"
        return (
            f"it promises {objective.label} = {promise}, a saving of more than {100 * block.max_saving:g} %"
        )
    return None


def why_untrusted(compiled: CompiledPlant, block: Scheduler, keeper: Scorekeeper, now: float) -> str | None:
    """Why the model is not fit to plan with, if it is not. Plans are made on the uncorrected one."""
    scores = {(series.sensor, series.horizon): series.score for series in keeper.series}
    for name, (horizon, most) in tolerated_errors(compiled.plant, block).items():
        recent = scores[name, horizon].since(now - RECENT)
        misses = [one.model - one.reading for one in recent if not keeper.was_misled(one.origin, one.time)]
        if len(misses) >= FEWEST and (error := math.hypot(*misses) / math.sqrt(len(misses))) > most:
            sensor = compiled.describe(name)
            unit = sensor.unit
            return (
                f"the last day's forecasts of {sensor.label}, {format_span(horizon)} ahead, were off by "
                f"{_amount(error / unit.scale, unit)}, and {_amount(most / unit.scale, unit)} is allowed"
            )
    return None


def _setting(parameter: Description, value: float) -> str:
    return f"{parameter.label} = {_amount(parameter.unit.outward(value), parameter.unit)}"


def _expectation(kpi: Description, own: float, ordinary: float) -> str:
    return f"{kpi.label} = {_amount(own, kpi.unit)} ({_amount(ordinary, kpi.unit)})"


def _unmet(compiled: CompiledPlant, block: Scheduler, proposal: Proposal, name: str) -> str:
    unit = describe_outcome(compiled, block, name).unit
    ends = zip(("least", "most"), bounds(compiled.plant, block)[name], strict=True)
    limit = " and ".join(f"at {side} {_amount(end, unit)}" for side, end in ends if math.isfinite(end))
    price = " at a cost below its penalty" if block.limits[name].penalty else ""
    return (
        f"The limit on {limit_label(compiled, block, name)}, {limit}, cannot be met{price}: "
        f"{100 * proposal.unmet[name]:.0f} % of the model's runs break it."
    )


def _amount(value: float, unit: Unit) -> str:
    """Of a value that is in `unit` already."""
    number = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number} {unit.text}".strip()
