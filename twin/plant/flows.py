"""Flows, solved from the layout.

Every stream has a name, and under it a flow and concentrations: an influent's own name, `UNIT.out` for what
the branches leave of a unit's flow, and `UNIT.BRANCH`.

No water runs backwards. A flow that would be negative is held at zero, and the row `lowest.STREAM` keeps how
far below it would have gone: a simulation stops on that, and a model that follows a plant tells of it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import casadi as ca

from twin.files.descriptions import label_of
from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.schema import Block
from twin.files.units import parse_unit, times
from twin.plant.graph import Graph, Maker
from twin.plant.loading import Plant
from twin.plant.rows import RowKind
from twin.plant.schema.units import Sbr, Sump

ENDLESS = 1e12  # m³/d
NO_FLOW = 1e-6  # m³/d; less than this below zero is rounding
_TAKEN = ("out", "load", "rate", "content", "leak", "removed", "held", "stripped", "film", "leaving")


@dataclass(frozen=True)
class Stream:
    """A flow from an influent or a unit, to another unit or out of the plant."""

    name: str
    to: str | None
    follows: str | None  # the unit of whose inflow this stream is a share
    block: Block


def streams_of(plant: Plant) -> list[Stream]:
    streams = [Stream(name, block.to, None, block) for name, block in plant.file.influents.items()]
    for name, unit in plant.file.units.items():
        follows = None if isinstance(unit, Sbr | Sump) else name
        streams.append(Stream(f"{name}.out", unit.to, follows, unit))
        for key, branch in unit.branches.items():
            if key in _TAKEN or key in plant.model.file.components:
                raise branch.error((), "this name is taken. Choose another for the branch.")
            streams.append(Stream(f"{name}.{key}", branch.to, name if branch.fraction else None, branch))
    return streams


def _forwards(make: Maker) -> Symbol:
    """Never negative. fmax would hide a flow that is no number, and if_else would spread into every load."""
    flow = make()
    return flow - ca.fmin(flow, 0)


class Flows:
    """Defines the flow and the loads into each unit, and the flow of each stream that leaves one."""

    def __init__(self, graph: Graph, plant: Plant) -> None:
        self._graph = graph
        self._units = plant.file.units
        self.streams = streams_of(plant)
        self._balances: dict[str, Symbol] = {}  # of the units in a loop
        is_driven = any(sensor.drives for sensor in plant.file.sensors.values())
        self._metered = list(plant.file.influents) if is_driven else []
        for name in self._metered:
            self._watch(name, partial(graph.__getitem__, f"{name}.flow"))
        for stream in self.streams:
            if stream.to and stream.to not in self._units:
                raise stream.block.error("to", f"there is no such unit.{suggest(stream.to, self._units)}")
        for name in self._units:
            self._refuse_closed_loop(name)
            self._define(name)
            for part, component in plant.model.file.components.items():
                graph.define(f"{name}.load.{part}", partial(self._load, name, part))
                label = f"{label_of(part, component)} load on {graph.label(name)}"
                graph.describe(f"{name}.load.{part}", label, times(component.unit, "m3/d"))

    def _define(self, name: str) -> None:
        graph = self._graph
        unit = self._units[name]
        flow = parse_unit("m3/d")
        graph.define(f"{name}.flow", partial(self._inflow, name), flow, shown=True)
        graph.describe(f"{name}.flow", f"Flow into {graph.label(name)}")
        graph.describe(f"{name}.out.flow", f"Flow out of {graph.label(name)}", flow)
        for key in unit.branches:
            graph.describe(f"{name}.{key}.flow", f"{graph.label(f'{name}.{key}')} flow", flow)
        wanted = {f"{name}.{key}": partial(self._branch, name, key) for key in unit.branches}
        if not isinstance(unit, Sbr | Sump):
            wanted[f"{name}.out"] = partial(self._remainder, name)
        for stream, make in wanted.items():
            shown = not stream.endswith(".out")
            if unit.branches:
                graph.define(f"{stream}.flow", partial(_forwards, make), flow, shown=shown)
                self._watch(stream, partial(self._unbounded, name, make))
            else:
                graph.define(f"{stream}.flow", make, flow, shown=shown)

    def _watch(self, stream: str, make: Maker) -> None:
        kind = RowKind(resets_on_fork=True, lowest_flow_of=stream)
        lowest = self._graph.held(f"lowest.{stream}", kind=kind)
        self._graph.trackers[f"lowest.{stream}"] = lambda: ca.fmin(lowest, make())

    def _unbounded(self, name: str, make: Callable[[Symbol], Symbol]) -> Symbol:
        """A stream's flow as the balance of its unit gives it."""
        inflow = self._graph[f"{name}.flow"]
        return make(self._balances.get(name, inflow))

    def _carried(self, stream: Stream) -> Symbol:
        flow = self._graph[f"{stream.name}.flow"]
        return ca.fmax(flow, 0) if stream.name in self._metered else flow

    def _into(self, name: str) -> list[Stream]:
        return [stream for stream in self.streams if stream.to == name]

    def _load(self, name: str, part: str) -> Symbol:
        graph = self._graph
        return sum(self._carried(stream) * graph[f"{stream.name}.{part}"] for stream in self._into(name))

    def _branch(self, name: str, key: str, inflow: Symbol = None) -> Symbol:
        branch = self._units[name].branches[key]
        if branch.flow:
            return self._graph.value(branch.flow)
        assert branch.fraction
        return self._graph.value(branch.fraction) * (
            self._graph[f"{name}.flow"] if inflow is None else inflow
        )

    def _remainder(self, name: str, inflow: Symbol = None) -> Symbol:
        inflow = self._graph[f"{name}.flow"] if inflow is None else inflow
        return inflow - sum(
            _forwards(partial(self._branch, name, key)) if branch.flow else self._branch(name, key, inflow)
            for key, branch in self._units[name].branches.items()
        )

    def _inflow(self, name: str) -> Symbol:
        """Where shares of flow go round a loop, its units' balances are solved together."""
        loop = [other for other in self._units if other in self._reach(name) and name in self._reach(other)]
        if not loop:
            return sum(map(self._carried, self._into(name)))
        unknown = ca.SX.sym("inflow", len(loop))

        def flow(stream: Stream) -> Symbol:
            if stream.follows not in loop:
                return self._carried(stream)
            inflow = unknown[loop.index(stream.follows)]
            key = stream.name.partition(".")[2]
            if key == "out":
                return self._remainder(stream.follows, inflow)
            return self._branch(stream.follows, key, inflow)

        excess = unknown - ca.vertcat(*(sum(map(flow, self._into(unit))) for unit in loop))
        outside = -ca.substitute(excess, unknown, ca.SX.zeros(len(loop)))
        balance = ca.solve(ca.jacobian(excess, unknown), outside)[loop.index(name)]
        self._balances[name] = balance
        # An endless flow stays as it is, for the check of closed loops.
        return ca.if_else(ca.logic_and(balance < 0, balance > -ENDLESS), 0, balance)

    def _reach(self, name: str) -> set[str | None]:
        """The units that receive a share of this unit's flow; None stands for leaving the plant."""
        reached: set[str | None] = set()
        waiting = [name]
        while waiting:
            source = waiting.pop()
            new = {stream.to for stream in self.streams if stream.follows == source} - reached
            reached |= new
            waiting += filter(None, new)
        return reached

    def _refuse_closed_loop(self, name: str) -> None:
        reached = self._reach(name)
        if name not in reached:
            return
        loop = {other for other in reached if other and name in self._reach(other)}
        streams = ", ".join(one.name for one in self.streams if one.follows in loop and one.to in loop)
        problem = self._units[name].error(
            "to",
            f"the flow round {streams} cannot be solved, since no surplus can leave. "
            'Make one of these streams a branch with a "flow".',
        )
        if reached == loop:
            raise problem
        # Fractions that add up to 1 close a loop too.
        self._graph.checks.append((lambda: ca.fabs(self._graph[f"{name}.flow"]) < ENDLESS, problem))
