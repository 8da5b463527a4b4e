"""An approved plan on its way into the operators' record, and back after a restart."""

import math
import zlib

from twin.control.objective import ranges
from twin.following.live_model import LiveModel
from twin.following.state import nan_if_none, shown
from twin.scheduling.accepted_plan import AcceptedPlan
from twin.scheduling.propose import Proposal
from twin.scheduling.schedule import Plan


def kept_plan(live_model: LiveModel, plan: Plan, approved_by: str, basis: str) -> AcceptedPlan:
    assert plan.proposal
    moment = live_model.moment
    return AcceptedPlan(
        id=plan.id,
        cycle=plan.cycle,
        begins=moment(plan.begins),
        expires=moment(plan.expires),
        made=moment(plan.made),
        is_in_force=plan.status == "active",
        approved_by=approved_by,
        text=plan.text,
        values=plan.proposal.values,
        expected={name: (shown(own), shown(other)) for name, (own, other) in plan.proposal.expected.items()},
        unmet=plan.proposal.unmet,
        basis=basis,
        on_recipe={name: shown(value) for name, value in plan.proposal.on_recipe.items()},
        gives={name: list(map(shown, amounts)) for name, amounts in plan.proposal.gives.items()},
    )


def resumed_plan(live_model: LiveModel, kept: AcceptedPlan) -> Plan:
    """Of its proposal, only what acts or is shown has been kept."""
    begins, expires, made = map(live_model.time_at, (kept.begins, kept.expires, kept.made))
    expected = {name: (nan_if_none(own), nan_if_none(other)) for name, (own, other) in kept.expected.items()}
    proposal = Proposal(
        kept.values,
        expected,
        (math.nan, math.nan),
        kept.unmet,
        is_better=True,
        has_effect=True,
        simulated=0,
        on_recipe={name: nan_if_none(value) for name, value in kept.on_recipe.items()},
        gives={name: list(map(nan_if_none, amounts)) for name, amounts in kept.gives.items()},
    )
    return Plan(
        kept.id,
        kept.cycle,
        begins,
        expires,
        "active" if kept.is_in_force else "ready",
        kept.text,
        proposal,
        made=made,
        approved_by=kept.approved_by,
    )


def basis_of(live_model: LiveModel) -> str:
    """What a plan rests on in the plant file, so that it does not outlast an edit of that."""
    plant = live_model.plant
    if not (block := plant.file.scheduler):
        return ""
    values = sorted((name, f"{parameter.value:.9g}") for name, parameter in plant.parameters.items())
    return f"{zlib.crc32(repr([values, ranges(plant, block), block.at, block.every]).encode()):08x}"
