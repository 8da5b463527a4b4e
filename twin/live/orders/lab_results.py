"""The check of a lab result against the model, which catches one that was typed in another unit."""

from dataclasses import replace

from twin.files.descriptions import Description
from twin.files.errors import InputError
from twin.files.units import Unit, is_concentration, parse_unit

WILD = 30  # the factor from the estimate at which a result is questioned
NEAR = 10  # and that within which another unit makes it likely
TRACE = 0.1  # g/m³; an analysis does not tell smaller concentrations apart
DENSEST = 2e6  # g/m³; no water holds more of anything
_USED_BY_LABS = (
    "mg/L", "g/L", "µg/L", "mmol/L", "mol/L", "µmol/L", "%", "mL/L", "mL/g", "L/g", "mm", "µm", "g/m2",
    "kg/m2", "g/d", "kg/d", "t/d", "m3/d", "m3/h", "L/s", "g", "kg", "t", "h", "d",
)  # fmt: skip


def refuse_impossible(signal: Description, value: float) -> None:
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
