"""The last tick's decision, made again on copies with other parameters or readings. Nothing is kept."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from controllers.laws import OutputSource
from twin.control.planning import EXPIRES, LAPSED
from twin.control.wiring import input_row
from twin.following.live_model import LiveModel
from twin.plant.plc_logic.actuators import DOSE_PLAN
from twin.plant.schema.control import AnyActuator, Dose
from twin.plant.units.reactors import Reactor
from twin.world.model_state import ModelState, RowGroup, Solver


@dataclass(frozen=True)
class Outlook:
    """How control stands once each controller has acted on the present readings, with no plan in force."""

    sources: dict[str, OutputSource]  # by controller
    wanted: dict[str, float]  # by written tag


def has_value(wanted: Mapping[str, float], actuator: str, block: AnyActuator) -> bool:
    """Whether every part of its request is known. `wanted` is by written tag."""
    parts = DOSE_PLAN if isinstance(block, Dose) else ("request",)
    return all(math.isfinite(wanted[f"{actuator}.{part}"]) for part in parts)


class DryDecision:
    """Answers what the guard would allow, and what would be asked. It belongs to the thread that ticks."""

    def __init__(self, live_model: LiveModel, solver: Solver) -> None:
        compiled = live_model.compiled
        self._live_model = live_model
        self._names = compiled.names
        self._model = ModelState(compiled.model, 1, solver)
        self._control = ModelState(compiled.control, 1, solver)
        self._inputs = RowGroup(self._control, [input_row("model", name) for name in self._names["inputs"]])
        self._memory = RowGroup(self._control, self._names["memory"])

    def bounds(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """The guard's bounds, such as `pump.high`, with these parameters in place of the present ones."""
        return self._decide("bounds", parameters, ())

    def wanted(self, mended: Collection[str]) -> dict[str, float]:
        """The requests, if these sensors read what the model expects."""
        return self._decide("wanted", {}, mended)

    def outlook(self, parameters: Mapping[str, float] | None = None) -> Outlook:
        self._decide("wanted", parameters or {}, ())
        control = self._control
        if self._live_model.plant.file.scheduler:
            control[EXPIRES] = LAPSED
        control.stepper.observe()
        # Twice round, since a controller may read what one of a later phase has left.
        for cycle in (1, 2):
            for reactor in self._live_model.plant.sbrs.values():
                for phase in range(len(reactor.block.phases)):
                    self._enter(reactor, cycle, phase)
        sources = zip(self._names["controllers"], control.outputs["sources"][:, 0].tolist(), strict=True)
        return Outlook(
            {name: OutputSource(int(source)) for name, source in sources},
            dict(zip(self._names["wanted"], control.outputs["wanted"][:, 0].tolist(), strict=True)),
        )

    def _enter(self, reactor: Reactor, cycle: int, phase: int) -> None:
        """Decide as at the start of this phase, in a cycle whose doses go as they are sent."""
        control = self._control
        control[input_row("plc", reactor.cycle_key)] = cycle
        control[input_row("plc", reactor.phase_key)] = phase
        control[input_row("plc", reactor.since_key)] = self._model["clock.t"]
        plant = self._live_model.plant
        for name, block in plant.file.actuators.items():
            if isinstance(block, Dose) and block.request and plant.dose_phases(block).reactor is reactor:
                control[input_row("plc", f"{name}.ack")] = control[f"{name}.sent.cycle"] = cycle
                control[input_row("plc", f"{name}.delivered")] = control[f"{name}.sent.amount"] = 0
        control.stepper.observe()
        self._memory.put(control.outputs["memory"])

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
