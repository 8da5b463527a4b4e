"""The twin's request to an on/off actuator, wired to the guard in `controllers.switching`."""

from dataclasses import fields, replace

from controllers.guard import falls_short
from controllers.logic import UNKNOWN, every, first, known, no, some
from controllers.manual import setpoint_by_hand
from controllers.switching import (
    AskedMove,
    Dwell,
    await_move,
    guard_switch,
    is_overdue,
    position_of,
    watch,
)
from twin.control.requests import GRACE, Request
from twin.control.wiring import Wiring
from twin.files.expressions import Symbol
from twin.plant.plc_logic.switches import switch_times, timer_spans
from twin.plant.schema.control import OnOff


class SwitchRequest(Request):
    """The request for a switch, which is written on every tick.

    Its times are counted from what the PLC reports, whoever is in control, and never from what was asked.
    """

    def __init__(self, wiring: Wiring, name: str, block: OnOff) -> None:
        super().__init__(wiring, name, block)
        assert block.request
        self._block = block
        self._tick = wiring.plant.file.tick
        self._times = switch_times(wiring.value, block)
        self.controller = block.request.name
        self._active = position_of(self._plc("active"))
        self.following = every(self.following, known(self._active))
        elapsed = self._since_last_report()
        last = Dwell(self._recall("position", UNKNOWN), self._recall("surely"), self._recall("perhaps"))
        self.dwell = watch(self._active, elapsed, self._times, self._tick, last)
        for part in fields(Dwell):
            self._keep(part.name, getattr(self.dwell, part.name))
        # Counted once it shows, since the PLC may be first to act on a most time.
        was_overdue = is_overdue(replace(last, perhaps=last.perhaps + elapsed), self._times, self._tick)
        self._ran_out = every(was_overdue, self.dwell.position != last.position)
        goes_on = every(self.following, no(wiring.graph["interrupted"]))
        asked = first((goes_on, self._recall("asked", UNKNOWN)), otherwise=UNKNOWN)
        self._asked = await_move(AskedMove(asked, self._recall("waited")), self.dwell, elapsed)
        self.standing = first(
            (known(self._asked.position), self._asked.position), otherwise=self.dwell.position
        )
        self.shortfall = some(self._is_ignored(), self._stands_still())
        self.learning = every(self.following, self.automatic, no(self.shortfall))

    def decide(self) -> None:
        block = self._block
        value = self._wiring.value
        times = self._times
        dwell = self.dwell
        wanted = position_of(setpoint_by_hand(self._manual, value(block.request, block.unit)))
        guarded = guard_switch(wanted, dwell, self._asked, times, timer_spans(value, block), self._tick)
        request = first((known(self._active), guarded), otherwise=UNKNOWN)
        moves = every(self.following, request != dwell.position)
        self._keep("asked", first((moves, request), otherwise=UNKNOWN))
        self._keep("waited", first((moves, self._asked.waited), otherwise=0))
        self._show_bounds(
            low=0,
            high=1,
            least_on=times.least.on,
            least_off=times.least.off,
            most_on=times.most.on,
            most_off=times.most.off,
        )
        is_ended = every(self._ran_out, wanted == 1 - dwell.position)
        self._finish({"request": wanted}, {"request": request}, self.following, is_ended)

    def _since_last_report(self) -> Symbol:
        """By the clock, which runs on through a restart. It goes back only when a run-up ends."""
        now = self._wiring.from_model("clock.t")
        seen_at = self._recall("seen_at", UNKNOWN)
        self._keep("seen_at", first((known(self._active), now), otherwise=seen_at))
        return first((now >= seen_at, now - seen_at), otherwise=self._wiring.graph["dt"])

    def _is_ignored(self) -> Symbol:
        """A gateway may take as long as the watchdog to pass a request on."""
        patience = max(GRACE * self._tick, self._wiring.plant.file.opcua.watchdog or 0)
        return self._asked.waited > patience

    def _stands_still(self) -> Symbol:
        """A motor has a tick's time to report that it runs."""
        has_had_time = self.dwell.surely > 0.99 * self._tick
        return every(has_had_time, falls_short(self._active, position_of(self._plc("measured"))))
