"""The part of a sensor that is continuous: what it measures, its response time, and what it drives."""

from dataclasses import replace
from functools import partial

import casadi as ca

from controllers.logic import known
from twin.files.expressions import Symbol, constant
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.plc_logic.fast_loops import stand_by
from twin.plant.rows import GIVEN
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import LIES, Sensor, lie_drill

GAP_DECAY = constant(3 / 24)  # days, as that of a pattern's disturbance


def plc_reading_row(sensor: str) -> str:
    """The reading that the PLC has, with no value while its status is bad."""
    return f"{sensor}:in_plc"


def doubt_row(sensor: str) -> str:
    """What the twin has written to the sensor's `doubt_tag`. It is also that tag's key."""
    return f"{sensor}.doubt"


def add_plc_rows(graph: Graph, plant: Plant, name: str) -> None:
    """What the PLC keeps of a sensor, as far as it has a use for it."""
    if name in plant.phase_sensors:
        graph.held(plc_reading_row(name), float("nan"), GIVEN)
    if plant.file.sensors[name].doubt_tag:
        graph.held(doubt_row(name), 0.0, GIVEN)
        graph.describe(doubt_row(name), f"{graph.label(name)}, in doubt")


def add_probe(graph: Graph, name: str, sensor: Sensor, *, real: bool) -> None:
    """In the equations, a sensor's name is its lagged value; noise and dead time come on top at the ticks."""
    block = sensor.block
    source = f"{name}.true"

    def approach(target: str, own: str) -> Symbol:
        return (graph[target] - graph[own]) / sensor.time_constant

    graph.define(source, partial(graph.value, block.measures, block.unit))
    graph.drill(f"{name}.failed")
    for lie, truthful in LIES.items():
        graph.drill(lie_drill(name, lie), truthful)
    graph.units[lie_drill(name, "offset")] = replace(block.unit, offset=0.0)
    for stage in range(block.response_order if real and block.response_time else 0):
        own = f"{name}.lag{stage}"
        graph.state(own, partial(graph.__getitem__, f"{name}.true"), partial(approach, source, own))
        source = own
    graph.define(name, lambda: graph[source], block.unit)


def add_drive(graph: Graph, plant: Plant, name: str) -> None:
    """Let a sensor's readings stand in for a signal of the twin's model, while there are any."""
    block = plant.file.sensors[name]
    if not (driven := block.drives):
        return
    if driven not in graph:
        raise block.error("drives", graph.explain_unknown(driven))
    if driven in graph.rows and graph.rows[driven].rate:
        raise block.error("drives", f'the model integrates {driven}. Make it "fixed" to drive it.')
    reading = graph.held(f"{name}.driving", float("nan"))
    if block.future == "model":
        source = source_of(plant.file, driven)
        if source in plant.file.loops:
            stand_by(graph, source, plant.file.loops[source], reading)
        else:
            _carry_gap(graph, plant, name, driven)
    graph.wrap(driven, lambda own: ca.if_else(known(reading), reading, own))


def source_of(file: PlantFile, name: str) -> str:
    """What stands behind a name, past the signals and the tanks that only pass it on."""
    unit, _, part = name.partition(".")
    if part == "kla" and (kla := getattr(file.units.get(unit), "kla", None)):
        name = kla.name or name
    for _ in file.signals:
        if name in file.signals:
            name = file.signals[name].value.name or name
    return name


def _carry_gap(graph: Graph, plant: Plant, name: str, driven: str) -> None:
    """What the last reading differed by from the signal's own value is added to it, and dies away."""
    pattern = plant.file.patterns.get(source_of(plant.file, driven))
    decay = pattern.decay if pattern else GAP_DECAY
    reading = graph.rows[f"{name}.driving"].symbol
    own = graph.maker(driven)

    def gap_now() -> Symbol:
        # A step of a schedule that the meter shows a tick early or late must not be added a second time.
        clock = graph.rows["clock.t"].symbol
        slack = 0 if pattern else plant.file.tick
        now = ca.SX(own())
        near = ca.vertcat(now, *(ca.substitute(now, clock, clock + shift) for shift in (-slack, slack)))
        return reading - ca.fmin(ca.fmax(reading, ca.mmin(near)), ca.mmax(near))

    gap = graph.state(f"{name}.gap", 0.0, lambda: -gap / graph.value(decay))
    graph.trackers[f"{name}.gap"] = lambda: ca.if_else(known(reading), gap_now(), gap)
    graph.wrap(driven, lambda value: ca.fmax(value + gap, ca.fmin(value, plant.sensors[name].floor)))
