"""Runs the twin's model on what the plant did, and never on what was asked of it."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from twin.engine.system import Floats
from twin.plant.kpis import CORRECTING
from twin.plant.schema.control import OnOff, Setpoint
from twin.tracking.reactor_follower import ReactorFollower, Reports, first_known
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState
from twin.world.observation import Observation

LONGEST_GAP = 30.0  # days of an interruption that the model runs through
PROMPT = 3  # ticks


class Follower:
    """Advances a model on what the PLC reports.

    `unplaced` names the SBRs that do not yet stand where the plant's do. None is, if the model is `aligned`.
    """

    def __init__(self, compiled: CompiledPlant, model: ModelState, *, aligned: bool) -> None:
        self._model = model
        self._plant = compiled.plant
        self.unplaced = set() if aligned else set(self._plant.sbrs)
        self._plc_names = compiled.names["plc"]
        actuators = self._plant.file.actuators
        self._setpoints = [name for name, block in actuators.items() if isinstance(block, Setpoint)]
        self._switches = [name for name, block in actuators.items() if isinstance(block, OnOff)]
        self._drives = [
            (row, name) for row, (name, s) in enumerate(self._plant.sensors.items()) if s.block.drives
        ]
        self._reactors = [ReactorFollower(self._plant, sbr, model) for sbr in self._plant.sbrs.values()]
        model["role.follows"] = 1
        model["role.twin_alive"] = 0
        model.settle()

    def lose_place(self) -> None:
        """The next tick brings each SBR to where the plant's stands."""
        self.unplaced = set(self._plant.sbrs)

    def follow(self, seen: Observation, used: Floats) -> None:
        """Advance to the observation's time. `used` holds the screened readings."""
        model = self._model
        plc = dict(zip(self._plc_names, seen.plc, strict=True))
        span = min(max(float(seen.time - np.fmax.reduce(model["clock.t"])), 0.0), LONGEST_GAP)
        model["clock.t"] = seen.time - span
        for name in self._setpoints:
            given = first_known(plc[f"{name}.measured"], plc[f"{name}.active"])
            model[f"{name}.followed"] = first_known(given, model[f"{name}.followed"])
        # A switch that is not seen is taken to run on the PLC's timer, and never to stand as it last did.
        runs = {name: first_known(plc[f"{name}.measured"], plc[f"{name}.active"]) for name in self._switches}
        for name, given in runs.items():
            model[f"{name}.followed"] = np.nan if span > PROMPT * self._plant.file.tick else given
            since = first_known(plc[f"{name}.since"], seen.time)
            model[f"{name}.told_at"] = np.clip(since, seen.time - span, seen.time)
        for name in self._plant.sumps:
            since = first_known(plc[f"{name}.since"], seen.time)
            model[f"{name}.told"] = np.sign(np.abs(plc[f"{name}.running"]))
            model[f"{name}.told_at"] = np.clip(since, seen.time - span, seen.time)
            model[f"{name}.unseen"] = span > PROMPT * self._plant.file.tick
        self._advance(seen.time, span, plc)
        for name, given in runs.items():
            model[f"{name}.followed"] = given
        for row, name in self._drives:
            model[f"{name}.driving"] = used[row]
        model.settle()

    def _advance(self, time: float, span: float, plc: Reports) -> None:
        running = [one for one in self._reactors if one.phase(plc) >= 0]
        placed = [one for one in self._reactors if one.name not in self.unplaced]
        arriving = [one for one in running if one.name in self.unplaced]
        is_gap = span > PROMPT * self._plant.file.tick
        if is_gap and any(one.steps_behind(plc) not in (0, 1) for one in running if one in placed):
            self._bridge(time, span, running, plc)
        elif not arriving:
            self._step(time, span, self._reactors, plc)
        else:
            if placed:
                self._step(time, span, placed, plc)
            self._bridge(time, 0, arriving, plc)

    def _step(self, time: float, span: float, reactors: list[ReactorFollower], plc: Reports) -> None:
        for reactor in reactors:
            reactor.prepare(time, span, plc)
        self._model.settle()
        self._model.advance(span)
        for reactor in reactors:
            reactor.conclude(plc)

    def _bridge(self, time: float, unseen: float, lost: list[ReactorFollower], plc: Reports) -> None:
        """Let the model's own PLC run through what was not seen, and on to the plant's place in each cycle.

        None of that was observed, so it gives no KPIs.
        """
        model = self._model
        layout = model.layout
        kept = model.values(layout.rows_where(lambda kind: kind.is_kpi_result))
        others = [one for one in self._reactors if one not in lost]
        with _standing_still(model, [] if unseen else others):
            model["role.follows"] = 0
            for reactor in self._reactors:
                reactor.leave_to_the_model(runs=reactor in lost)
            model.settle()
            model.advance(unseen)
            kept |= model.values(layout.rows_where(lambda kind: kind.period == "run"))
            model["clock.t"] = time - LONGEST_GAP  # the run-up takes none of the plant's time
            for reactor in lost:
                self._run_up(reactor, time, plc)
        late = [one for one in lost if not self._is_on_time(one, time, plc)]
        for reactor in lost:
            if reactor not in late and f"{reactor.period}.began" in model:
                kept[f"{reactor.period}.began"] = time - reactor.time_in_phase(time, plc)
        model.restore(kept | {"clock.t": time, "role.follows": 1, CORRECTING: 1})
        model[CORRECTING] = 0
        for reactor in late + (others if unseen else []):
            reactor.void_cycle()
        if late and "period.day.whole" in model:
            model["period.day.whole"] = 0
        self.unplaced -= {reactor.name for reactor in lost}

    def _run_up(self, reactor: ReactorFollower, time: float, plc: Reports) -> None:
        model = self._model
        with _standing_still(model, [one for one in self._reactors if one is not reactor]):
            model["role.follows"] = 0
            model.settle()
            reactor.run_up(reactor.phase(plc), reactor.time_in_phase(time, plc))
        reactor.take_counts(plc)

    def _is_on_time(self, reactor: ReactorFollower, time: float, plc: Reports) -> bool:
        """Whether the first that is seen of this SBR is the start of a cycle."""
        is_prompt = reactor.time_in_phase(time, plc) <= PROMPT * self._plant.file.tick
        return reactor.name in self.unplaced and reactor.phase(plc) == 0 and is_prompt


@contextmanager
def _standing_still(model: ModelState, reactors: list[ReactorFollower]) -> Iterator[None]:
    """These SBRs are on hold meanwhile, and are then put back as they were. Settle afterwards."""
    kept = {row: model[row].copy() for reactor in reactors for row in reactor.rows}
    for reactor in reactors:
        model[f"{reactor.name}.hold"] = 1
    yield
    for row, values in kept.items():
        model[row] = values
