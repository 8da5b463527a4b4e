"""The clock on which a batch dose's start counts: that of its SBR's cycle, or one that a phase starts."""

import casadi as ca

from controllers.logic import every
from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.units.reactors import DosePhases

NOT_YET = -1.0  # days on a clock whose phase is still to come


def clock_name(dose: str, phases: DosePhases) -> str:
    return f"{dose}.clock" if phases.counts_from else f"{phases.reactor.name}.cycle_time"


def add_dose_clock(graph: Graph, dose: str, phases: DosePhases) -> list[str]:
    """Returns the rows that each new cycle clears.

    Where the dose's phases may shift, two more names tell where they lie on this clock: `NAME.opened`, when
    the first began, or now if it has not; and `NAME.sure_until`, before which the last cannot end.
    """
    reactor = phases.reactor.name
    rows = []

    def own(part: str) -> Symbol:
        return graph[f"{reactor}.{part}"]

    def time_since(row: str, place: int) -> Symbol:
        rows.append(row)
        return graph.tally(row, lambda: every(own("hold") == 0, own("phase") >= place))

    def clock() -> Symbol:
        return graph[clock_name(dose, phases)]

    def sure_until() -> Symbol:
        left = ca.SX(0)
        for place, key in enumerate(phases.reactor.block.phases):
            if phases.counts_from <= place <= phases.last:
                spent = ca.if_else(own("phase") == place, own("phase_time"), 0)
                left += ca.if_else(own("phase") <= place, ca.fmax(own(f"phase.{key}.least") - spent, 0), 0)
        return ca.fmax(clock(), 0) + left

    if phases.counts_from:
        counted = time_since(f"{dose}.time_counted", phases.counts_from)
        graph.define(
            f"{dose}.clock", lambda: ca.if_else(own("phase") >= phases.counts_from, counted, NOT_YET)
        )
    if phases.may_shift:
        is_open_for = time_since(f"{dose}.time_open", phases.first)
        graph.define(f"{dose}.opened", lambda: clock() - is_open_for)
        graph.define(f"{dose}.sure_until", sure_until)
    return rows
