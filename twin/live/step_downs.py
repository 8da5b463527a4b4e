"""What each loop runs on while a sensor that it reads is in doubt or frozen, in words."""

from controllers.laws import OutputSource
from twin.control.planning import steered
from twin.control.reading import behind, plc_formulas
from twin.files.descriptions import label_of
from twin.following.state import ReadingState, TickState
from twin.following.switch_reader import TIMER
from twin.live.dry_decision import Outlook, has_value
from twin.live.faults import StepDown
from twin.live.running_twin import RunningTwin
from twin.plant.schema.control import Dose, OnOff


def is_suspect(reading: ReadingState) -> bool:
    """Whether the sensor says that it works, and the twin thinks otherwise."""
    is_broken = reading.quality in ("failure", "out_of_specification")
    return reading.quality == "frozen" or bool(reading.doubt and not is_broken)


def _is_believed(reading: ReadingState) -> bool:
    """Whether it is in doubt for a high reading, and nothing else keeps it out."""
    return bool(reading.doubt and reading.doubt.believed) and reading.quality not in ("frozen", "drift")


def find_step_downs(twin: RunningTwin, tick: TickState) -> dict[str, StepDown]:
    """By sensor. Call after a tick."""
    suspects = [name for name, reading in tick.readings.items() if is_suspect(reading)]
    if not suspects:
        return {}
    outlook = twin.dry_decision.outlook()
    return {sensor: _step_down(twin, tick, outlook, sensor) for sensor in suspects}


def _step_down(twin: RunningTwin, tick: TickState, outlook: Outlook, sensor: str) -> StepDown:
    plant = twin.plant
    actuators = plant.file.actuators
    ours = [
        name
        for name in twin.driven_actuators()
        if sensor in behind(plant, [actuators[name].request, actuators[name].limits])
    ]
    plc_parts = [
        *plant.file.loops.items(),
        *actuators.items(),
    ]
    plcs = ", ".join(
        label_of(name, block) for name, block in plc_parts if sensor in behind(plant, plc_formulas(block))
    )
    mode = twin.authority.mode
    if ours and mode != "control":
        labels = ", ".join(twin.compiled.describe(name).label for name in ours)
        sentences = [f"In {mode} the twin runs nothing, so the PLC goes on setting {labels} by itself."]
    else:
        sentences = [_runs_on(twin, tick, outlook, sensor, name) for name in ours]
    if plcs:
        who = "The PLC's own loop reads it too" if ours else "Only the PLC's own loop reads it"
        sentences.append(f"{who} ({plcs}), and the twin cannot protect that.")
    if sensor in plant.phase_sensors:
        sentences.append(_phase_ends_on(twin, tick.readings[sensor], sensor))
    unread = "No loop in the plant file reads it. If one in the PLC does, the twin cannot protect that."
    return StepDown(" ".join(sentences) or unread, bool(sentences))


def _phase_ends_on(twin: RunningTwin, reading: ReadingState, sensor: str) -> str:
    ends = "The PLC ends a phase on it"
    if not twin.plant.file.sensors[sensor].doubt_tag:
        return f"{ends}, and the twin cannot protect that: the sensor has no doubt_tag."
    if twin.authority.obstacle:
        return f"{ends}, and the twin cannot tell it of the doubt now: {twin.authority.obstacle}."
    if _is_believed(reading):
        return f"{ends}, and is not told of the doubt, since a high reading is still acted on."
    return f"{ends}. The twin asks it to use the fixed time instead."


def _runs_on(twin: RunningTwin, tick: TickState, outlook: Outlook, sensor: str, name: str) -> str:
    actuator = tick.actuators[name]
    block = twin.plant.file.actuators[name]
    label = twin.compiled.describe(name).label
    reading = tick.readings[sensor]
    if not actuator.in_control or actuator.local or actuator.fault:
        return f"{label} is not in the twin's hands now, and stays with the PLC."
    if actuator.manual is not None:
        return f"{label} stays on the value that was set by hand."
    if _is_believed(reading) and reading.used is not None and not reading.estimated:
        return f"{label} still acts on this reading."
    basis = _basis(twin, outlook, reading, sensor, name)
    if name in steered(twin.plant) and twin.plant.file.scheduler:
        basis = f"the scheduler's plans, and without one on {basis}"
    read = behind(twin.plant, block.request)
    if any(controller.at for key, controller in twin.plant.file.controllers.items() if key in read):
        return f"{label} runs on {basis}, from when its controllers next act."
    return f"{label} runs on {basis}."


def _basis(twin: RunningTwin, outlook: Outlook, reading: ReadingState, sensor: str, name: str) -> str:
    """The weakest link of the actuator's chain decides."""
    plant = twin.plant
    block = plant.file.actuators[name]
    has_limits = reading.used is not None or sensor not in behind(plant, block.limits)
    if not (has_limits and has_value(outlook.wanted, name, block)):
        if isinstance(block, OnOff):
            return TIMER
        return "the PLC's own recipe" if isinstance(block, Dose) else "the PLC's own value"
    if reading.used is not None:
        return (
            "the model's estimate"
            if reading.estimated
            else "the last good reading, for the sensor's hold time"
        )
    read = behind(plant, block.request)
    sources = {
        key: source
        for key, source in outlook.sources.items()
        if key in read and sensor in behind(plant, plant.file.controllers[key])
    }

    def having(*wanted: OutputSource) -> str:
        return ", ".join(twin.compiled.describe(key).label for key, own in sources.items() if own in wanted)

    if labels := having(OutputSource.FALLBACK):
        return f"the controller's fallback ({labels})"
    if having(OutputSource.FEED_FORWARD):
        return "feed-forward alone"
    if labels := having(OutputSource.HELD):
        return f"its controllers, with the last value of {labels}"
    return "its controllers, which do without this sensor"
