"""What the service does with each reading of the PLC: a tick if one is due, its writes, and the heartbeat."""

import asyncio
import math
import time
from dataclasses import dataclass

from twin.following.state import TickState
from twin.live.faults import ServiceFaults
from twin.live.metrics import Metrics
from twin.live.request_watch import RequestWatch
from twin.live.running_twin import RunningTwin
from twin.live.step_downs import find_step_downs
from twin.live.tick_recorder import TickRecorder
from twin.live.widened_limits import widened_limits
from twin.live.workers.checkpoint_writer import CheckpointWriter
from twin.live.writing.plc_writer import PlcWriter
from twin.plc.frame import PlcFrame
from twin.plc.handshake import PlcHeartbeat
from twin.plc.last_values import LastValues
from twin.plc.tags import PERMIT


@dataclass(frozen=True)
class PlcPoll:
    """One reading of the PLC, with the connection that it came over."""

    frame: PlcFrame
    heartbeat: PlcHeartbeat
    writer: PlcWriter


class Ticker:
    """Decides on each poll whether the twin ticks and writes, and holds the outcome of the last tick.

    It outlasts connections and running twins, and belongs to the service's loop.
    """

    def __init__(
        self, recorder: TickRecorder, faults: ServiceFaults, metrics: Metrics, checkpoints: CheckpointWriter
    ) -> None:
        self._recorder = recorder
        self._faults = faults
        self._metrics = metrics
        self._checkpoints = checkpoints
        self._request_watch = RequestWatch()
        self.last_tick = TickState()
        self.ticked_at = time.monotonic()
        self.permit = False
        self.last_values = LastValues()
        self.writes_confirmed = False  # the PLC holds fresh requests, and none has failed since
        self._slot: int | None = None  # of the last poll, counted in ticks since the epoch
        self._circumstances: str | None = None  # of the last tick; any change brings the next one at once

    def tick_at_next_poll(self) -> None:
        self._circumstances = None

    def follow_jump(self, seconds: float) -> None:
        """The plant's clock was set, so the ticks that it has skipped are not late."""
        self._slot = None
        self.last_values.follow_jump(seconds)

    async def act_on(self, poll: PlcPoll, twin: RunningTwin, *, calls_out: bool) -> None:
        """`calls_out` is the value for the PLC's alarm tag."""
        frame = poll.frame
        authority = twin.authority
        poll.writer.take_stock(twin)
        allowed = authority.review(frame, poll.heartbeat)
        if authority.obstacle:
            poll.writer.let_go()
        self.permit = frame.is_on(PERMIT)
        plc_fault = poll.heartbeat.fault()
        self._faults.plc.report(plc_fault and f"Readings are stale: {plc_fault}.")
        if authority.mode == "control" and not plc_fault:
            self._faults.control.report(authority.obstacle and f"Not writing: {authority.obstacle}.")
        urgent_values = [frame.values[key] for key in twin.urgent_tags]
        # As text, so that a tag which stays unreadable, and so NaN, counts as unchanged.
        circumstances = repr([allowed, authority.obstacle, plc_fault, urgent_values])
        urgent = circumstances != self._circumstances
        if math.isfinite(frame.time) and (self._is_due(frame.time, authority.tick_s) or urgent):
            await self._tick(poll, twin, allowed, urgent=urgent)
            self._circumstances = circumstances
        if not authority.obstacle:
            await self._signal(poll, twin, calls_out=calls_out)
        self.writes_confirmed = poll.writer.requests_stand
        self.last_values.see(frame, authority)

    def _is_due(self, now: float, tick_s: float) -> bool:
        """Whether the plant's clock has entered another tick. Those that it has skipped are counted."""
        last = self._slot
        self._slot = math.floor((now + 0.01) / tick_s)
        if last is not None and self._slot > last:
            lateness = max(now - (last + 1) * tick_s, 0)
            self._metrics.count_lateness(lateness, missed_ticks=self._slot - last - 1)
        return self._slot != last

    async def _tick(self, poll: PlcPoll, twin: RunningTwin, allowed: list[str], *, urgent: bool) -> None:
        started = time.perf_counter()
        live_model = twin.live_model
        stale = bool(poll.heartbeat.fault())
        # Off the event loop, which must stay free for the link's health probe.
        writes = await asyncio.to_thread(live_model.tick, poll.frame, allowed, stale=stale)
        tick = self._take_stock(poll.frame, twin)
        if not stale:
            self._faults.report_requests(self._request_watch.review(twin, tick))
            self._faults.step_downs = find_step_downs(twin, tick)
            self._faults.widened = widened_limits(twin)
        self.writes_confirmed = False
        try:
            if not twin.authority.obstacle and not live_model.failed:
                await poll.writer.write_requests(twin, poll.frame, tick, allowed, writes)
            else:
                poll.writer.let_go()
            self.writes_confirmed = poll.writer.requests_stand
        finally:  # also when the link breaks during the writes
            self._recorder.record_control(
                twin.authority, poll.frame, tick, writes_confirmed=self.writes_confirmed
            )
        if not poll.writer.is_in_charge:
            live_model.loop.interrupt()
        twin.forecaster.see(live_model)
        self._metrics.tick_time.observe(time.perf_counter() - started)
        self._checkpoints.offer(twin, urgent=urgent)

    def _take_stock(self, frame: PlcFrame, twin: RunningTwin) -> TickState:
        """Read and record the state that the model's tick has left."""
        news = twin.live_model.messages.news()  # first, since it also brings the troubles up to date
        tick = twin.read_state()
        self.last_tick = tick
        self.ticked_at = time.monotonic()
        self._recorder.record_values(twin.live_model, frame, tick)
        self._recorder.record_news(news, tick)
        self._faults.review_tick(twin.live_model, tick)
        self._metrics.count_tick()
        return tick

    async def _signal(self, poll: PlcPoll, twin: RunningTwin, *, calls_out: bool) -> None:
        """Write the alarm tag and any dose's cycle number, and our heartbeat if all requests stand."""
        if not poll.heartbeat.is_fresh(time.monotonic()):
            # The PLC may have fallen back since that reading, so the twin takes over anew.
            twin.live_model.loop.interrupt()
            self.tick_at_next_poll()
            return
        await poll.writer.write_alarm_tag(calls_out)
        await poll.writer.commit_doses(twin)
        if poll.heartbeat.beat:
            await poll.writer.write_heartbeat(twin, poll.frame)
