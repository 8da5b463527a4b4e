"""The parts of a running twin that are built from its plant file, and can be built anew while it runs."""

from pathlib import Path

from twin.following.checkpoint import Checkpoint
from twin.following.live_model import LiveModel
from twin.live.alarm_conditions import AlarmConditions
from twin.live.journal import Journal
from twin.live.workers.forecaster import Forecaster
from twin.live.workers.planner import Planner
from twin.plant.schema.control import Mode
from twin.plc.authority import Authority
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver


class RunningTwin:
    def __init__(
        self,
        compiled: CompiledPlant,
        mode: Mode,
        saved: Checkpoint | None,
        journal: Journal,
        folder: Path,
        solver: Solver,
        seed: int,
    ) -> None:
        self.compiled = compiled
        self.plant = compiled.plant
        self._setting = (journal, folder, solver, seed)
        self.tags = bind(self.plant)
        self.causes = AlarmConditions(compiled)
        self.authority = Authority(self.plant, mode, saved.arming if saved else Arming())
        self.live_model = live_model = LiveModel(compiled, self.tags, solver, saved, seed=seed)
        if self.plant.sensors and (horizons := self.plant.file.tracking.horizons):
            live_model.full_tick.keep_scores(horizons)
        self.forecaster = Forecaster(compiled, solver)
        self.planner = Planner(live_model, journal, mode, folder)

    def checkpoint(self) -> Checkpoint:
        saved = self.live_model.checkpoint(self.authority.arming)
        saved.rewinds = self._setting[0].rewinds.model_copy()
        return saved

    def rebuilt(self, compiled: CompiledPlant, mode: Mode) -> "RunningTwin":
        """As after a restart, but with the forecast scores kept. This one is closed."""
        saved = self.checkpoint()
        self.close()
        new = RunningTwin(compiled, mode, saved, *self._setting)
        new.live_model.seen = self.live_model.seen
        new.live_model.maintained = self.live_model.maintained
        if new.live_model.full_tick.scorekeeper and self.live_model.full_tick.scorekeeper:
            new.live_model.full_tick.scorekeeper.scores |= self.live_model.full_tick.scorekeeper.scores
        return new

    def close(self) -> None:
        self.forecaster.close()
        self.planner.close()
