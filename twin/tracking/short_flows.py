"""Streams that the measured flows leave with less than no water."""

from collections.abc import Iterator

from twin.plant.flows import NO_FLOW
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState

CALM_TICKS = 3  # that end a shortage, so that a meter's noise does not tell it again and again


class ShortFlows:
    """The watch on a following model's flows. It holds such a stream at zero, where a simulation stops."""

    def __init__(self, compiled: CompiledPlant, model: ModelState) -> None:
        self._compiled = compiled
        self._model = model
        self._rows = model.layout.lowest_flows
        self._ticks_left: dict[str, int] = {}

    def forget(self) -> None:
        """The least flows that a checkpoint has brought tell of an earlier run."""
        for row in self._rows.values():
            self._model[row] = 0

    def statuses(self) -> Iterator[tuple[str, bool | None, str, str]]:
        """Call once after each tick. The words for each shortage that stands or ends, and for its end."""
        for stream, row in self._rows.items():
            lowest = self._model[row].item(0)
            if lowest < -NO_FLOW:
                self._model[row] = 0
                self._ticks_left[stream] = CALM_TICKS
                yield f"{stream}.flow", True, self._trouble(stream, lowest), ""
            elif stream in self._ticks_left:
                self._ticks_left[stream] -= 1
                if not self._ticks_left[stream]:
                    del self._ticks_left[stream]
                    label = self._compiled.describe(f"{stream}.flow").label
                    yield f"{stream}.flow", None, "", f"{label}: the flows add up again."

    def _trouble(self, stream: str, lowest: float) -> str:
        flow = self._compiled.describe(f"{stream}.flow")
        cause = ", since more is drawn off than flows in" if stream.partition(".")[2] == "out" else ""
        return (
            f"{flow.label} would be negative ({flow.spell(lowest, 3)}){cause}. The model holds it at zero, "
            "and its estimates are less sure. Check the flow meters, and the flows in the plant file."
        )
