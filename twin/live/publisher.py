"""The one place where other threads meet the service's state."""

import time
from dataclasses import dataclass, replace

from connectors.history import History
from twin.files.units import reporting_unit
from twin.following.state import TickState, shown
from twin.live.alarms.monitor import AlarmMonitor
from twin.live.editing.revisions import Revisions
from twin.live.journal import Journal
from twin.live.keeping.override_list import list_overrides
from twin.live.metrics import Metrics
from twin.live.running_twin import RunningTwin
from twin.live.state import HistoryState, RecipeComparison, TwinState
from twin.live.ticker import Ticker
from twin.plant.schema.control import Mode
from twin.plc.handshake import PlcHeartbeat

NOT_CONNECTED = "the PLC is not connected"


@dataclass(frozen=True)
class Publication:
    """A state as it was published, with what goes with it and is no part of the API's answer."""

    state: TwinState
    ticked_at: float  # on the monotonic clock
    unready: str | None  # why the service is not ready


class StatePublisher:
    """Gathers the service's state between ticks, and hands it to any thread.

    Publishing is one assignment, so a reader never gets half of one tick and half of the next.
    """

    latest: Publication  # from the first `publish` on

    def __init__(
        self,
        ticker: Ticker,
        alarms: AlarmMonitor,
        revisions: Revisions,
        journal: Journal,
        metrics: Metrics,
        history: History,
        started_in: Mode,
    ) -> None:
        self._started_in = started_in
        self._ticker = ticker
        self._alarms = alarms
        self._revisions = revisions
        self._journal = journal
        self._metrics = metrics
        self._history = history
        self.is_emulated = False
        self.against_recipe: RecipeComparison | None = None

    def publish(self, twin: RunningTwin, plc_heartbeat: PlcHeartbeat | None) -> None:
        """Call between ticks. There is a `plc_heartbeat` while the PLC is connected."""
        ticker = self._ticker
        counts = self._metrics.counts
        authority = twin.authority
        connected = plc_heartbeat is not None
        plc_fault = plc_heartbeat.fault() if plc_heartbeat else NOT_CONNECTED
        obstacle = NOT_CONNECTED if authority.mode == "control" and not connected else authority.obstacle
        stop = twin.stops.state()
        is_writing = not obstacle and ticker.writes_confirmed
        held_until = ticker.last_values.held_until(self._journal.moment, self._journal.zone)
        state = TwinState(
            **vars(_with_orders(ticker.last_tick, twin)),
            plant=twin.plant.name,
            version=self._revisions.running.version,
            mode=authority.mode,
            alive=True,
            connected=connected,
            plc_alive=not plc_fault,
            permit=connected and ticker.permit,
            armed=not authority.arming.lost,
            writing=is_writing,
            holds_until=None if is_writing else held_until,
            obstacle=obstacle,
            ticks=counts.ticks,
            late_ticks=counts.late_ticks,
            writes=counts.writes,
            history=self._history_state(),
            plan=twin.planner.state(),
            forecast=twin.forecaster.summary(),
            alarms=self._alarms.states(),
            events=self._journal.recent_events(),
            overrides=list_overrides(twin, stop, self._started_in),
            stop=stop,
            emulated=self.is_emulated,
            against_recipe=self.against_recipe,
        )
        unready = plc_fault or (None if counts.ticks else "no tick has run yet")
        self.latest = Publication(state, ticker.ticked_at, unready)

    def read(self, *, alive: bool) -> TwinState:
        """The latest state, with what changes even while the loop stands still brought up to now."""
        latest = self.latest
        readings = latest.state.readings
        if not latest.state.plc_alive:
            waited = time.monotonic() - latest.ticked_at
            readings = {
                name: replace(reading, value=None, quality="stale", age_s=reading.age_s + waited)
                for name, reading in readings.items()
            }
        return replace(latest.state, alive=alive, readings=readings, history=self._history_state())

    def _history_state(self) -> HistoryState:
        return HistoryState(**vars(self._history.status()))


def _with_orders(tick: TickState, twin: RunningTwin) -> TickState:
    """Manual values and marks show at once, since with the link down no tick follows an order."""
    actuators = dict(tick.actuators)
    for name, actuator in tick.actuators.items():
        value = twin.record.manual.get(name)
        manual = None if value is None else shown(value, reporting_unit(twin.compiled.unit(name)))
        if manual != actuator.manual:
            actuators[name] = replace(actuator, manual=manual)
    marked = twin.live_model.maintained
    readings = {
        name: replace(reading, maintenance=name in marked)
        for name, reading in tick.readings.items()
        if reading.maintenance != (name in marked)
    }
    return replace(
        tick, actuators=actuators, readings={**tick.readings, **readings} if readings else tick.readings
    )
