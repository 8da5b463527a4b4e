"""The tick: screen → advance → vet → correct → control → guard. Its caller reads, writes and records.

A simulation and a live plant run this same body, and it knows neither a clock nor a network.
"""

from twin.control.learning import learned_rows
from twin.control.wiring import input_row
from twin.engine.system import Floats
from twin.plant.sensors import Quality
from twin.tracking.follower import Follower
from twin.tracking.screening import Screen
from twin.tracking.vetting import Vetting
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, RowGroup, Solver
from twin.world.observation import Observation


class Loop:
    """The body of the tick: it screens readings, keeps the model in step, and runs controllers and guard.

    With no follower, `model` is the simulated plant itself, and its owner advances it.

    After a tick, `decided` has these groups, whose rows `compiled.names` lists: "controllers" and their
    "sources"; what each actuator was "wanted" to do, the guard's "bounds", the "advice" that it made, and
    the "writes"; and each actuator's "shortfall".
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        model: ModelState,
        follower: Follower | None = None,
        solver: Solver = "rodas",
        seed: int = 0,
    ) -> None:
        self.compiled = compiled
        self.model = model
        self.follower = follower
        self.control = control = ModelState(compiled.control, model.members, solver)
        control.begin()
        self.decided = control.outputs
        tracking = compiled.plant.file.tracking
        is_vetted = follower and model.members == 1 and (tracking.members or tracking.doubt)
        self.vetting = Vetting(compiled, model, control, self._only_cuts, seed, solver) if is_vetted else None
        self.tracker = self.vetting.tracker if self.vetting else None
        self.screen = Screen(list(compiled.plant.sensors.values()), model.members)
        self.last_time: float | None = None
        sensors = compiled.plant.sensors
        names = compiled.names
        self._readings = RowGroup(control, [input_row("reading", name) for name in sensors])
        self._held = RowGroup(control, [input_row("held", name) for name in sensors])
        self._told_of = [list(sensors).index(name) for name in compiled.plant.doubt_sensors]
        self._out = RowGroup(control, [input_row("out", name) for name in compiled.plant.doubt_sensors])
        self._plc = RowGroup(control, [input_row("plc", name) for name in names["plc"]])
        self._inputs = RowGroup(control, [input_row("model", name) for name in names["inputs"]])
        self._memory = RowGroup(control, names["memory"])
        # Only a model that follows is the twin's own: the simulated plant must not take on what was learned.
        learned = learned_rows(compiled.plant) if follower else []
        self._lessons = [(model[row], control[row]) for row in learned]
        self._dt = control["dt"]
        self._interrupted = control["interrupted"]
        self._offset = model["clock.offset"]

    def tick(self, seen: Observation) -> Floats:
        """The values to write now: a row for each of the plant's "writes", NaN where there is none."""
        tick = self.compiled.plant.file.tick
        screen = self.screen
        elapsed = tick if self.last_time is None else max(seen.time - self.last_time, 0)
        self.last_time = seen.time
        screen.update(seen, seen.time + self._offset.item(0), elapsed)
        if self.follower and self.vetting and not seen.ideal:
            self.vetting.tick(seen, screen, self.follower)
        elif self.follower:
            self.follower.follow(seen, screen.used)
        self._readings.put(screen.used)
        self._held.put(screen.held)
        if self._told_of:
            self._out.put((screen.quality[self._told_of] >= float(Quality.FUNCTION_CHECK)).astype(float))
        self._plc.put(seen.plc)
        self._inputs.put(self.model.outputs["inputs"])
        self._dt.fill(min(elapsed, tick))  # time that was missed earns no larger move
        self.control.stepper.observe()
        self._memory.put(self.decided["memory"])
        for row, lesson in self._lessons:
            row[:] = lesson
        self._interrupted.fill(0)
        return self.decided["writes"]

    def interrupt(self) -> None:
        """The plant may have been run by others: the next tick takes over from its active values."""
        self._interrupted[:] = 1

    def _only_cuts(self, sensor: int, reading: float) -> bool:
        """Whether with this reading the last tick would have wanted less of something, and no more."""
        used = self._readings.get()
        wanted = []
        for value in (reading, used[sensor, 0]):
            used[sensor] = value
            self._readings.put(used)
            self.control.stepper.observe()
            wanted.append(self.decided["wanted"].copy())
        return bool((wanted[0] < wanted[1]).any() and not (wanted[0] > wanted[1]).any())
