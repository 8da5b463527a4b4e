"""KPIs: expressions over sums, means and extremes of a cycle, a day or the run."""

import ast
import math
import zlib
from dataclasses import dataclass, field, replace
from functools import partial

import casadi as ca

from controllers.logic import every, known
from twin.files.expressions import SUMMARIES, Evaluator, Expression, Symbol
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.rows import GIVEN, KpiRows, RowKind
from twin.plant.schema.file import Kpi

N2O_GWP = 273.0  # over 100 years (IPCC, Sixth Assessment Report)
CORRECTING = "period.correcting"  # set while the model settles after its states were rewritten
_CONDITIONS = (ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_AND, ca.OP_OR, ca.OP_NOT)


@dataclass
class _Reading:
    """What one KPI's formula has read so far, by itself and through other KPIs."""

    kpi: str
    values: dict[str, Symbol] = field(default_factory=dict)  # of the KPIs
    shared: set[str] = field(default_factory=set)  # rows of the period
    own: list[str] = field(default_factory=list)  # rows that serve this KPI alone


class KpiPeriod:
    """The KPIs of one kind of period.

    `kpi.NAME` is the result, `kpi.NAME.last` that of the last whole period, `kpi.NAME.now` the one so far.
    `kpi.NAME.late` says that the KPI was written or edited after the period began. It then covers the rest of
    a run, and has no value in a cycle or a day.
    """

    def __init__(self, graph: Graph, plant: Plant, kpis: dict[str, Kpi]) -> None:
        first = next(iter(kpis.values()))
        over = first.over
        self._graph = graph
        self._over = over
        self._name = plant.period_of(first)
        self._reactor = plant.sbr_of(first)
        cycle_of = self._reactor.name if self._reactor else None
        self._kpis = kpis
        self._resets: dict[str, Symbol] = {}
        self._summaries: dict[str, Symbol] = {}
        self._running = RowKind(restarts=True, period=over, cycle_of=cycle_of, resets_on_fork=over == "run")
        result = RowKind(restarts=True, is_kpi_result=True, resets_on_fork=True)
        period = f"period.{self._name}"
        self._began = graph.held(f"{period}.began", lambda: graph["clock.t"], self._running)
        self._number = graph.held(f"{period}.number", self._current if over != "run" else 0, self._running)
        self._whole = graph.held(f"{period}.whole", self._is_at_start, self._running)
        self._closed = graph.held(f"{period}.closed", 0.0, replace(self._running, is_kpi_result=True))
        for name, kpi in kpis.items():
            with graph.declaring("kpis", name):
                graph.define(f"kpi.{name}.now", partial(self._so_far, name))
                graph.held(f"kpi.{name}.late", 0.0, self._running)
                graph.held(f"kpi.{name}.last", math.nan, result)
                graph.held(f"kpi.{name}.sum", 0.0, result)
                graph.held(f"kpi.{name}.count", 0.0, result)
                graph.define(f"kpi.{name}", partial(self._result, name), kpi.unit)
        graph.switches.append(self._on_end)

    def _current(self) -> Symbol:
        if self._reactor:
            return self._graph[self._reactor.cycle_key]
        return ca.floor(self._graph["clock.day"] + 1e-7)

    def _is_at_start(self) -> Symbol:
        reactor = self._reactor
        if reactor and (reactor.varying or not reactor.is_alone):  # time zero may fall anywhere in its cycle
            return self._graph[f"{reactor.name}.cycle_time"] < 1e-6
        return self._graph["clock.day"] - self._current() < 1e-6 if self._over == "day" else 1

    def _so_far(self, name: str) -> Symbol:
        graph = self._graph
        late = graph[f"kpi.{name}.late"]
        reading = _Reading(name)
        value = self._evaluate(name, reading)
        formulas = [self._name, *(ast.unparse(self._kpis[read].value.tree) for read in reading.values)]
        results = [f"kpi.{name}.{part}" for part in ("last", "sum", "count")]
        rows = KpiRows(frozenset([*reading.shared, *results]), (*reading.own, *results), f"kpi.{name}.late")
        graph.held(f"kpi.{name}.formula", zlib.crc32("\n".join(formulas).encode()), RowKind(kpi=rows))
        return value if self._over == "run" else ca.if_else(late, math.nan, value)

    def _evaluate(self, name: str, reading: _Reading) -> Symbol:
        """A KPI that another reads is worked out over the reader's span, which may be the shorter."""

        def lookup(other: str) -> Symbol:
            if other == name or other not in self._kpis:
                return self._graph[other]
            self._graph[f"kpi.{other}.now"]  # refuses KPIs that read each other in a circle
            return self._evaluate(other, reading)

        if name not in reading.values:
            summaries = {kind: partial(self._summary, reading, kind) for kind in SUMMARIES}
            reading.values[name] = Evaluator(lookup, summaries)(self._kpis[name].value)
        return reading.values[name]

    def _summary(self, reading: _Reading, kind: str, inner: Expression) -> Symbol:
        value = self._graph.value(inner)
        if kind == "last":
            return value
        if kind == "mean":
            elapsed = self._elapsed(reading)
            return ca.if_else(elapsed > 1e-9, self._summary(reading, "total", inner) / elapsed, value)
        key = f"{kind}({inner.text})"
        row = f"period.{self._name}.{key}"
        reading.shared.add(row)
        if row not in self._summaries:
            self._summaries[row] = self._new_summary(kind, row, value)
        if kind in ("min", "max"):
            return self._own_extreme(reading, key, kind, value, self._summaries[row])
        summed = self._own_part(reading, key, self._summaries[row])
        if kind == "time_when" or (kind == "total" and value.op() in _CONDITIONS):
            # The solver does not stop where a condition turns, and may overshoot by a part of its step.
            return ca.fmin(ca.fmax(summed, 0), self._elapsed(reading))
        return summed

    def _elapsed(self, reading: _Reading) -> Symbol:
        return self._own_part(reading, "elapsed", self._graph["clock.t"] - self._began)

    def _own_part(self, reading: _Reading, key: str, summed: Symbol) -> Symbol:
        """A run never ends, so a KPI that came late takes off what was summed before it."""
        if self._over != "run":
            return summed
        row = f"kpi.{reading.kpi}.before.{key}"
        if row not in reading.own:
            reading.own.append(row)
            self._graph.held(row, lambda: summed, self._running)
        return ca.if_else(self._graph[f"kpi.{reading.kpi}.late"], summed - self._graph[row], summed)

    def _own_extreme(self, reading: _Reading, key: str, kind: str, value: Symbol, shared: Symbol) -> Symbol:
        if self._over != "run":
            return shared
        row = f"kpi.{reading.kpi}.own.{key}"
        if row not in reading.own:
            reading.own.append(row)
            self._new_extreme(kind, row, value)
        return ca.if_else(self._graph[f"kpi.{reading.kpi}.late"], self._graph.trackers[row](), shared)

    def _new_summary(self, kind: str, row: str, value: Symbol) -> Symbol:
        if kind in ("total", "time_when"):
            self._resets[row] = 0
            rate = value if kind == "total" else value != 0
            return self._graph.tally(row, lambda: rate, self._running)
        self._resets[row] = value
        return self._new_change(row, value) if kind == "change" else self._new_extreme(kind, row, value)

    def _new_extreme(self, kind: str, row: str, value: Symbol) -> Symbol:
        kept = self._graph.held(row, lambda: value, self._running)
        extreme = (ca.fmax if kind == "max" else ca.fmin)(kept, value)
        self._graph.trackers[row] = lambda: extreme
        return extreme

    def _new_change(self, row: str, value: Symbol) -> Symbol:
        """A correction is no change of the plant, so it moves the value at the start by as much."""
        graph = self._graph
        kept = graph.held(row, lambda: value, self._running)
        latest = graph.held(f"{row}.latest", lambda: value, self._running)
        start = ca.if_else(graph[CORRECTING], kept + (value - latest), kept)
        graph.trackers[row] = lambda: start
        graph.trackers[f"{row}.latest"] = lambda: value
        return value - start

    def _result(self, name: str) -> Symbol:
        graph = self._graph
        if self._over == "run":
            return graph[f"kpi.{name}.now"]
        mean = graph[f"kpi.{name}.sum"] / graph[f"kpi.{name}.count"]
        return ca.if_else(known(graph["period.mean_from"]), mean, graph[f"kpi.{name}.last"])

    def _on_end(self) -> Switch:
        graph = self._graph
        period = f"period.{self._name}"
        mean_from = self._graph["period.mean_from"]
        results = {name: graph[f"kpi.{name}.now"] for name in self._kpis}
        updates = self._resets | {f"{period}.began": graph["clock.t"], f"{period}.whole": 1}
        updates |= {f"kpi.{name}.late": 0 for name in self._kpis}
        if self._over == "run":
            wait = wait_for(every(known(mean_from), self._number == 0), mean_from - graph["clock.t"])
            return Switch(wait, updates | {f"{period}.number": 1})
        for name, result in results.items():
            counts = every(self._whole, self._began >= mean_from - 1e-7, known(result))
            updates[f"kpi.{name}.last"] = ca.if_else(self._whole, result, graph[f"kpi.{name}.last"])
            updates[f"kpi.{name}.sum"] = graph[f"kpi.{name}.sum"] + ca.if_else(counts, result, 0)
            updates[f"kpi.{name}.count"] = graph[f"kpi.{name}.count"] + counts
        updates |= {f"{period}.number": self._current(), f"{period}.closed": self._closed + self._whole}
        if self._over == "cycle":
            return Switch(wait_for(self._current() != self._number), updates)
        return Switch(self._number + 1 - graph["clock.day"], updates)


def total_behind(plant: Plant, kpi: Kpi) -> str | None:
    """The row that a KPI shows, if its formula is one `total()` and nothing else."""
    match kpi.value.tree:
        case ast.Call(func=ast.Name(id="total"), args=[inner]):
            return f"period.{plant.period_of(kpi)}.total({ast.unparse(inner)})"
    return None


def add_kpis(graph: Graph, plant: Plant) -> None:
    graph.held("period.mean_from", math.nan)
    graph.held(CORRECTING, 0.0, GIVEN)
    if "n2o_gwp" not in graph:
        graph.define("n2o_gwp", lambda: N2O_GWP)
    periods: dict[str, dict[str, Kpi]] = {}
    for name, kpi in plant.file.kpis.items():
        periods.setdefault(plant.period_of(kpi), {})[name] = kpi
    for kpis in periods.values():
        KpiPeriod(graph, plant, kpis)
