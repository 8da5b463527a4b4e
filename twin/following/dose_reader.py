"""What the present cycle gets of a batch dose, by what the PLC has done, with the words for it."""

import math

from controllers.dosing import DoseStage
from twin.files.units import reporting_unit
from twin.following.live_model import LiveModel
from twin.following.state import DoseSource, DoseState, shown
from twin.plant.schema.control import Dose

_SOURCES: dict[DoseStage, DoseSource] = {
    DoseStage.OPEN: "open",
    DoseStage.SENT: "sent",
    DoseStage.LATCHED: "twin",
    DoseStage.LAPSED: "twin",
    DoseStage.RECIPE: "recipe",
    DoseStage.NOT_TAKEN: "recipe",
    DoseStage.METER_OFF: "recipe",
    DoseStage.ABORTED: "aborted",
    DoseStage.ABORT_IGNORED: "aborted",
}
_TROUBLES = {
    DoseStage.NOT_TAKEN: "was sent, but the PLC did not take it, so its recipe has this cycle",
    DoseStage.METER_OFF: "was not sent, since its totaliser showed more than its meter_tolerance before any "
    "dose was due, so the PLC's recipe has this cycle",
    DoseStage.ABORT_IGNORED: "is still being pumped, although this cycle's dosing was aborted",
}


class PumpWatch:
    """Tells from a dose's totaliser whether its pump runs, since no tag says so."""

    def __init__(self, live_model: LiveModel) -> None:
        self._live_model = live_model
        self._last: dict[str, tuple[float, float, bool]] = {}  # by dose: time, total and verdict

    def is_dosing(self, name: str, plc: dict[str, float]) -> bool:
        """Call after each tick. One that an order has brought forward is too short to judge by."""
        plant = self._live_model.plant
        block = plant.file.actuators[name]
        seen = self._live_model.seen
        assert seen
        assert isinstance(block, Dose)
        total = plc[f"{name}.delivered"]
        then, before, verdict = self._last.setdefault(name, (seen.time, total, False))
        if seen.time - then > plant.file.tick / 2:
            verdict = total > before
            self._last[name] = (seen.time, total, verdict)
        phases = plant.dose_phases(block)
        places = [place for place, key in enumerate(phases.reactor.block.phases) if key in phases.names]
        return verdict and plc[phases.reactor.phase_key] in places


def read_dose(live_model: LiveModel, name: str) -> DoseState | None:
    """As of the last tick. None unless this is a batch dose for which the twin works out a request."""
    block = live_model.plant.file.actuators[name]
    if not (isinstance(block, Dose) and block.request and live_model.seen):
        return None
    control = live_model.loop.control
    plc = live_model.reported()
    cycle = plc[live_model.plant.dose_phases(block).reactor.cycle_key]
    stage = DoseStage(int(control[f"{name}.stage"][0]))
    source = _SOURCES[stage]
    is_ours = source in ("sent", "twin") and control[f"{name}.sent.cycle"][0] == cycle
    amount = float(control[f"{name}.sent.amount"][0]) if is_ours else math.nan
    by_hand = bool(is_ours and control[f"{name}.sent.by_hand"][0])
    description = live_model.compiled.describe(name)
    dose = f"a dose of {description.spell(amount, 4)}" if is_ours else "a dose of the twin's"
    is_over = bool(control[f"{name}.stage.over"][0])
    is_remote = plc[f"{name}.allowed"] == 1 and plc[f"{name}.local"] == 0
    return DoseState(
        source="manual" if by_hand and source == "twin" else source,
        amount=shown(amount, reporting_unit(live_model.compiled.unit(name))),
        acknowledged=plc[f"{name}.ack"] == cycle,
        over=is_over,
        can_abort=bool(block.tags.abort) and is_remote and not is_over and math.isfinite(cycle),
        text=_text(stage, f"{cycle:.0f}", f"{dose}, set by hand," if by_hand else dose),
        trouble=_TROUBLES.get(stage),
    )


def _text(stage: DoseStage, cycle: str, dose: str) -> str:
    match stage:
        case DoseStage.OPEN:
            return f"Cycle {cycle} has had no dose yet."
        case DoseStage.SENT:
            return f"The PLC has been sent {dose} for cycle {cycle}, and may have latched it by now."
        case DoseStage.LATCHED:
            return f"The PLC has latched {dose} for cycle {cycle}."
        case DoseStage.LAPSED:
            return (
                f"The PLC had latched {dose} for cycle {cycle}. Control was interrupted since; if the PLC "
                "fell back, the cycle gets its recipe less what was pumped."
            )
        case DoseStage.ABORTED:
            return f"An operator has aborted the dosing of cycle {cycle}."
        case DoseStage.ABORT_IGNORED:
            return f"An operator has aborted the dosing of cycle {cycle}, but the totaliser went on counting."
    return f"Cycle {cycle} is dosed by the PLC's own recipe."
