"""The order that enters a lab result, with the check that catches one that was typed in another unit."""

import math
from dataclasses import replace

from twin.files.descriptions import Description
from twin.files.errors import InputError
from twin.files.units import Unit, is_concentration, parse_unit
from twin.live.orders import kinds
from twin.live.orders.checks import require_allowed, require_known, with_warning
from twin.live.orders.scope import OrderScope
from twin.tracking.unknowns import deviation

WILD = 30  # the factor from the estimate at which a result is questioned
NEAR = 10  # and that within which another unit makes it likely
TRACE = 0.1  # g/m³; an analysis does not tell smaller concentrations apart
DENSEST = 2e6  # g/m³; no water holds more of anything
_USED_BY_LABS = (
    "mg/L", "g/L", "µg/L", "mmol/L", "mol/L", "µmol/L", "%", "mL/L", "mL/g", "L/g", "mm", "µm", "g/m2",
    "kg/m2", "g/d", "kg/d", "t/d", "m3/d", "m3/h", "L/s", "g", "kg", "t", "h", "d",
)  # fmt: skip


def enter_lab_result(scope: OrderScope, order: kinds.LabOrder) -> str:
    twin = scope.twin
    name = order.signal
    value = order.value
    at = scope.time_of(order)
    require_known("lab signal of this plant", name, twin.lab_signals())
    tracker = twin.live_model.loop.tracker
    assert tracker
    if value is None or value < 0 or at > scope.model_time + twin.plant.file.tick:
        raise InputError("A lab result needs a value of 0 or more, and a time that is not in the future.")
    analysis = twin.plant.file.tracking.lab[name]
    description = twin.compiled.describe(name)
    description = replace(description, label=analysis.label or description.label)
    require_allowed(description, value)
    sampled = twin.live_model.iso_time(at)
    within = twin.plant.file.tracking.oldest_sample(name)
    if at < scope.model_time - within - twin.plant.file.tick:
        raise InputError(
            f"{description.label}: a sample of {sampled} is too old to be used. The twin "
            f"compares a result with its model up to {24 * within:.3g} h back (tracking.lab_within)."
        )
    if order.assumed_unit:
        noise, _ = deviation(analysis, "noise", twin.compiled.unit(name))
        question_if_wild(description, value, order.assumed_unit, tracker.lab_estimate(name, at), noise)
    _refuse_impossible(description, value)
    result = f"{description.label} = {description.spell(value)}, sampled {sampled}"
    if at < (memory := tracker.lab_memory(name)) - 1e-8:
        since = f", which begins at {twin.live_model.iso_time(memory)}" if math.isfinite(memory) else ""
        return (
            f"entered {result}, in the log only. It is not used: it is too old for the twin's memory{since}."
        )
    tracker.enter_lab_result(name, value, at)
    scope.record.lab_results = [*scope.record.lab_results, f"The lab result {result},"]
    return with_warning(f"entered {result}.", description, value)


def _refuse_impossible(signal: Description, value: float) -> None:
    if is_concentration(signal.unit) and value > DENSEST:
        raise InputError(f"{signal.label}: {signal.spell(value)} is more than any water can hold.")


def question_if_wild(signal: Description, value: float, assumed: Unit, estimate: float, noise: float) -> None:
    """For a result that came without a unit, and was read in the `assumed` one.

    Near zero a factor says nothing, so both count as at least the analysis's absolute `noise`.
    """
    floor = noise or (TRACE if is_concentration(signal.unit) else 1e-12)
    is_wild = _factor(value, estimate, floor) >= WILD
    outside = signal.outside(value)
    if not (is_wild or outside):
        return
    typed = assumed.outward(value)
    result = replace(signal, unit=assumed).spell(value)
    doubt = f"{signal.label}: {result} is far from the model's {signal.spell(estimate, 4)}."
    likely = _likely_unit(typed, assumed, estimate)
    question = f"Did you mean {typed:.6g} {likely.text}?" if likely else "Is the unit right?"
    insisting = f'"{typed:.6g} {assumed.text or "-"}"'
    raise InputError(
        f"{doubt if is_wild else outside} {question} It is not entered. "
        f"If it is right as it is, give it with its unit, as in {insisting}."
    )


def _likely_unit(typed: float, assumed: Unit, estimate: float) -> Unit | None:
    def factor(unit: Unit) -> float:
        return _factor(unit.inward(typed), estimate, 1e-30)

    units = [parse_unit(text) for text in _USED_BY_LABS]
    others = [unit for unit in units if unit.dimension == assumed.dimension and unit.scale != assumed.scale]
    return min((unit for unit in others if factor(unit) <= NEAR), key=factor, default=None)


def _factor(one: float, other: float, floor: float) -> float:
    small, large = sorted((max(one, floor), max(other, floor)))
    return large / small
