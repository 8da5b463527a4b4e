"""The service, which runs the twin against a PLC."""

import asyncio
import logging
import math
import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from connectors.history import History
from connectors.opcua import LinkError, TagError
from twin.files.units import DAY
from twin.live.alarms.monitor import AlarmMonitor
from twin.live.editing.last_run import load_last_run
from twin.live.editing.parameter_changes import (
    changes_to_hold,
    find_changes,
    without_changes,
)
from twin.live.editing.revisions import Revisions
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.keeping.maintenance_marks import carry_marks
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.order_keeper import OrderKeeper
from twin.live.keeping.recovery import recover
from twin.live.metrics import Metrics
from twin.live.orders.actions import carry_out
from twin.live.orders.handler import OrderHandler
from twin.live.orders.kinds import ApplyOrder, Order
from twin.live.orders.scope import OrderScope
from twin.live.plant_clock import MachineClock, PlantClock, steady_time
from twin.live.publisher import StatePublisher
from twin.live.running_twin import RunningTwin
from twin.live.start_report import log_start, report_marks, report_recovery, report_settings
from twin.live.state import RecipeComparison, TwinState
from twin.live.tick_recorder import TickRecorder
from twin.live.ticker import PlcPoll, Ticker
from twin.live.workers.checkpoint_writer import CheckpointWriter
from twin.live.writing.plc_writer import PlcWriter
from twin.live.writing.write_audit import WriteAudit
from twin.plant.connections import link_settings
from twin.plant.schema.control import Mode
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcLink
from twin.plc.own_heartbeat import signature_of
from twin.plc.source_clock import SourceClock
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

SHORTEST_RETRY = 0.25  # seconds
LONGEST_RETRY = 5.0
CLOCK_PATIENCE = 600.0  # seconds after a start, from when a guess at the plant's time may end a shelving


