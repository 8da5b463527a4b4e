"""A sequencing batch reactor: one mixed volume that fills, reacts and is drawn down."""

from functools import partial

from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Sbr
from twin.plant.units.endings import PhaseEndings
from twin.plant.units.layers import LayeredBatch
from twin.plant.units.outlets import add_outlets
from twin.plant.units.sequence import PhaseSequence
from twin.plant.units.vessel import MixedVolume
from twin.plant.water import add_water


def add_sbr(graph: Graph, plant: Plant, name: str, block: Sbr) -> None:
    components = plant.model.file.components
    phases = list(block.phases.values())
    if block.branches:
        raise block.error("branches", 'an SBR has none. Send its decant "to" a junction and split it there.')
    if phases[0].draw or not any(phase.draw for phase in phases):
        raise block.error("phases", 'a phase other than the first needs "draw: true".')
    endings = PhaseEndings(graph, plant, name, block) if any(phase.ends for phase in phases) else None
    sequence = PhaseSequence(graph, plant.sbrs[name], endings)
    layers = LayeredBatch(graph, plant, name, block, block.layers) if block.layers else None

    def own(part: str) -> Symbol:
        return graph[f"{name}.{part}"]

    def wasting() -> Symbol:
        """The share of the solids that leaves per day. All of a cycle's waste goes while it draws."""
        draw_time = sum(sequence.duration(phase) for phase in phases if phase.draw)
        return own("drawing") * own("cycle_length") / (graph.value(block.sludge_age) * draw_time)

    def wasted(part: str) -> Symbol:
        """A mass flow, and so are the composites and contents under `NAME.wasted`."""
        if not components[part].particulate:
            return 0
        return layers.wasted(part) if layers else own("wasting") * own("volume") * own(part)

    def decant(stream: str, part: str) -> Symbol:
        if layers:
            return layers.drawn(part)
        return 0 if components[part].particulate else own(part)

    def transport(part: str) -> Symbol:
        fed = (own(f"load.{part}") - own("flow") * own(part)) / own("volume")
        if layers:
            drawn = own("out.flow") * (own(f"out.{part}") - own(part)) + own(f"wasted.{part}")
            return fed - drawn / own("volume")
        if not components[part].particulate:
            return fed
        return fed + (own("out.flow") / own("volume") - own("wasting")) * own(part)

    for formula in (block.minimum_volume, block.area, block.sludge_age):
        graph.require_positive(formula)
    volume = f"{name}.volume"
    graph.state(volume, lambda: graph.value(block.minimum_volume), lambda: own("flow") - own("out.flow"))
    graph.units[volume] = parse_unit("m3")
    graph.signals.append(volume)
    graph.define(
        f"{name}.level", lambda: own("volume") / graph.value(block.area), parse_unit("m"), shown=True
    )
    graph.describe(f"{name}.level", f"Level in {graph.label(name)}")
    graph.define(f"{name}:sludge_age", partial(graph.value, block.sludge_age))
    graph.define(f"{name}.wasting", wasting)
    MixedVolume(graph, plant, name, block, transport)
    for process in plant.model.file.processes:
        if layers:
            graph.wrap(f"{name}.rate.{process}", partial(layers.mean_rate, process))
    add_outlets(graph, plant, name, block, decant)
    for part in components:
        graph.define(f"{name}.wasted.{part}", partial(wasted, part))
    graph.describe(f"{name}.wasted", f"the waste sludge of {graph.label(name)}")
    add_water(graph, plant, f"{name}.wasted", block, per="m3/d")
