"""KPIs: expressions over sums, means and extremes of a cycle, a day or the run."""

import math
from dataclasses import replace
from functools import partial

import casadi as ca

from controllers.logic import every, known
from twin.files.expressions import SUMMARIES, Evaluator, Expression, Symbol
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.rows import RowKind
from twin.plant.schema.file import Kpi, Period
from twin.plant.units.sequence import REPORTED_CYCLE

N2O_GWP = 273.0  # over 100 years (IPCC, Sixth Assessment Report)


class KpiPeriod:
    """The KPIs of one kind of period.

    `kpi.NAME` is the result, `kpi.NAME.last` that of the last whole period, `kpi.NAME.now` the one so far.
    """

    def __init__(self, graph: Graph, over: Period, kpis: dict[str, Kpi]) -> None:
        self._graph = graph
        self._over = over
        self._kpis = kpis
        self._resets: dict[str, Symbol] = {}
        self._summaries: dict[str, Symbol] = {}
        self._running = RowKind(restarts=True, period=over, resets_on_fork=over == "run")
        result = RowKind(restarts=True, is_kpi_result=True, resets_on_fork=True)
        period = f"period.{over}"
        self._began = graph.held(f"{period}.began", lambda: graph["clock.t"], self._running)
        self._number = graph.held(f"{period}.number", self._current if over != "run" else 0, self._running)
        self._whole = graph.held(f"{period}.whole", self._is_at_start, self._running)
        self._closed = graph.held(f"{period}.closed", 0.0, replace(self._running, is_kpi_result=True))
        for name, kpi in kpis.items():
            with graph.declaring("kpis", name):
                graph.define(f"kpi.{name}.now", partial(self._so_far, kpi))
                graph.held(f"kpi.{name}.last", math.nan, result)
                graph.held(f"kpi.{name}.sum", 0.0, result)
                graph.held(f"kpi.{name}.count", 0.0, result)
                graph.define(f"kpi.{name}", partial(self._result, name), kpi.unit)
        graph.switches.append(self._on_end)

    def _current(self) -> Symbol:
        return (
            self._graph[REPORTED_CYCLE]
            if self._over == "cycle"
            else ca.floor(self._graph["clock.day"] + 1e-7)
        )

    def _is_at_start(self) -> Symbol:
        return self._graph["clock.day"] - self._current() < 1e-6 if self._over == "day" else 1

    def _so_far(self, kpi: Kpi) -> Symbol:
        def lookup(name: str) -> Symbol:
            is_sibling = name in self._kpis and self._kpis[name] is not kpi
            return self._graph[f"kpi.{name}.now" if is_sibling else name]

        return Evaluator(lookup, {kind: partial(self._summary, kind) for kind in SUMMARIES})(kpi.value)

    def _summary(self, kind: str, inner: Expression) -> Symbol:
        graph = self._graph
        value = graph.value(inner)
        if kind == "last":
            return value
        if kind == "mean":
            elapsed = graph["clock.t"] - self._began
            return ca.if_else(elapsed > 1e-9, self._summary("total", inner) / elapsed, value)
        row = f"period.{self._over}.{kind}({inner.text})"
        if row not in self._summaries:
            self._summaries[row] = self._new_summary(kind, row, value)
        return self._summaries[row]

    def _new_summary(self, kind: str, row: str, value: Symbol) -> Symbol:
        graph = self._graph
        if kind in ("total", "time_when"):
            self._resets[row] = 0
            rate = value if kind == "total" else value != 0
            return graph.tally(row, lambda: rate, replace(self._running, is_kpi_sum=kind == "total"))
        self._resets[row] = value
        kept = graph.held(row, lambda: value, self._running)
        if kind == "change":
            return value - kept
        extreme = (ca.fmax if kind == "max" else ca.fmin)(kept, value)
        graph.trackers[row] = lambda: extreme
        return extreme

    def _result(self, name: str) -> Symbol:
        graph = self._graph
        if self._over == "run":
            return graph[f"kpi.{name}.now"]
        mean = graph[f"kpi.{name}.sum"] / graph[f"kpi.{name}.count"]
        return ca.if_else(known(graph["period.mean_from"]), mean, graph[f"kpi.{name}.last"])

    def _on_end(self) -> Switch:
        graph = self._graph
        period = f"period.{self._over}"
        mean_from = self._graph["period.mean_from"]
        results = {name: graph[f"kpi.{name}.now"] for name in self._kpis}
        updates = self._resets | {f"{period}.began": graph["clock.t"], f"{period}.whole": 1}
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


def add_kpis(graph: Graph, kpis: dict[str, Kpi]) -> None:
    graph.held("period.mean_from", math.nan)
    if "n2o_gwp" not in graph:
        graph.define("n2o_gwp", lambda: N2O_GWP)
    for over in dict.fromkeys(kpi.over for kpi in kpis.values()):
        own = {name: kpi for name, kpi in kpis.items() if kpi.over == over}
        if over == "cycle" and REPORTED_CYCLE not in graph:
            raise next(iter(own.values())).error("over", 'the plant has no SBR. Use "day" or "run".')
        KpiPeriod(graph, over, own)
