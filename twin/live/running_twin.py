"""The parts of a running twin that are built from its plant file, and can be built anew while it runs."""

from pathlib import Path

from twin.following.checkpoint import Checkpoint
from twin.following.live_model import Mirror
from twin.forecasting.scoring import Scorekeeper
from twin.live.alarm_conditions import Causes
from twin.live.journal import Journal
from twin.live.workers.forecaster import Forecaster
from twin.live.workers.planner import Planner
from twin.plant.schema.control import Mode
from twin.plc.authority import Authority
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import Blueprint
from twin.world.model_state import Solver


class Station:
    def __init__(
        self,
        blueprint: Blueprint,
        mode: Mode,
        saved: Checkpoint | None,
        journal: Journal,
        folder: Path,
        solver: Solver,
        seed: int,
    ) -> None:
        self.blueprint, self.plant, self._setting = (
            blueprint,
            blueprint.plant,
            (journal, folder, solver, seed),
        )
        self.tags, self.causes = bind(self.plant), Causes(blueprint)
        self.authority = Authority(self.plant, mode, saved.arming if saved else Arming())
        self.mirror = mirror = Mirror(blueprint, self.tags, solver, saved, seed=seed)
        if self.plant.sensors and (horizons := self.plant.file.tracking.horizons):
            mirror.scorekeeper = Scorekeeper(mirror.loop, mirror.usual, horizons, min(horizons), solver)
        self.forecaster = Forecaster(blueprint, solver)
        self.planner = Planner(mirror, journal, mode, folder, solver, seed)

    def checkpoint(self) -> Checkpoint:
        saved = self.mirror.checkpoint(self.authority.arming)
        saved.rewinds = self._setting[0].rewinds.model_copy()
        return saved

    def rebuilt(self, blueprint: Blueprint, mode: Mode) -> "Station":
        """As after a restart, but with the forecast scores kept. This one is closed."""
        saved = self.checkpoint()
        self.close()
        new = Station(blueprint, mode, saved, *self._setting)
        new.mirror.seen, new.mirror.maintained = self.mirror.seen, self.mirror.maintained
        if new.mirror.scorekeeper and self.mirror.scorekeeper:
            new.mirror.scorekeeper.scores |= self.mirror.scorekeeper.scores
        return new

    def close(self) -> None:
        self.forecaster.close()
        self.planner.close()
