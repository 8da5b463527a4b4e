"""Prometheus metrics. Their names and labels are public."""

from dataclasses import dataclass
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

from twin.following.state import TickState, nan_if_none
from twin.live.keeping.operator_record import MODES
from twin.live.state import ForecastSummary, HistoryState, TwinState

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
# Each gauge's help text, and then its labels.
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
    "forecast_mean_rmse": ("The same, of a running mean", "signal", "horizon"),
    "forecast_regression_rmse": ("The same, of a regression on past readings", "signal", "horizon"),
    "forecast_model_rmse": ("The same, of the model before its correction", "signal", "horizon"),
    "forecast_bias": ("The mean of forecast less reading", "signal", "horizon"),
    "forecast_coverage90": ("The share of readings within the 90 % band", "signal", "horizon"),
    "forecast_breach_probability": ("That a limit is broken within the rolling forecast", "limit"),
    "forecast_breach_seconds": ("From the forecast's start to the likely time of that", "limit"),
    "forecast_age_seconds": ("Plant time since the rolling forecast's start",),
    "troubles": ("Suspect sensors, misfits, reported changes and flows that do not add up",),
    "spool_depth": ("Points recorded but not yet in the database",),
    "spool_used_ratio": ("The share of the spool's limit that is used",),
    "disk_free_bytes": ("On the data folder's disk",),
    "alarms": ("Alarms whose cause lasts, shelved ones aside", "priority"),
    "history_refused_points": ("Points that InfluxDB refused",),
    "history_dropped_points": ("Points lost in this run",),
}


@dataclass
class RunCounts:
    """What the service has done since it started."""

    ticks: int = 0
    late_ticks: int = 0
    writes: int = 0  # that the PLC confirmed


class Metrics:
    """Counts the service's work as it happens, and renders that and its state for Prometheus."""

    def __init__(self) -> None:
        self.counts = RunCounts()
        self._registry = CollectorRegistry()
        common: dict[str, Any] = {"namespace": "twin", "registry": self._registry}
        ProcessCollector(**common)
        self._ticks = Counter("ticks", "Ticks run", **common)
        self._late_ticks = Counter("late_ticks", "Ticks missed, and caught up in the model", **common)
        self._writes = Counter("writes", "Values sent to the PLC, heartbeats aside", ["outcome"], **common)
        self.tick_time = Histogram("tick_duration_seconds", "Real time that a tick takes", **common)
        buckets = (0.1, 0.5, 1, 2, 5, 15, 60, 300, 3600)
        self._lateness = Histogram(
            "tick_lateness_seconds", "Plant time from due to run", buckets=buckets, **common
        )
        self._gauges = {
            name: Gauge(name, text, labels, **common) for name, (text, *labels) in _GAUGES.items()
        }
        for outcome in ("confirmed", "refused", "differs", "unknown"):
            self._writes.labels(outcome)

    def count_tick(self) -> None:
        self.counts.ticks += 1
        self._ticks.inc()

    def count_lateness(self, seconds: float, missed_ticks: int) -> None:
        self.counts.late_ticks += missed_ticks
        self._late_ticks.inc(missed_ticks)
        self._lateness.observe(seconds)

    def count_write(self, outcome: str) -> None:
        self._writes.labels(outcome).inc()
        if outcome == "confirmed":
            self.counts.writes += 1

    def render(self, state: TwinState) -> bytes:
        """Call from one thread at a time."""
        self._show_service(state)
        self._show_history(state.history)
        self._show_plant(state)
        self._show_model(state)
        self._show_forecast(state.forecast)
        return generate_latest(self._registry)

    def _set(self, name: str, value: float | None, *labels: str) -> None:
        gauge = self._gauges[name]
        (gauge.labels(*labels) if labels else gauge).set(nan_if_none(value))

    def _show_service(self, state: TwinState) -> None:
        self._set("connected", state.connected)
        self._set("plc_alive", state.plc_alive)
        self._set("permit", state.permit)
        self._set("armed", state.armed)
        self._set("writing", state.writing)
        for mode in MODES:
            self._set("mode", mode == state.mode, mode)
        active = [alarm.priority for alarm in state.alarms if alarm.active and not alarm.shelved_until]
        for priority in ("low", "medium", "high"):
            self._set("alarms", active.count(priority), priority)

    def _show_history(self, history: HistoryState) -> None:
        self._set("spool_depth", history.spooled)
        self._set("spool_used_ratio", history.spool_share)
        self._set("disk_free_bytes", history.free_bytes)
        self._set("history_refused_points", history.refused)
        self._set("history_dropped_points", history.dropped)

    def _show_plant(self, tick: TickState) -> None:
        self._gauges["reading_quality"].clear()
        for name, reading in tick.readings.items():
            self._set("reading", reading.value, name)
            self._set("reading_quality", 1, name, reading.quality)
            self._set("reading_age_seconds", reading.age_s, name)
        for name, actuator in tick.actuators.items():
            self._set("actuator", actuator.value, name)

    def _show_model(self, tick: TickState) -> None:
        self._set("troubles", len(tick.troubles))
        for name, kpi in tick.kpis.items():
            self._set("kpi", kpi.value, name)
        for name, estimate in tick.estimates.items():
            self._set("estimate", estimate.value, name)
            self._set("estimate_sd", estimate.sd, name)
        for name, horizons in tick.scores.items():
            for horizon, score in horizons.items():
                self._set("forecast_rmse", score.rmse, name, horizon)
                self._set("forecast_persistence_rmse", score.persistence_rmse, name, horizon)
                self._set("forecast_mean_rmse", score.mean_rmse, name, horizon)
                self._set("forecast_regression_rmse", score.regression_rmse, name, horizon)
                self._set("forecast_model_rmse", score.model_rmse, name, horizon)
                self._set("forecast_bias", score.bias, name, horizon)
                self._set("forecast_coverage90", score.coverage90, name, horizon)

    def _show_forecast(self, forecast: ForecastSummary) -> None:
        self._set("forecast_age_seconds", forecast.age_s)
        self._gauges["forecast_breach_probability"].clear()
        self._gauges["forecast_breach_seconds"].clear()
        for name, risk in forecast.limits.items():
            self._set("forecast_breach_probability", risk.probability, name)
            self._set("forecast_breach_seconds", risk.after_s, name)
