"""The parts of a running twin that are built from its plant file, and can be built anew while it runs."""

from dataclasses import replace
from pathlib import Path

from twin.following.checkpoint import Checkpoint
from twin.following.live_model import LiveModel
from twin.following.state import TickState
from twin.following.state_reader import StateReader
from twin.live.alarms.conditions import AlarmConditions
from twin.live.dry_decision import DryDecision
from twin.live.journal import Journal
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.overrides import drop_unfit_overrides
from twin.live.keeping.recovery import migrated
from twin.live.keeping.standing_orders import gather, impose
from twin.live.keeping.stops import STOP_DAYS, Stops
from twin.live.workers.forecaster import Forecaster
from twin.live.workers.planner import Planner
from twin.plant.schema.control import Mode
from twin.plc.authority import Authority
from twin.plc.tags import bind
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver


class RunningTwin:
    """One version of the plant file at work: its model, its authority to write, and its workers.

    The service replaces it when the file changes, so nobody else holds on to one. It takes its orders from
    `record`, and without one from the checkpoint.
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
        record: OperatorRecord | None = None,
    ) -> None:
        record = record or migrated(None, saved)
        self.record = record
        self.compiled = compiled
        self.plant = compiled.plant
        self._journal = journal
        self._folder = folder
        self._solver = solver
        self._seed = seed
        self.tags = bind(self.plant)
        self.urgent_tags = [key for key, tag in self.tags.items() if tag.urgent]
        self.alarm_conditions = AlarmConditions(compiled)
        self.authority = Authority(self.plant, mode, replace(record.arming))
        is_called_off = record.moments and record.parameters.get(STOP_DAYS) == 0  # as the release stored it
        if is_called_off:
            del record.parameters[STOP_DAYS]
        self.dropped = drop_unfit_overrides(record, compiled)
        self.live_model = LiveModel(compiled, self.tags, solver, saved and saved.without_orders(), seed=seed)
        if not saved:
            self.live_model.origin = record.plant_time or journal.moment
        is_newer = not saved or record.serial > (saved.orders or {}).get("serial", 0)
        impose(record, self.live_model, with_daily_use=is_newer)
        self.dry_decision = DryDecision(self.live_model, solver)
        self.stops = Stops(self.live_model, self.dry_decision)
        if is_called_off and self.takes_stops:
            self.stops.call_off()
        self._state_reader = StateReader(self.live_model)
        if self.plant.sensors and (horizons := self.plant.file.tracking.horizons):
            self.live_model.full_tick.keep_scores(
                horizons, all_leads=True, saved=saved.scores if saved else None
            )
        self.forecaster = Forecaster(compiled, solver)
        self.planner = Planner(self.live_model, journal, mode, folder)
        self.withdrawn_plans = self.planner.take_up(record.plans, record.last_plan)

    @property
    def has_ticked(self) -> bool:
        return self.live_model.seen is not None

    @property
    def takes_stops(self) -> bool:
        """Whether a production stop can be announced."""
        return self.stops.are_taken

    def knobs(self) -> list[str]:
        """The parameters that an operator may set. What the filter estimates is not among them."""
        return [name for name in self.plant.knobs if name not in self.live_model.estimated]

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
        saved.orders = self.record.model_copy(update={"arming": saved.arming}).model_dump(mode="json")
        return saved

    def update_record(self) -> None:
        """Call between ticks."""
        record = self.record
        gather(record, self.live_model, self.authority.arming)
        record.maintenance = sorted(self.live_model.maintained)
        record.maintenance_tags = {name: self.tags[name].address for name in record.maintenance}
        record.plans = self.planner.accepted()
        record.last_plan = max(record.last_plan, self.planner.last_id)
        record.stop = stop.text if (stop := self.stops.state()) else ""
        tracker = self.live_model.loop.tracker
        if not (tracker and tracker.has_lab_results):
            record.lab_results = []

    def change_mode(self, mode: Mode) -> None:
        """Only the authority changes. The model, its past and the plans stay as they are."""
        self.authority = Authority(self.plant, mode, self.authority.arming)
        self.planner.follow(mode)
        self.live_model.loop.interrupt()

    def rebuilt(self, compiled: CompiledPlant) -> "RunningTwin":
        """A successor as after a restart, but with the recent past. This one is closed."""
        self.update_record()
        saved = self.checkpoint()
        self.planner.give_up_unapproved()
        self.close()
        mode = self.authority.mode
        new = RunningTwin(
            compiled, mode, saved, self._journal, self._folder, self._solver, self._seed, self.record
        )
        if (tracker := self.live_model.loop.tracker) and new.live_model.loop.tracker:
            new.live_model.loop.tracker.succeed(tracker)
        new.live_model.seen = self.live_model.seen
        new.live_model.maintained = self.live_model.maintained
        return new

    def close(self) -> None:
        self.forecaster.close()
        self.planner.close()
