"""The last tick's decision, made again on copies with other parameters or readings. Nothing is kept."""

from collections.abc import Collection, Mapping

from twin.control.wiring import input_row
from twin.following.live_model import LiveModel
from twin.world.model_state import ModelState, RowGroup, Solver


class DryDecision:
    """Answers what the guard would allow, and what would be asked. It belongs to the thread that ticks."""

    def __init__(self, live_model: LiveModel, solver: Solver) -> None:
        compiled = live_model.compiled
        self._live_model = live_model
        self._names = compiled.names
        self._model = ModelState(compiled.model, 1, solver)
        self._control = ModelState(compiled.control, 1, solver)
        self._inputs = RowGroup(self._control, [input_row("model", name) for name in self._names["inputs"]])

    def bounds(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """The guard's bounds, such as `pump.high`, with these parameters in place of the present ones."""
        return self._decide("bounds", parameters, ())

    def wanted(self, mended: Collection[str]) -> dict[str, float]:
        """The requests, if these sensors read what the model expects."""
        return self._decide("wanted", {}, mended)

    def _decide(
        self, group: str, parameters: Mapping[str, float], mended: Collection[str]
    ) -> dict[str, float]:
        model = self._model
        control = self._control
        for copy, original in ((model, self._live_model.model), (control, self._live_model.loop.control)):
            copy.x[:] = original.x
            copy.p[:] = original.p
        for name, value in parameters.items():
            model[name] = value
        model.stepper.observe()
        self._inputs.put(model.outputs["inputs"])
        for name, expected in zip(self._names["probes"], model.outputs["probes"], strict=True):
            if name in mended:
                control[input_row("reading", name)] = expected
        control.stepper.observe()
        return dict(zip(self._names[group], control.outputs[group][:, 0].tolist(), strict=True))
