"""Masses that appear in a tank at once, as in a tracer test."""

from dataclasses import replace
from functools import partial

from controllers.logic import every
from twin.files.units import times
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.schema.film import TracerPulse
from twin.plant.schema.units import Tank
from twin.plant.water import require_components


def add_pulses(graph: Graph, plant: Plant, cell: str, tank: Tank) -> None:
    def mixed_in(pulse: TracerPulse, done: str) -> Switch:
        updates = {done: 1}
        for part, mass in pulse.adds.items():
            added = graph.value(replace(mass, expects=times(plant.model.file.components[part].unit, "m3")))
            updates[f"{cell}.{part}"] = graph[f"{cell}.{part}"] + added / graph[f"{cell}.volume"]
        pending = every(graph["started"], graph[done] == 0)
        return Switch(wait_for(pending, graph.value(pulse.at) - graph["clock.t"]), updates)

    for number, pulse in enumerate(tank.pulses):
        require_components(plant, pulse, "adds", pulse.adds)
        graph.require_positive(pulse.at, or_zero=True)
        for part, mass in pulse.adds.items():
            if part in tank.fixed:
                raise mass.error(f"{part} is fixed in this tank, so a pulse cannot change it.")
            graph.require_positive(mass, or_zero=True)
        graph.held(done := f"{cell}.pulse{number}.done")
        graph.switches.append(partial(mixed_in, pulse, done))
