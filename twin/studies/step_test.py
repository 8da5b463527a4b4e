"""A step test: one PI loop is opened at its working point, and the others stay closed."""

import ast
from dataclasses import dataclass, replace

import numpy as np

from controllers.laws import OutputSource
from twin.control.wiring import input_row
from twin.engine.system import Floats
from twin.files.errors import InputError, RunError, suggest
from twin.files.expressions import Expression
from twin.files.parameters import ParameterBlock, declare
from twin.plant.loading import Plant
from twin.plant.schema.control import Controller
from twin.plant.schema.sensors import SensorBlock
from twin.runs.closed_loop import ClosedLoop
from twin.runs.timeline import Progress
from twin.world.compiled_plant import compile_plant

# No name in a plant file can start like these.
CLOSED = "tune:closed"
ERROR = "tune:error"
WIDER = 4  # times the step; a second pair of steps shows what the plant does further out
DIRECTIONS = np.array([0.0, 1, -1, WIDER, -WIDER])  # the first member takes no step, and shows the drift
WINDOW = 1000  # ticks, to find the working point
MAX_WINDOWS = 20
FIRST_TICKS = 4096  # a shorter test takes the pause before the biomass answers for the end
MAX_TICKS = 16_384
SETTLED = 0.1  # of the response, in the later half of the test
FLAWS = ("noise", "relative_noise", "noise_of_range", "resolution", "drift_per_day", "detection_limit")


