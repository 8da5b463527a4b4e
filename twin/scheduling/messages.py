"""A plan in plain words, and the reasons not to believe one."""

import math

from twin.control.objective import bounds, ranges, tolerated_errors, unit_of
from twin.files.units import Unit, format_span
from twin.forecasting.scoring import Scorekeeper
from twin.plant.loading import Plant
from twin.plant.schema.scheduler import Scheduler
from twin.scheduling.propose import Proposal

RECENT = 1.0  # days of forecasts that are judged
FEWEST = 3  # forecasts


def describe(plant: Plant, block: Scheduler, proposal: Proposal) -> str:
    units = {name: plant.parameters[name].unit for name in proposal.values}
    values = [f"{n} {_amount(units[n].outward(value), units[n])}" for n, value in proposal.values.items()]
    figures = [
        f"{name} {_amount(own, plant.file.kpis[name].unit)} ({_amount(ordinary)})"
        for name, (own, ordinary) in proposal.expected.items()
        if name in plant.file.kpis
    ]
    period = "a cycle" if block.at else f"over {format_span(block.horizon)}"
    gain = proposal.total[1] - proposal.total[0]
    sentences = [
        f"{', '.join(values)}.",
        f"Expected {period}, with the ordinary controller's in brackets: {', '.join(figures)}.",
        f"Over {format_span(block.horizon)}, with penalties and the price of what is then left, it costs "
        f"{_amount(abs(gain), plant.file.kpis[block.minimize].unit)} {'less' if gain >= 0 else 'more'}.",
    ]
    return " ".join([*sentences, *(_unmet(plant, block, proposal, name) for name in proposal.unmet)])


def why_implausible(plant: Plant, block: Scheduler, proposal: Proposal) -> str | None:
    """Why a plan is implausible, if it is."""
    for name, (low, high) in ranges(plant, block).items():
        if not low - 1e-9 * (high - low) <= proposal.values[name] <= high + 1e-9 * (high - low):
            return f"{name} lies outside its range"
    if not proposal.has_effect:
        return f"no value of {', '.join(block.vary)} changes {block.minimize}"
    own, ordinary = proposal.expected[block.minimize]
    if ordinary - own > block.max_saving * abs(ordinary):
        return f"it promises {block.minimize} {_amount(own)} against {_amount(ordinary)}, past max_saving"
    return None


def why_untrusted(plant: Plant, block: Scheduler, keeper: Scorekeeper, now: float) -> str | None:
    """Why the model is not fit to plan with, if it is not."""
    scores = {key[1:]: score for key, score in keeper.scores.items()}
    for name, (horizon, most) in tolerated_errors(plant, block).items():
        misses = [o.forecast - o.reading for o in scores[name, horizon].outcomes if o.time > now - RECENT]
        if len(misses) >= FEWEST and (error := math.hypot(*misses) / math.sqrt(len(misses))) > most:
            unit = plant.sensors[name].block.unit
            return (
                f"the last day's forecasts of {name}, {format_span(horizon)} ahead, were off by "
                f"{_amount(error / unit.scale, unit)}, and max_error is {_amount(most / unit.scale)}"
            )
    return None


def _unmet(plant: Plant, block: Scheduler, proposal: Proposal, name: str) -> str:
    unit = unit_of(plant, block, name)
    ends = zip(("least", "most"), bounds(plant, block)[name], strict=True)
    limit = " and ".join(f"at {side} {_amount(end, unit)}" for side, end in ends if math.isfinite(end))
    price = " at a cost below its penalty" if block.limits[name].penalty else ""
    return (
        f"The limit on {name}, {limit}, cannot be met{price}: "
        f"{100 * proposal.unmet[name]:.0f} % of the model's runs break it."
    )


def _amount(value: float, unit: Unit | None = None) -> str:
    number = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number} {unit.text if unit else ''}".strip()
