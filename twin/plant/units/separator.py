"""An ideal separator, such as a filter or a perfect clarifier. It has no volume."""

from functools import partial

import casadi as ca

from twin.files.expressions import Expression, Symbol
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Separator
from twin.plant.units.junction import add_mixed_feed
from twin.plant.units.outlets import add_outlets
from twin.plant.water import add_water, require_components, show_water

SOLIDS = "solids"  # in `removes`, every particulate component
NO_FLOW = 1e-12  # m³/d


def add_separator(graph: Graph, plant: Plant, name: str, block: Separator) -> None:
    components = plant.model.file.components
    require_components(plant, block, "removes", (part for part in block.removes if part != SOLIDS))
    solids = _Solids(graph, name, block)

    def removed_share(part: str) -> Symbol:
        share = block.removes.get(part) or (components[part].particulate and block.removes.get(SOLIDS))
        return graph.value(share) if share else 0

    def removed(part: str) -> Symbol:
        """A mass flow, and so are the composites and contents under `NAME.removed`."""
        return removed_share(part) * graph[f"{name}.load.{part}"]

    def leaving(stream: str, part: str) -> Symbol:
        kept = (1 - removed_share(part)) * graph[f"{name}.{part}"]
        return kept * solids.factor(stream) if components[part].particulate else kept

    for share in block.removes.values():
        graph.require_share(share)
    add_mixed_feed(graph, plant, name, block)
    show_water(graph, plant, name)
    add_outlets(graph, plant, name, block, leaving)
    for part in components:
        graph.define(f"{name}.removed.{part}", partial(removed, part))
    graph.describe(f"{name}.removed", f"what {graph.label(name)} removes")
    add_water(graph, plant, f"{name}.removed", block, per="m3/d")


class _Solids:
    """How a separator divides the solids.

    Some branches claim solids. The other streams share what those leave, at one concentration.
    """

    def __init__(self, graph: Graph, name: str, block: Separator) -> None:
        self._graph = graph
        self._name = name
        self._branches = block.branches
        self._claims: dict[str, Expression] = {}
        for key, branch in block.branches.items():
            if branch.thickens:
                self._claims[key] = branch.thickens
                graph.require_positive(branch.thickens, or_zero=True)
            if branch.captures:
                self._claims[key] = branch.captures
                graph.require_share(branch.captures)
        if self._claims:
            streams = ", ".join(f"{name}.{key} ({claim.text})" for key, claim in self._claims.items())
            problem = (
                f"{streams} would take more solids than flow into {name}. "
                "A branch's share of the flow, times what it thickens by, cannot exceed 1."
            )
            graph.last_checks.append((lambda: self._claimed() <= 1 + 1e-9, block.error("branches", problem)))

    def factor(self, stream: str) -> Symbol:
        """A stream's concentration of solids over that of the feed."""
        if not self._claims:
            return 1
        # Flows may change during a run. Claims then shrink to what arrives, so that no mass is made.
        claimed = self._claimed()
        rest = 1 - sum(map(self._water, self._claims))
        if stream not in self._claims:
            return ca.if_else(rest > 1e-9, ca.fmax(1 - claimed, 0) / ca.fmax(rest, 1e-9), 0)
        granted = ca.if_else(rest > 1e-9, ca.fmax(claimed, 1), ca.fmax(claimed, 1e-12))
        return self._wanted(stream) / granted

    def _water(self, key: str) -> Symbol:
        return self._graph[f"{self._name}.{key}.flow"] / ca.fmax(self._graph[f"{self._name}.flow"], NO_FLOW)

    def _wanted(self, key: str) -> Symbol:
        claim = self._graph.value(self._claims[key])
        water = self._water(key)
        if self._branches[key].thickens:
            return claim
        return ca.if_else(water > 1e-9, claim / ca.fmax(water, 1e-9), 0)

    def _claimed(self) -> Symbol:
        return sum(self._wanted(key) * self._water(key) for key in self._claims)
