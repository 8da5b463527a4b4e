"""The orders that accept or reject the scheduler's plan."""

from twin.live.orders import kinds
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope


def approve_plan(scope: OrderScope, order: kinds.ApproveOrder) -> str:
    plan = scope.twin.planner.state()
    if plan and plan.id == order.plan and plan.status == "ready" and plan.approved_by:
        raise NoChange(f"{plan.approved_by} has approved plan {plan.id} already.")
    scope.twin.planner.decide(order.plan, accept=True, by=order.by)
    return f"approved plan {order.plan}."


def reject_plan(scope: OrderScope, order: kinds.RejectOrder) -> str:
    plan = scope.twin.planner.state()
    if plan and plan.id == order.plan and plan.status == "rejected":
        raise NoChange(f"Plan {plan.id} is rejected already.")
    scope.twin.planner.decide(order.plan, accept=False, by=order.by)
    return f"rejected plan {order.plan}."