@dataclass(frozen=True)
class StepResponse:
    """How a loop's error answers one step of its controller's output."""

    step: float
    change: Floats  # of the error as the controller reads it, on each tick from the step on

    @property
    def gain(self) -> float:
        return float(self.change[-1] / self.step)

    @property
    def settled(self) -> bool:
        return bool(np.ptp(self.change[len(self.change) // 2 :]) <= SETTLED * np.abs(self.change).max())

    def ticks_to(self, share: float) -> int:
        """Until the change first exceeds this share of its peak."""
        return int(np.argmax(np.abs(self.change) > share * np.abs(self.change).max()))


@dataclass(frozen=True)
class StepTest:
    """A loop's working point, noise and step responses, in g, m³ and d."""

    output: float  # the controller's, at the working point
    noise: float  # the deviation that the sensors cause in the error
    sampled: float  # the ticks for which one draw of that noise stands
    tick: float
    responses: list[StepResponse]

    @property
    def times(self) -> Floats:
        return self.tick * np.arange(len(self.responses[0].change), dtype=float)


def step_test(
    plant: Plant, name: str, size: float, span: float | None = None, progress: Progress | None = None
) -> StepTest:
    """Up and down by `size` of the output, as far as the limits leave room. Sensors are late, but exact."""
    closed_loop = ClosedLoop(compile_plant(_rigged(plant, name)), range(len(DIRECTIONS)))
    tick = plant.file.tick
    closed_loop.set("clock.frozen", 1)
    output = _open_at_working_point(closed_loop, name, progress)
    (noise, interval) = _noise(closed_loop, plant)
    one = plant.file.controllers[name].unit.scale
    closed_loop.loop.control[f"{name}.integral"] += DIRECTIONS * size * (abs(output) or one)
    outputs, errors = _run(closed_loop, name, 1)
    steps = outputs[0] - outputs[0, 0]
    moved = np.flatnonzero(np.abs(steps) > 1e-2 * np.abs(steps).max())
    if not moved.size:
        raise RunError(f"{name} cannot be stepped: it is switched off, or its limits leave no room.")
    ticks = max(round(span / tick), 8) if span else FIRST_TICKS
    while True:
        errors = np.vstack([errors, _run(closed_loop, name, ticks - len(errors))[1]])
        responses = [StepResponse(float(steps[k]), errors[:, k] - errors[:, 0]) for k in moved]
        if span or ticks >= MAX_TICKS or all(response.settled for response in responses):
            return StepTest(output, noise, max(interval / tick, 1), tick, responses)
        ticks *= 2


def _rigged(plant: Plant, name: str) -> Plant:
    """The plant with a switch on the loop's gain, and with its error on show."""
    block = _pi_block(plant, name)
    file = plant.file
    assert block.pi
    gain = block.pi.gain
    switched = _unchecked(gain, ast.BinOp(gain.tree, ast.Mult(), ast.Name(CLOSED)))
    error = _unchecked(block.pi.deviation, block.pi.deviation.tree)
    controllers = {}
    for key, other in file.controllers.items():
        if key == name:
            controllers[ERROR] = Controller.model_construct(value=error)
        controllers[key] = other
    controllers[name] = block.model_copy(update={"pi": block.pi.model_copy(update={"gain": switched})})
    sensors = {key: _exact(sensor) for key, sensor in file.sensors.items()}
    changes = {"controllers": controllers, "sensors": sensors, "truth": {}, "events": []}
    parameters = plant.parameters | {CLOSED: declare(ParameterBlock.model_validate({"value": 1}))}
    return replace(plant, file=file.model_copy(update=changes), parameters=parameters, real_sensors=True)


def _unchecked(formula: Expression, tree: ast.expr) -> Expression:
    """The rig's own formulas have no units to declare."""
    return Expression(formula.text, ast.Call(ast.Name("empirical"), [tree], []), where=formula.where)


def _exact(sensor: SensorBlock) -> SensorBlock:
    """A held sample is half an interval old on average; its stairs would pass for a fast response."""
    late = {"interval": 0.0, "dead_time": sensor.dead_time + sensor.interval / 2}
    return sensor.model_copy(update=dict.fromkeys(FLAWS) | late | {"outages": [], "range": None})


def _pi_block(plant: Plant, name: str) -> Controller:
    file = plant.file
    tunable = [key for key, block in file.controllers.items() if block.pi]
    if name in tunable and plant.sbr:
        raise InputError(f"{name}: a batch reactor has no steady state from which to make a step test.")
    if name in tunable:
        return file.controllers[name]
    if name in file.controllers or name in file.loops:
        kind = 'a "value" block' if name in file.controllers else "a loop in the PLC"
        problem = f'"{name}" is {kind}, and only a "pi" controller can be tuned.'
    else:
        problem = f'there is no controller "{name}".' + suggest(name, tunable) * bool(tunable)
    raise InputError(f'{problem} This plant\'s "pi" controllers: {", ".join(tunable) or "none"}.')


def _open_at_working_point(closed_loop: ClosedLoop, name: str, progress: Progress | None) -> float:
    """The mean output, so that gains which make the loop swing still give a working point."""
    mean = np.inf
    for window in range(MAX_WINDOWS):
        before = mean
        mean = float(_run(closed_loop, name, WINDOW)[0][:, 0].mean())
        if progress:
            progress(window / MAX_WINDOWS)
        if not abs(mean - before) > 1e-3 * abs(mean):
            break
    if not np.isfinite(mean):
        raise RunError(f"{name} has no output at the plant's steady state, so it cannot be stepped.")
    closed_loop.set(CLOSED, 0)
    control = closed_loop.loop.control
    control[f"{name}.source"] = OutputSource.TRACKING
    _run(closed_loop, name, 1)
    # The hand-over's offset would fade, and take the output away from the working point.
    control[f"{name}.integral"] += control[f"{name}.offset"]
    control[f"{name}.offset"] = 0
    control[f"{name}.integral"] += mean - _run(closed_loop, name, 1)[0][0]
    return float(_run(closed_loop, name, WINDOW)[0][-1, 0])


def _noise(closed_loop: ClosedLoop, plant: Plant) -> tuple[float, float]:
    """The error's deviation, and the interval of the sensor that causes most of it.

    Each reading is moved by its own deviation in turn, and no tick passes.
    """
    control = closed_loop.loop.control
    moves = [(0.0, 0.0)]
    error = closed_loop.loop.decided["controllers"][closed_loop.compiled.names["controllers"].index(ERROR)]
    control.stepper.observe()
    at_rest = error[0]
    for name, sensor in plant.sensors.items():
        reading = control[input_row("reading", name)].copy()
        size = np.hypot(sensor.noise, sensor.relative_noise * reading)
        control[input_row("reading", name)] += size / (3**0.5 if sensor.block.noise_shape == "uniform" else 1)
        control.stepper.observe()
        moves.append((abs(error[0] - at_rest), sensor.block.interval))
        control[input_row("reading", name)] = reading
    return float(np.linalg.norm([move for move, _ in moves])), max(moves)[1]


def _run(closed_loop: ClosedLoop, name: str, ticks: int) -> tuple[Floats, Floats]:
    """The controller's output and its error: a row for each tick, and a column for each member."""
    rows = [closed_loop.compiled.names["controllers"].index(key) for key in (name, ERROR)]
    seen: list[Floats] = []
    decided = closed_loop.loop.decided["controllers"]
    closed_loop.repeat(ticks, closed_loop.compiled.plant.file.tick, lambda: seen.append(decided[rows]))
    closed_loop.simulated.check()
    table = np.reshape(seen, (ticks, 2, len(DIRECTIONS)))
    return table[:, 0], table[:, 1]
