"""Prometheus metrics. Their names and labels are public."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_GAUGES = {
    "mode": ("1 for the service's mode", "mode"),
    "connected": ("1 while the OPC UA link is up",),
    "plc_alive": ("1 while the PLC's heartbeat and clock move",),
    "permit": ("1 while the PLC permits writing",),
    "armed": ("0 when an operator must re-arm control",),
    "writing": ("1 while the twin is in control",),
    "reading": ("A sensor's reading; NaN unless it is good", "signal"),
    "reading_age_seconds": ("Plant time since the moment to which a reading refers", "signal"),
    "reading_quality": ("1 for a reading's present quality", "signal", "quality"),
    "actuator": ("The active setpoint, or what a dose has delivered in this cycle", "signal"),
    "kpi": ("A KPI of the last whole period", "signal"),
    "estimate": ("A signal or parameter of the model", "signal"),
    "estimate_sd": ("Its standard deviation", "signal"),
    "forecast_rmse": ("Of the twin's forecasts over the last 14 days", "signal", "horizon"),
    "forecast_persistence_rmse": ("The same, had the reading been taken to stay", "signal", "horizon"),
    "forecast_coverage90": ("The share of readings within the 90 % band", "signal", "horizon"),
    "forecast_breach_probability": ("That a limit is broken within the rolling forecast", "limit"),
    "forecast_breach_seconds": ("From the forecast's start to the likely time of that", "limit"),
    "forecast_age_seconds": ("Plant time since the rolling forecast's start",),
    "troubles": ("Suspect sensors, misfits and reported changes",),
    "spool_depth": ("Points recorded but not yet in the database",),
    "spool_used_ratio": ("The share of the spool's limit that is used",),
    "disk_free_bytes": ("On the data folder's disk",),
    "alarms": ("Alarms whose cause lasts, shelved ones aside", "priority"),
    "history_refused_points": ("Points that InfluxDB refused",),
    "history_dropped_points": ("Points lost in this run",),
}


def _number(value: float | None) -> float:
    return float("nan") if value is None else value


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(namespace="twin", registry=registry)
        own: dict[str, Any] = {"namespace": "twin", "registry": registry}
        self.ticks = Counter("ticks", "Ticks run", **own)
        self.late_ticks = Counter("late_ticks", "Ticks missed, and caught up in the model", **own)
        self.writes = Counter("writes", "Values sent to the PLC, heartbeats aside", ["outcome"], **own)
        self.tick_time = Histogram("tick_duration_seconds", "Real time that a tick takes", **own)
        buckets = (0.1, 0.5, 1, 2, 5, 15, 60, 300, 3600)
        self.lateness = Histogram(
            "tick_lateness_seconds", "Plant time from due to run", buckets=buckets, **own
        )
        self._gauges = {name: Gauge(name, text, labels, **own) for name, (text, *labels) in _GAUGES.items()}
        for outcome in ("confirmed", "refused", "differs", "unknown"):
            self.writes.labels(outcome)

    def render(self, state: Mapping[str, Any]) -> bytes:
        """`state` is the service's, as /api/v1/state gives it. Call from one thread at a time."""
        gauges = self._gauges
        for name in ("connected", "plc_alive", "permit", "armed", "writing"):
            gauges[name].set(state[name])
        for mode in ("monitor", "advise", "control"):
            gauges["mode"].labels(mode).set(mode == state["mode"])
        gauges["spool_depth"].set(state["history"]["spooled"])
        gauges["spool_used_ratio"].set(state["history"]["spool_share"])
        gauges["disk_free_bytes"].set(_number(state["history"]["free_bytes"]))
        active = [
            item["priority"] for item in state["alarms"] if item["active"] and not item["shelved_until"]
        ]
        for priority in ("low", "medium", "high"):
            gauges["alarms"].labels(priority).set(active.count(priority))
        for count in ("refused", "dropped"):
            gauges[f"history_{count}_points"].set(state["history"][count])
        for gauge, group in (
            ("reading", "readings"),
            ("actuator", "actuators"),
            ("kpi", "kpis"),
            ("estimate", "estimates"),
        ):
            for name, item in state[group].items():
                gauges[gauge].labels(name).set(_number(item["value"]))
        for name, item in state["estimates"].items():
            gauges["estimate_sd"].labels(name).set(_number(item["sd"]))
        for name, horizons in state["scores"].items():
            for (horizon, score), key in product(
                horizons.items(), ("rmse", "persistence_rmse", "coverage90")
            ):
                gauges[f"forecast_{key}"].labels(name, horizon).set(_number(score[key]))
        gauges["forecast_age_seconds"].set(_number(state["forecast"]["age_s"]))
        for gauge, key in (("probability", "probability"), ("seconds", "after_s")):
            gauges[f"forecast_breach_{gauge}"].clear()
            for name, limit in state["forecast"]["limits"].items():
                gauges[f"forecast_breach_{gauge}"].labels(name).set(_number(limit[key]))
        gauges["troubles"].set(len(state["troubles"]))
        gauges["reading_quality"].clear()
        for name, item in state["readings"].items():
            gauges["reading_quality"].labels(name, item["quality"]).set(1)
            gauges["reading_age_seconds"].labels(name).set(item["age_s"])
        return generate_latest(self._registry)
