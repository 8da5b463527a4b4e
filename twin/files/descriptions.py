"""What a number is to people: its label, the unit in which its author wrote it, and its range.

Each edge of the product reads this one description, and none keeps a list of its own.
"""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, Field, field_validator

from twin.files.fields import Amount, Quantity
from twin.files.schema import COMMA_ADVICE, Block
from twin.files.units import PLAIN, Unit

SLACK = 1e-12  # relative; an end of a range that is typed in another unit may differ in its last bit
ON_OFF: dict[float, str] = {0: "off", 1: "on"}
_GREEK = {
    "alpha",
    "beta",
    "gamma",
    "delta",
    "eps",
    "eta",
    "theta",
    "lambda",
    "mu",
    "rho",
    "sigma",
    "tau",
    "omega",
}
_ABBREVIATIONS = (
    "N", "P", "O2", "DO", "NH4", "NO2", "NO3", "NOx", "N2O", "PO4", "CO2", "CO2e", "TN", "TKN", "TP", "COD",
    "BOD", "BOD5", "TSS", "VSS", "MLSS", "SRT", "HRT", "RAS", "SBR", "PI", "PLC", "pH", "kLa", "kWh",
)  # fmt: skip
_SPELLINGS = {word.lower(): word for word in _ABBREVIATIONS}


def _check_label(text: str) -> str:
    if not (line := " ".join(text.split())).isprintable():
        raise ValueError("holds a character that cannot be shown.")
    return line


Label = Annotated[str, Field(max_length=80), AfterValidator(_check_label)]


@dataclass(frozen=True)
class Range:
    """The values that a number can plausibly take, in g, m³ and d."""

    low: float
    high: float
    binds: bool = False  # a file or an order that leaves it is refused, and not merely warned

    def __contains__(self, value: float) -> bool:
        return self.low - SLACK * abs(self.low) <= value <= self.high + SLACK * abs(self.high)


@dataclass(frozen=True)
class Description:
    """A quantity as people see it. Its methods take values in g, m³ and d."""

    label: str
    unit: Unit = PLAIN
    range: Range | None = None
    is_on_off: bool = False

    def spell(self, value: float, digits: int = 6) -> str:
        """As in "350 kg"."""
        if self.is_on_off and value in ON_OFF:
            return ON_OFF[value]
        return f"{_number(self.unit.outward(value), digits)} {self.unit.text}".rstrip()

    def spell_range(self) -> str:
        """As in "100 to 400 kg"."""
        assert self.range
        return f"{_number(self.unit.outward(self.range.low), 6)} to {self.spell(self.range.high)}"

    def outside(self, value: float) -> str | None:
        """A sentence that gives the range, if the value lies outside it."""
        if not self.range or value in self.range:
            return None
        return f"{self.label}: {self.spell(value)} lies outside its range, {self.spell_range()}."


def _number(value: float, digits: int) -> str:
    """Rounded, and with an exponent only where it is very large or very small."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 9)}g}"


class Labelled(Block):
    """A named block, which people see under its label."""

    label: Label = ""
    """What people see in tables, plots and the console, in up to 80 characters."""


class Ranged(Labelled):
    """A named quantity that can state which values are plausible."""

    range: tuple[Quantity, Quantity] | None = None
    """The plausible values, as `[lowest, highest]`. Bare ends are in the quantity's own unit."""

    @field_validator("range", mode="before")
    @classmethod
    def _has_two_ends(cls, ends: Any) -> Any:
        if ends is not None and not (isinstance(ends, list) and len(ends) == 2):
            advice = f" {COMMA_ADVICE}" if isinstance(ends, list) and ends[2:] else ""
            raise ValueError(f"write it as range: [lowest, highest].{advice}")
        return ends

    def range_in(self, unit: Unit, *, binds: bool = False) -> Range | None:
        """Its range, with bare ends taken in `unit`."""
        if not self.range:
            return None
        low, high = (self._end(amount, unit) for amount in self.range)
        if low > high:
            raise self.error("range", "write the lower end first.")
        return Range(low, high, binds)

    def _end(self, amount: Amount, unit: Unit) -> float:
        if amount.unit and amount.unit.dimension != unit.dimension:
            own = f"in {unit.text}" if unit.text else "a plain number"
            raise self.error("range", f"this is in {amount.unit.text}, and the value is {own}.")
        return amount.inward(unit)


def in_words(name: str) -> str:
    """The label of what has none: `peak_nh4` gives "Peak NH4". A symbol such as `muA` or `k_h` stays."""
    words = name.replace("_", " ").split()
    is_mixed = any(word != word.lower() and word != word.upper() for word in words)
    if is_mixed or not any(word.islower() and word[1:] and word not in _GREEK for word in words):
        return name
    return capitalised(" ".join(_SPELLINGS.get(word, word) for word in words))


def capitalised(text: str) -> str:
    """With a capital first letter, unless the first word has one elsewhere, as "pH" does."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def label_of(name: str, block: Labelled) -> str:
    return block.label or capitalised(getattr(block, "meaning", "")) or in_words(name)
