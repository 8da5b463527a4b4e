"""A plan as the service's state shows it, in the operator's units and on the plant's clock."""

import math

from twin.following.live_model import LiveModel
from twin.following.state import shown
from twin.live.state import ExpectedKpi, PlannedValue, PlanSummary
from twin.scheduling.schedule import Plan


def summary_of(live_model: LiveModel, plan: Plan) -> PlanSummary:
    plant = live_model.plant
    kpis = plant.file.kpis
    proposal = plan.proposal
    values = {}
    expects = {}
    gives = {}
    if proposal:
        for name, value in proposal.values.items():
            unit = plant.parameters[name].unit
            values[name] = PlannedValue(shown(value, unit), unit.text)
        for name, (planned, ordinary) in proposal.expected.items():
            if name in kpis:
                recipe = shown(proposal.on_recipe.get(name, math.nan))
                expects[name] = ExpectedKpi(shown(planned), shown(ordinary), kpis[name].unit.text, recipe)
        for name in (name for name in plant.file.actuators if name in proposal.gives):
            unit = plant.file.actuators[name].unit
            own, other, *rest = (shown(amount, unit) for amount in proposal.gives[name])
            gives[name] = ExpectedKpi(own, other, unit.text, *rest)
    return PlanSummary(
        id=plan.id,
        status=plan.status,
        cycle=plan.cycle,
        begins=live_model.iso_time(plan.begins),
        until=live_model.iso_time(plan.expires),
        text=plan.text,
        values=values,
        expects=expects,
        unmet=tuple(proposal.unmet) if proposal else (),
        seconds=plan.seconds,
        gives=gives,
        approved_by=plan.approved_by,
    )
