"""The service's parts on the simulated plant, in one process and with no link between them."""

import math
from itertools import count

import numpy as np

from connectors.history import open_history
from connectors.opcua import Sample
from twin.files.units import DAY
from twin.following.live_model import LiveModel
from twin.following.state_reader import StateReader
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.tick_recorder import TickRecorder
from twin.plant.units.sequence import step_table
from twin.plc.authority import Authority
from twin.plc.frame import PlcFrame
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.tags import CYCLE, HEARTBEAT, PERMIT, STEP, bind
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

START = "2026-03-02"
ORIGIN = 1_772_409_600.0
SCANS = 5  # to a tick; a probe with a dead time looks between the ticks


class Linked:
    """`truth` has the simulated plant's own KPIs, by the number of the cycle."""

    def __init__(self, plant, folder, mode="control", seed=0):
        self.plant = plant.with_real_sensors()
        self._folder = folder
        self._compiled = compile_plant(self.plant)
        self._tags = bind(self.plant)
        closed_loop = ClosedLoop(self._compiled, seed=seed)
        start_run(closed_loop)
        self.simulated = closed_loop.simulated
        self.truth = {}
        self.written = []
        self.authority = Authority(self.plant, mode, Arming())
        self.live_model = LiveModel(self._compiled, self._tags, "rodas", None, seed=seed)
        self._plc_heartbeat = PlcHeartbeat(self.plant.file.tick * DAY)
        self._scans = count()
        self._plc_heartbeat.see(self._frame())

    def run(self, days, *, serving=True):
        history = open_history(self._folder, self.plant.name)
        journal = Journal(history, self.plant.file.timezone)
        recorder = TickRecorder(journal)
        faults = ServiceFaults(self.plant, "the simulated plant", journal.fault_changed)
        tick = self.plant.file.tick
        self.simulated.state["role.twin_alive"] = 0
        for _ in range(round(days / tick)):
            frame = self._frame()
            if serving:
                journal.now = frame.time
                self._tick(recorder, faults, frame)
            for _ in range(SCANS):
                self.simulated.advance(tick / SCANS)
                self.simulated.read()
        history.close(60)
        return self

    def _tick(self, recorder, faults, frame):
        live_model = self.live_model
        authority = self.authority
        names = self._compiled.names
        self._plc_heartbeat.see(frame)
        allowed = authority.review(frame, self._plc_heartbeat)
        writes = live_model.tick(frame, allowed, stale=False)
        news = live_model.messages.news()
        state = StateReader(live_model).read(advises=authority.mode != "monitor")
        recorder.record_values(live_model, frame, state)
        recorder.record_news(news, state)
        faults.review_tick(live_model, state)
        recorder.record_control(authority, frame, state, writes_confirmed=not authority.obstacle)
        self.simulated.state["role.twin_alive"] = not authority.obstacle
        self.simulated.write(
            np.array([writes.get(name, math.nan) for name in names["writes"]]).reshape(-1, 1)
        )
        self.written += [frame.time] * bool(writes)
        if state.cycle is not None:
            kpis = zip(self.plant.file.kpis.items(), self.simulated.state.outputs["kpis"][:, 0], strict=True)
            self.truth[state.cycle - 1] = {name: kpi.unit.outward(value) for (name, kpi), value in kpis}

    def _frame(self):
        seen = self.simulated.read()
        scan = next(self._scans)
        now = round(ORIGIN + seen.time * DAY, 3)
        values = dict(zip(self._compiled.names["plc"], seen.plc[:, 0].tolist(), strict=True))
        values |= {HEARTBEAT: scan, PERMIT: float(self.simulated.state.outputs["permit"][0, 0])}
        samples = {}
        for sbr in self.plant.sbrs.values():
            step = {phase: step for step, phase in step_table(sbr.block).items()}[int(values[sbr.phase_key])]
            values |= {sbr.key(STEP): step, sbr.key(CYCLE): values[sbr.cycle_key]}
            samples[sbr.key(STEP)] = Sample(step, "good", "Good", ORIGIN + values[sbr.since_key] * DAY, now)
        for name in self.plant.sumps:
            since = ORIGIN + values[f"{name}.since"] * DAY
            samples[f"{name}.running"] = Sample(values[f"{name}.running"], "good", "Good", since, now)
        for row, name in enumerate(self.plant.sensors):
            status = ("bad", "BadSensorFailure") if seen.states[row, 0] else ("good", "Good")
            value = float(self._tags[name].outward(seen.readings[row, 0]))
            samples[name] = Sample(value, *status, round(ORIGIN + seen.issued[row] * DAY, 3), now)
        return PlcFrame(now, scan, values, samples)