class Service:
    """Owns the running twin, keeps it connected to its PLC, and polls that.

    The ticker acts on each poll. Between polls the service publishes its state, carries out orders and
    reviews the alarms, so none of these ever meets a tick that is half done.

    `state`, `is_alive`, `unready` and `submit` may be called from any thread.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        mode: Mode,
        folder: Path,
        history: History,
        solver: Solver,
        seed: int,
        *,
        resumes_at: float | None = None,
    ) -> None:
        """`resumes_at` is the time of a plant whose clock stood still since the last run, as in a demo."""
        plant = compiled.plant
        self.history = history
        self.metrics = Metrics()
        self.stopping = asyncio.Event()
        self._link_settings = link_settings(plant, folder)
        recovered = recover(folder, plant.name, plant.file.timezone)
        saved = recovered.saved
        record = recovered.record
        is_the_machines = not plant.file.opcua.clock_tag
        guess = time.time() if is_the_machines else resumes_at or _plant_time_by(record)
        self._clock = PlantClock(guess, is_the_machines=is_the_machines)
        self._machine_clock = MachineClock()
        self._journal = Journal(history, plant.file.timezone)
        self._journal.now = guess
        if saved:
            self._journal.rewinds = saved.rewinds

        ran = load_last_run(folder, plant, history)
        held = changes_to_hold(ran, compiled, record.parameters)
        compiled = without_changes(compiled, held, solver)
        record.in_file = {name: ran[name].value for name in record.parameters if name in ran} | record.in_file
        self.twin = RunningTwin(
            compiled, record.allows(mode), saved, self._journal, folder, solver, seed, record
        )
        self._faults = ServiceFaults(plant, self._link_settings.endpoint, self._journal.fault_changed)
        self._alarms = AlarmMonitor(plant, record.alarms, self._faults, self._journal)
        self._orders = OrderHandler(folder, self._journal)
        self._recorder = TickRecorder(self._journal)
        self._audit = WriteAudit(history, self._journal, self.metrics)
        self._checkpoints = CheckpointWriter(folder, self._faults.checkpoint)
        self._keeper = OrderKeeper(
            folder, record, self._alarms, self._faults, self._journal, self._checkpoints
        )
        log_start(self.twin, self._journal, mode, saved)
        changes = find_changes(ran, compiled, {})
        report_recovery(self.twin, self._journal, self._faults, recovered.news, changes)
        marks = carry_marks(record, self.twin)
        self.twin.live_model.maintained |= marks.marked
        report_marks(self.twin, self._journal, self._faults, marks)
        # First, since the files of `Revisions` show that there must be a record.
        self._keeper.store(self.twin)
        self.revisions = Revisions(compiled, folder, solver, held)
        self._ticker = Ticker(self._recorder, self._faults, self.metrics, self._checkpoints)
        self._publisher = StatePublisher(
            self._ticker, self._alarms, self.revisions, self._journal, self.metrics, history, mode
        )

        self._plc_heartbeat: PlcHeartbeat | None = None  # while connected
        self._our_beat = 0.0  # the last that we sent, over any connection
        self._signature = signature_of(folder)
        self._source_clock = SourceClock()
        self._turned_at = time.monotonic()  # when the loop last came round
        self._alarms_reviewed: tuple[int, int] | None = None  # at which tick, and in which second
        self._span = math.inf  # seconds of plant time for which to run
        self._idle = 0.0  # real seconds since the plant's clock was last seen to move
        report_settings(self.twin, self._journal, self._faults, self.revisions.running.held)
        self._publish()

    def state(self) -> TwinState:
        return self._publisher.read(alive=self.is_alive())

    def is_alive(self) -> bool:
        """Whether the loop turns. Waiting for a PLC that does not answer counts as turning."""
        return time.monotonic() - self._turned_at < 4 * self._link_settings.timeout + LONGEST_RETRY

    def unready(self) -> str | None:
        """Why the readings are not fresh, or None if they are."""
        return self._publisher.latest.unready

    @property
    def seconds_run(self) -> float:
        """Of plant time, since the start."""
        return self._clock.passed

    def show_comparison(self, comparison: RecipeComparison) -> None:
        """For the demo, whose emulator also runs the plant on the PLC's recipe. Any thread may call it."""
        self._publisher.against_recipe = comparison

    def submit(self, order: Order) -> Future[str]:
        """The future holds what was done, or an InputError. Once it is done, `state` shows the order."""
        if isinstance(order, ApplyOrder):
            # Compiling a plant file is slow, so it takes the caller's time and not the loop's.
            self.revisions.prepare(order.version)
        return self._orders.submit(order)

    async def run(self, span: float = math.inf) -> None:
        """For `span` days of plant time; while the plant's clock is not seen to move, real time counts.

        Raises LinkError if the first connection fails in a way that only the user can mend.
        """
        self._span = span * DAY
        wait = SHORTEST_RETRY
        try:
            while not self._is_over():
                try:
                    await self._connect_and_poll()
                except LinkError as error:
                    if not self.metrics.counts.ticks and (error.permanent or isinstance(error, TagError)):
                        raise
                    was_connected = self._plc_heartbeat is not None
                    wait = SHORTEST_RETRY if was_connected else min(2 * wait, LONGEST_RETRY)
                    self._plc_heartbeat = None
                    self._ticker.writes_confirmed = False
                    self._carry_clock_on()
                    self._faults.link.report(f"{error}. Trying again.")
                    await self._between_polls(wait, is_idle=True)
            self.twin.authority.arming.last_beat = None  # an orderly stop is no interruption
            if held := self._ticker.last_values.tell(self._journal.moment, self._journal.zone):
                self._journal.event("service", held)
        finally:
            self._plc_heartbeat = None
            self._store_and_publish()
            self.twin.close()
            self._alarms.close()
            self._checkpoints.close(self.twin)

    def _is_over(self) -> bool:
        return self.stopping.is_set() or self._clock.passed + self._idle >= self._span - 1e-3

    async def _connect_and_poll(self) -> None:
        """Returns when the mode changes, since a link is opened for the tags that its mode may write."""
        tags = self.twin.tags
        mode = self.twin.authority.mode
        writable = self.twin.authority.writable(tags)
        plc = await PlcLink.connect(self._link_settings, tags, writable, self._signature, self._source_clock)
        plc_heartbeat = PlcHeartbeat(self.twin.authority.tick_s, self._our_beat)
        writer = PlcWriter(plc, plc_heartbeat, self._audit, self._faults)
        try:
            self._plc_heartbeat = plc_heartbeat
            self._publisher.is_emulated = plc.link.is_emulated
            self._recorder.is_emulated = plc.link.is_emulated
            self._ticker.tick_at_next_poll()
            self.twin.live_model.loop.interrupt()
            self._carry_clock_on()
            self._faults.link.report(None)
            self._publish()
            while not self._is_over() and self.twin.authority.mode == mode:
                asked = steady_time()
                frame = await plc.read()
                plc_heartbeat.see(frame)
                if plc_heartbeat.known:
                    self._faults.certificate.report(" ".join(plc.link.warnings) or None)
                    self._follow_clock(frame.time, asked)
                    self._faults.report_skew(plc.clock_remarks(frame, plc_heartbeat.speed))
                    poll = PlcPoll(frame, plc_heartbeat, writer)
                    await self._ticker.act_on(poll, self.twin, calls_out=self._alarms.calls_out())
                wait = max(frame.wall + plc_heartbeat.interval - time.monotonic(), 0)
                await self._between_polls(wait, is_idle=bool(plc_heartbeat.fault()))
        finally:
            self._our_beat = plc.own_heartbeat.last
            writer.close()
            await plc.link.close()

    def _follow_clock(self, now: float, asked: float) -> None:
        """Call with each time that is read from the plant's clock. `asked` is the steady time before."""
        clock = self._clock
        self._machine_clock.correct(self.twin.authority.arming)
        if not math.isfinite(now) or (clock.is_read and now == clock.last_read):
            return
        if not clock.is_read:
            self._alarms.follow_jump(now - clock.carried_on())  # what was timed by the guess
        jump = clock.see(now, asked)
        self._idle = 0.0
        self._journal.now = now
        self._journal.rewinds.see(now)
        if jump:
            self.twin.live_model.follow_jump(jump)
            self._alarms.follow_jump(jump)
            self._ticker.follow_jump(jump)
            self._journal.event("clock", clock.tell_of(jump), logging.WARNING)

    def _carry_clock_on(self) -> None:
        """While the PLC's clock cannot be read, real time stands in for it."""
        if self._clock.is_the_machines and self._clock.is_read:
            self._follow_clock(time.time(), steady_time())
        else:
            self._journal.now = time.time() if self._clock.is_the_machines else self._clock.carried_on()

    async def _between_polls(self, wait: float, *, is_idle: bool) -> None:
        """Publish, wait, and see to orders and alarms. `is_idle` says that the plant's clock is not seen."""
        self._publish()
        with suppress(TimeoutError):
            await asyncio.wait_for(self.stopping.wait(), wait)
        now = time.monotonic()
        if is_idle:
            self._idle += now - self._turned_at
            self._carry_clock_on()
        self._turned_at = now
        await self._work_on_orders()
        self._review_alarms()

    async def _work_on_orders(self) -> None:
        if self.twin.has_ticked:  # until then a command's order waits in its file, and may be withdrawn
            self._orders.take_files()
        if self._orders.has_orders():
            await asyncio.to_thread(self._orders.work, self._carry_out, self._store_order, self._publish)
            self._ticker.tick_at_next_poll()
            self._alarms_reviewed = None

    def _carry_out(self, order: Order) -> str:
        scope = OrderScope(
            self.twin,
            self._alarms,
            self._faults,
            self.twin.record,
            self.revisions,
            self._rebuild,
            self._ticker.last_values,
            self._journal.moment,
            lambda: self._keeper.store(self.twin, even_if_unchanged=True),
        )
        return carry_out(scope, order)

    def _rebuild(self, compiled: CompiledPlant) -> RunningTwin:
        self.twin = self.twin.rebuilt(compiled)
        self._faults.follow(compiled.plant)
        report_settings(self.twin, self._journal, self._faults, self.revisions.running.held)
        return self.twin

    def _review_alarms(self) -> None:
        """Alarms can change only with a tick, an order, or the passing of time."""
        moment = (self.metrics.counts.ticks, int(self._turned_at))
        if moment == self._alarms_reviewed:
            return
        self._alarms_reviewed = moment
        if self._clock.is_read or self._idle > CLOCK_PATIENCE:
            self._alarms.trust_clock()
        self._publish()  # history and the forecast may have moved on during the wait
        self._alarms.review(self.twin.alarm_conditions, self._publisher.latest.state, self._journal.moment)
        self._store_and_publish()

    def _store_and_publish(self) -> None:
        self._machine_clock.correct(self.twin.authority.arming)
        self._keeper.store(self.twin)
        self._publish()

    def _store_order(self) -> str | None:
        self._machine_clock.correct(self.twin.authority.arming)
        return self._keeper.store_order(self.twin)

    def _publish(self) -> None:
        self._publisher.publish(self.twin, self._plc_heartbeat)


def _plant_time_by(record: OperatorRecord) -> float:
    """A guess from the last run, since a PLC's clock may be far from this machine's."""
    if record.plant_time is None:
        return time.time()
    return record.plant_time + max(time.time() - record.machine_time, 0)
