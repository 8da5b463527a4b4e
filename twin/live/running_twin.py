"""The parts of a running twin that are built from its plant file, and can be built anew while it runs."""

from pathlib import Path

from twin.following.checkpoint import Checkpoint
from twin.following.live_model import LiveModel
from twin.following.state import TickState
from twin.following.state_reader import StateReader
from twin.live.alarms.conditions import AlarmConditions
from twin.live.dry_decision import DryDecision
from twin.live.journal import Journal
from twin.live.overrides import STOP_PARAMETERS, drop_unfit_overrides
from twin.live.workers.forecaster import Forecaster
from twin.live.workers.planner import Planner
from twin.plant.schema.control import Mode
from twin.plc.authority import Authority
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver


class RunningTwin:
    """One version of the plant file at work in one mode: its model, its authority to write, and its workers.

    The service replaces it when either changes, so nobody else holds on to one.
    """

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
        self._journal = journal
        self._folder = folder
        self._solver = solver
        self._seed = seed
        self.tags = bind(self.plant)
        self.urgent_tags = [key for key, tag in self.tags.items() if tag.urgent]
        self.alarm_conditions = AlarmConditions(compiled)
        self.authority = Authority(self.plant, mode, saved.arming if saved else Arming())
        self.dropped = drop_unfit_overrides(saved, compiled) if saved else {}
        self.live_model = LiveModel(compiled, self.tags, solver, saved, seed=seed)
        self.dry_decision = DryDecision(self.live_model, solver)
        self._state_reader = StateReader(self.live_model)
        if self.plant.sensors and (horizons := self.plant.file.tracking.horizons):
            self.live_model.full_tick.keep_scores(
                horizons, all_leads=True, saved=saved.scores if saved else None
            )
        self.forecaster = Forecaster(compiled, solver)
        self.planner = Planner(self.live_model, journal, mode, folder)

    @property
    def has_ticked(self) -> bool:
        return self.live_model.seen is not None

    @property
    def takes_stops(self) -> bool:
        """Whether a production stop can be announced."""
        return set(STOP_PARAMETERS) <= self.plant.parameters.keys()

    def knobs(self) -> list[str]:
        """The parameters that an operator may set. What the filter estimates is not among them."""
        tracker = self.live_model.loop.tracker
        estimated = tracker.ensemble.unknowns.rows if tracker else []
        return [name for name in self.plant.knobs if name not in estimated]

    def driven_actuators(self) -> list[str]:
        """Those for which the twin works out a request, and which an operator may so set by hand."""
        return list(self.compiled.names["shortfall"])

    def lab_signals(self) -> list[str]:
        """The signals for which a lab result can be entered. Without a filter there are none."""
        return list(self.plant.file.tracking.lab) if self.live_model.loop.tracker else []

    def read_state(self) -> TickState:
        """Call after a tick."""
        return self._state_reader.read(advises=self.authority.mode != "monitor")

    def checkpoint(self) -> Checkpoint:
        saved = self.live_model.checkpoint(self.authority.arming)
        saved.rewinds = self._journal.rewinds.model_copy()
        return saved

    def rebuilt(self, compiled: CompiledPlant, mode: Mode) -> "RunningTwin":
        """A successor as after a restart. This one is closed."""
        saved = self.checkpoint()
        self.close()
        new = RunningTwin(compiled, mode, saved, self._journal, self._folder, self._solver, self._seed)
        new.live_model.seen = self.live_model.seen
        new.live_model.maintained = self.live_model.maintained
        return new

    def close(self) -> None:
        self.forecaster.close()
        self.planner.close()
