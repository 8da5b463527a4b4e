"""A graph, laid out as the engine's arrays."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import casadi as ca
import numpy as np

from twin.engine import System
from twin.files.errors import InputError
from twin.files.expressions import Symbol
from twin.plant.graph import NEVER, Graph, Switch
from twin.plant.rows import RowKind
from twin.plant.schema.file import Numerics

EPSILON = 1e-8  # days; a switch this near is due


@dataclass(frozen=True)
class ArrayLayout:
    """Where each row and output of a graph lies in the engine's arrays.

    The outputs come in named groups. "wait", "tracked" and "jumped" drive the switches.
    """

    system: System
    states: dict[str, int]
    held: dict[str, int]
    groups: dict[str, slice]
    tracked: list[str]
    jumped: list[str]
    kinds: dict[str, RowKind]
    start: ca.Function  # (x, p) → (x, p) at the start, to be repeated until it settles
    check: ca.Function  # (x, p) → for each of `problems`, whether it is absent
    problems: list[InputError]

    def rows_where(self, is_wanted: Callable[[RowKind], object]) -> list[str]:
        """The rows of a kind: the states first, and then the held rows."""
        return [name for name, kind in self.kinds.items() if is_wanted(kind)]

    @cached_property
    def saved(self) -> list[str]:
        """The rows that a checkpoint keeps."""
        return self.rows_where(lambda kind: kind.is_saved)

    @cached_property
    def lowest_flows(self) -> dict[str, str]:
        """Stream → the row that keeps the least flow that it was asked to carry."""
        return {kind.lowest_flow_of: name for name, kind in self.kinds.items() if kind.lowest_flow_of}


def lay_out(graph: Graph, outputs: Mapping[str, Iterable[Symbol]], numerics: Numerics) -> ArrayLayout:
    groups = {name: list(group) for name, group in outputs.items()}
    switches = [make() for make in graph.switches]
    tracked = {name: make() for name, make in graph.trackers.items()}
    jumped = _jumps(graph, switches, tracked)
    groups |= {"tracked": list(tracked.values()), "jumped": list(jumped.values())}
    groups["wait"] = [reduce(ca.fmin, (switch.wait for switch in switches), ca.SX(NEVER))]
    states = {name: row for name, row in graph.rows.items() if row.rate}
    held = {name: row for name, row in graph.rows.items() if not row.rate}
    x, p = (_column(row.symbol for row in rows.values()) for rows in (states, held))
    rates = _column(row.rate() for row in states.values() if row.rate)
    y = _column(value for group in groups.values() for value in group)
    atol = np.array([numerics.atol if row.controlled else np.inf for row in states.values()])
    ends = np.cumsum([len(group) for group in groups.values()]).tolist()
    initial = [_column(row.initial() for row in rows.values()) for rows in (states, held)]
    checks = graph.checks + graph.last_checks
    return ArrayLayout(
        System(x, p, rates, y, numerics.rtol, atol),
        {name: index for index, name in enumerate(states)},
        {name: index for index, name in enumerate(held)},
        {name: slice(end - len(group), end) for (name, group), end in zip(groups.items(), ends, strict=True)},
        list(tracked),
        list(jumped),
        {name: row.kind for name, row in (states | held).items()},
        ca.Function("start", [x, p], initial),
        ca.Function("check", [x, p], [_column(holds() for holds, _ in checks)]),
        [problem for _, problem in checks],
    )


def _jumps(graph: Graph, switches: list[Switch], tracked: dict[str, Symbol]) -> dict[str, Symbol]:
    """Each row after the first switch that is due; a member with none due keeps its values."""
    names = dict.fromkeys(name for switch in switches for name in switch.updates)
    values = {name: tracked.get(name, graph.rows[name].symbol) for name in names}
    none_before = ca.SX(1)
    for switch in switches:
        due = switch.wait <= EPSILON
        for name, update in switch.updates.items():
            values[name] = ca.if_else(ca.logic_and(due, none_before), update, values[name])
        none_before = ca.logic_and(none_before, ca.logic_not(due))
    return values


def _column(values: Iterable[Symbol]) -> Symbol:
    return ca.densify(ca.vertcat(ca.SX(0, 1), *values))
