"""A plant file's `warnings`: conditions under which its model, or the plant, needs a second look."""

import casadi as ca

from twin.plant.graph import Graph
from twin.plant.rows import RESTARTING
from twin.plant.schema.file import WarningBlock


def add_warning(graph: Graph, name: str, block: WarningBlock) -> None:
    """`warning.NAME` holds now, and `warned.NAME` has held at any stop."""

    before = graph.held(f"warned.{name}", kind=RESTARTING)
    graph.define(f"warning.{name}", lambda: ca.fabs(graph.value(block.when)) > 0)
    graph.trackers[f"warned.{name}"] = lambda: ca.logic_or(before, graph[f"warning.{name}"])
