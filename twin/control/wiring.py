"""What the parts of a tick's decision are built with: its inputs, the plant file's formulas, and memory."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.rows import ORDINARY, RowKind

Input = Literal["reading", "held", "out", "plc", "model", "plan"]


def input_row(source: Input, name: str) -> str:
    """The row through which the decision is told something. No name in a plant file has a colon."""
    return f"{source}:{name}"


@dataclass(frozen=True)
class Wiring:
    """The decision of one tick while it is being built. All its values are symbols."""

    plant: Plant
    graph: Graph
    model: Graph  # the plant's equations, which hold the checks that are made at the start
    value: Callable[..., Symbol]  # (formula, unit, default) → its value as a controller reads it
    from_model: Callable[[str], Symbol]  # a name in the model → its value at this tick
    kept: dict[str, Symbol] = field(default_factory=dict)  # a row of memory → its value for the next tick

    def given(self, source: Input, name: str) -> Symbol:
        return self.graph[input_row(source, name)]

    def recall(self, row: str, initial: float = 0.0, kind: RowKind = ORDINARY) -> Symbol:
        """Declare a row of memory, and return what the last tick left in it. Checkpoints store it by name."""
        return self.graph.held(row, initial, kind)

    def keep(self, row: str, value: Symbol) -> None:
        """Leave this value in a row of memory for the next tick."""
        self.kept[row] = value
