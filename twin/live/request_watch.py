"""The watch for requests that have no value, whatever the cause."""

import math
from collections.abc import Collection

from twin.control.blocks import LATE_ENTRY
from twin.control.planning import EXPIRES, REQUIRED, steered
from twin.control.reading import behind
from twin.following.state import TickState
from twin.following.switch_reader import TIMER
from twin.live.alarms.conditions import UNUSABLE
from twin.live.dry_decision import has_value
from twin.live.faults import MissingRequest
from twin.live.running_twin import RunningTwin
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, OnOff


class RequestWatch:
    """Finds the requests that should have a value by now, and have none. It outlasts running twins.

    After a start or a gap, a controller that acts once a cycle has no value until its phase comes round.
    That is no fault, so the watch notes whose turn the twin has seen.
    """

    def __init__(self) -> None:
        # SBR and phase → the last cycle in which it was seen to begin
        self._turns: dict[tuple[str, str], int] = {}

    def review(self, twin: RunningTwin, tick: TickState) -> dict[str, MissingRequest | None]:
        """By actuator. None says that all is well, and one that cannot be judged now is left out."""
        self._note_turn(twin, tick)
        found: dict[str, MissingRequest | None] = {}
        for name in twin.driven_actuators():
            block = twin.plant.file.actuators[name]
            is_idle = "monitor" in (twin.authority.mode, block.mode)
            if is_idle or not (instead := _stand_in(twin, tick, name)) or _is_withheld(twin, name):
                found[name] = None
            elif not twin.live_model.failed and self._is_due(twin.plant, tick, name):
                message = f"{twin.compiled.describe(name).label}: the request has no value. {instead}"
                found[name] = MissingRequest(message, _outage_behind(twin, tick, name))
        return found

    def _note_turn(self, twin: RunningTwin, tick: TickState) -> None:
        if not (seen := twin.live_model.seen):
            return
        plc = twin.live_model.reported()
        for name, sbr in tick.sbrs.items():
            since = plc[twin.plant.sbrs[name].since_key]
            if not seen.time - since > LATE_ENTRY * twin.plant.file.tick:
                self._turns[name, sbr.phase] = sbr.cycle

    def _is_due(self, plant: Plant, tick: TickState, name: str) -> bool:
        block = plant.file.actuators[name]
        places = {
            key: list(plant.sbrs[key].block.phases).index(sbr.phase)
            for key, sbr in tick.sbrs.items()
            if sbr.phase in plant.sbrs[key].block.phases
        }
        if plant.sbrs and not places:
            return False
        if isinstance(block, Dose):
            phases = plant.dose_phases(block)
            if not phases.sent_from <= places.get(phases.reactor.name, -1) <= phases.last:
                return False
        for key in _behind(plant, name) & tick.controllers.keys():
            controller = plant.file.controllers[key]
            if controller.at and tick.controllers[key].value is None:
                reactor, phase, place = plant.phase(controller.at, controller, "at")
                if reactor.name not in places:
                    return False
                last_turn = tick.sbrs[reactor.name].cycle - (place > places[reactor.name])
                if self._turns.get((reactor.name, phase)) != last_turn:
                    return False
        return True


def _stand_in(twin: RunningTwin, tick: TickState, name: str) -> str | None:
    """What the plant runs on instead, or None if the request has a value."""
    actuator = tick.actuators[name]
    block = twin.plant.file.actuators[name]
    if not isinstance(block, Dose):
        if math.isfinite(twin.live_model.decided("wanted")[f"{name}.request"]):
            return None
        is_left = not actuator.in_control or actuator.advice["request"] is None
        if isinstance(block, OnOff):
            return "It runs on the PLC's own timer." if is_left else f"It runs on {TIMER}."
        if is_left:
            return "The plant runs on the PLC's own value."
        return "The plant runs on the fallback value of the plant file."
    if actuator.advice["amount"] is not None:
        return None
    return "The twin can send no dose, so the plant runs on the PLC's own recipe."


def _is_withheld(twin: RunningTwin, name: str) -> bool:
    """Whether the request is held back on purpose, since no approved plan is in force."""
    control = twin.live_model.loop.control
    if not twin.plant.file.scheduler or not control[REQUIRED][0]:
        return False
    return name in steered(twin.plant) and not twin.live_model.model["clock.t"][0] < control[EXPIRES][0]


def _outage_behind(twin: RunningTwin, tick: TickState, name: str) -> tuple[str, ...]:
    read = _behind(twin.plant, name)
    out = tuple(
        sensor
        for sensor, reading in tick.readings.items()
        if sensor in read and reading.used is None
        if reading.maintenance or reading.doubt or reading.quality in UNUSABLE
    )
    if not out:
        return ()
    would_have_value = has_value(twin.dry_decision.wanted(out), name, twin.plant.file.actuators[name])
    return out if would_have_value or _has_gone_without(twin, tick, read, out) else ()


def _has_gone_without(twin: RunningTwin, tick: TickState, read: set[str], out: Collection[str]) -> bool:
    """Whether a controller that acts once a cycle lacked one of these. No present reading would mend that."""
    return any(
        block.at and tick.controllers[key].value is None and behind(twin.plant, block).intersection(out)
        for key, block in twin.plant.file.controllers.items()
        if key in read
    )


def _behind(plant: Plant, name: str) -> set[str]:
    """All that an actuator's request reads, directly or through controllers and signals."""
    return behind(plant, plant.file.actuators[name].request)
