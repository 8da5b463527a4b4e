"""Units, converted once at the boundary. Inside, all is g, m, d, mol, kWh and °C.

The table is short on purpose. In a general one, N is a newton, P a poise and "gal" silently the US one.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

DAY = 86_400.0  # seconds

Measure = tuple[Fraction, Counter[str]]  # exact, so that mg/L is 1 g/m3 to the last bit

_ROOTS = {"g": "[mass]", "m": "[length]", "d": "[time]", "mol": "[amount]", "kWh": "[energy]"}
_DERIVED = {
    "h": ("1/24", "d"),
    "min": ("1/60", "h"),
    "s": ("1/60", "min"),
    "week": ("7", "d"),
    "year": ("365", "d"),
    "t": ("1e6", "g"),
    "lb": ("453.59237", "g"),
    "ft": ("0.3048", "m"),
    "L": ("1e-3", "m**3"),
    "USgal": ("3.785411784", "L"),
    "gpm": ("1", "USgal/min"),
    "MGD": ("1e6", "USgal/d"),
    "Nm3": ("1", "m**3"),
    "SCFM": ("27315/29315", "ft**3/min"),  # at 20 °C, and Nm3 at 0 °C
    "MWh": ("1e3", "kWh"),
    "kW": ("1", "kWh/h"),
    "W": ("1e-3", "kWh/h"),
    "Pa": ("1", "kg/(m s**2)"),
    "percent": ("0.01", "1"),
    "ppm": ("1e-6", "1"),
}
_UNIT_WORDS = {
    "gram": "g", "metre": "m", "meter": "m", "day": "d", "mole": "mol", "hour": "h", "hr": "h",
    "minute": "min", "second": "s", "sec": "s", "tonne": "t", "pound": "lb", "foot": "ft",
    "litre": "L", "liter": "L", "l": "L", "scfm": "SCFM",
}  # fmt: skip
_PREFIXES = {"": 0, "kilo": 3, "k": 3, "centi": -2, "c": -2, "milli": -3, "m": -3}
_PREFIXES |= dict.fromkeys(("micro", "u", "µ", "μ"), -6)
_TOKEN = re.compile(r"\*\*-?\d|Nm3|[^\W\d]+|\S")

# Money has no dimension, so that a price may be written as EUR/kg or as 1/kg. The codes are ISO 4217's.
_CURRENCY = re.compile(
    r"(?:[€$£]|AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|KRW"
    r"|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|QAR|RON|RSD|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR)(?= ?/|$)"
)
_SIGNS = {"EUR": "€", "GBP": "£"} | dict.fromkeys(("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"), "$")
_TEMPERATURES = {"°C": (1.0, 0.0), "°F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}
_TEMPERATURE_WORDS = {"degC": "°C", "degF": "°F"}
_BASES = (
    "COD", "BOD5", "BOD", "N2O-N", "NH4-N", "NO3-N", "NO2-N", "PO4-P", "CO2e", "O2", "TSS", "VSS", "TS",
    "HCO3", "N", "P", "C",
)  # fmt: skip
_COUNTED_AS = re.compile(rf"(?<=[gtl])[ -]+({'|'.join(_BASES)})(?![\w])")
_POWER = re.compile(r"(?<![A-Za-z])([ck]?m|mm|ft)([23])\b")
_SHAPE = re.compile(r"(1 ?/)?(?:[A-Za-zµμ]+|Nm3|\*\*-?[1-4](?![\d*])|[ */()])+")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\s*([^\d\s.,].*?)|\s+(1 ?/.*?))\s*")
_DEGREES = re.compile(r"(?:[°º˚o]|deg(?:rees?)?)? ?(?:(c)(?:elsius)?|f(?:ahrenheit)?)", re.IGNORECASE)
PPM_ADVICE = "Here ppm is a plain ratio, 1e-6; write a concentration in water as mg/L."

Dimension = tuple[tuple[str, float], ...]
TEMPERATURE: Dimension = (("[temperature]", 1),)


@dataclass(frozen=True)
class Unit:
    """A unit as it was written, with its dimension and its conversion to g, m³ and d."""

    text: str
    dimension: Dimension
    scale: float = 1.0
    offset: float = 0.0

    @property
    def basis(self) -> str:
        """What its mass is counted as: "N" for g N/m3."""
        found = _COUNTED_AS.search(self.text.partition("/")[0])
        return found[1] if found else ""

    @property
    def currency(self) -> str:
        found = _CURRENCY.match(self.text)
        return found[0] if found else ""

    def is_in(self, currency: str) -> bool:
        """Whether it names no currency, or this one by its code or its sign."""
        return self.currency in ("", currency, currency.upper(), _SIGNS.get(currency.upper()))

    def inward(self, value: Any) -> Any:
        return value * self.scale + self.offset

    def outward(self, value: Any) -> Any:
        return (value - self.offset) / self.scale


PLAIN = Unit("", ())


@cache
def parse_unit(text: str) -> Unit:
    """Raises ValueError. What a mass is counted as ("g N/m3") is a label only."""
    text = text.strip()
    if unit := _read_unit(text):
        return unit
    if degrees := _DEGREES.fullmatch(text):
        scale_name = "C" if degrees[1] else "F"
        raise ValueError(f'unknown unit "{text}". Did you mean "°{scale_name}" or "deg{scale_name}"?')
    meant = _respelled(text[:50])
    advice = (
        f'Did you mean "{meant}"?'
        if _read_unit(meant)
        else 'Write it like "g/m3", "mg N/L", "m3/h" or "1/d".'
    )
    raise ValueError(f'unknown unit "{text}". {advice}')


def _respelled(text: str) -> str:
    """A unit as we would write it. It is only ever offered: Mg is not mg, and a gallon has two sizes."""
    known = ("mg", "kg", "mL", "m3", "m2", "mmol", *_ROOTS, *_DERIVED, *_BASES)
    spellings = {word.lower(): word for word in known} | {"gal": "USgal"}
    bases = "|".join(_BASES)
    text = re.sub(rf"(?i)^(\w+)/(\w+) (?:as )?({bases})$", r"\1 \3/\2", text)
    text = re.sub(rf"(?i)^([kmµu]?g)({bases})/", r"\1 \2/", text)
    return re.sub(r"[A-Za-z][\w-]*", lambda word: spellings.get(word[0].lower(), word[0]), text)


def _read_unit(text: str) -> Unit | None:
    if (name := _TEMPERATURE_WORDS.get(text, text)) in _TEMPERATURES:
        return Unit(name, TEMPERATURE, *_TEMPERATURES[name])
    if text in ("", "-", "1"):
        return PLAIN
    if money := _CURRENCY.match(text):
        per = _read_unit(f"1{text[money.end() :]}")
        return per and replace(per, text=text)
    plain = _COUNTED_AS.sub("", text.replace("²", "2").replace("³", "3").replace("·", " ").replace("^", "**"))
    plain = _POWER.sub(r"\1**\2", plain).replace("%", "percent")
    if len(text) > 40 or not _SHAPE.fullmatch(plain):
        return None
    try:
        scale, powers = _measure("1" * plain.startswith("/") + plain)
    except ValueError:
        return None
    return Unit(text, tuple(sorted(item for item in powers.items() if item[1])), float(scale))


def parse_quantity(text: str) -> tuple[float, Unit] | None:
    """The number and unit of "1.5 h", or None for text of another shape."""
    # The pattern takes quadratic time to refuse a long text.
    if len(text) > 200 or not (match := _QUANTITY.fullmatch(text)):
        return None
    if not math.isfinite(number := float(match[1])):
        raise ValueError(f"{match[1]} is too large.")
    return number, parse_unit(match[2] or match[3])


def require_like(given: Unit, wanted: Unit) -> None:
    if given.dimension != wanted.dimension:
        expected = f"a unit like {wanted.text}" if wanted.text else "a plain number"
        advice = f" {PPM_ADVICE}" if given.text == "ppm" and is_concentration(wanted) else ""
        raise ValueError(
            f'"{given.text or "-"}" is the wrong kind of unit here; expected {expected}.{advice}'
        )


def combine(first: Dimension, second: Dimension, power: float = 1) -> Dimension:
    """The dimension of `first` times `second` to a power."""
    powers = dict(first)
    for root, own in second:
        powers[root] = round(powers.get(root, 0) + own * power, 9)
    return tuple(sorted(item for item in powers.items() if item[1]))


def inner_unit(dimension: Dimension, basis: str = "") -> Unit:
    """The unit of a dimension in g, m and d, such as g N/(m2 d)."""
    powers = dict(dimension)
    above: list[str] = []
    below: list[str] = []
    for name, root in (*_ROOTS.items(), ("°C", TEMPERATURE[0][0])):
        if size := abs(powers.get(root, 0)):
            raised = name if size == 1 else f"{name}{'' if name == 'm' and size in (2, 3) else '^'}{size:g}"
            is_counted = basis and name in ("g", "mol") and powers[root] == 1
            (above if powers[root] > 0 else below).append(f"{raised} {basis}" if is_counted else raised)
    divisor = f"({' '.join(below)})" if below[1:] else "".join(below)
    return Unit(f"{' '.join(above) or 1}/{divisor}" if below else " ".join(above), dimension)


def times(unit: Unit, factor: str) -> Unit:
    """A product in g, m and d that keeps the basis: mg N/L times "m3/d" is g N/d."""
    return inner_unit(combine(unit.dimension, parse_unit(factor).dimension), unit.basis)


def is_concentration(unit: Unit) -> bool:
    return unit.dimension == parse_unit("g/m3").dimension


def reporting_unit(declared: Unit) -> Unit:
    """Results give concentrations in g/m3 and flows in m3/d, and all else as it was declared."""
    standard = (parse_unit("g/m3"), parse_unit("m3/d"))
    return next((unit for unit in standard if unit.dimension == declared.dimension), declared)


def parse_span(text: str) -> float:
    """Days in "90s", "15min", "8h" or "14d". Raises ValueError."""
    if text.strip() == "0":
        return 0.0
    try:
        quantity = parse_quantity(text)
    except ValueError:
        quantity = None
    if not quantity or quantity[1].dimension != parse_unit("d").dimension or quantity[0] < 0:
        raise ValueError(f'"{text}" is not a span of time. Write it like 90s, 15min, 8h or 14d.')
    return quantity[0] * quantity[1].scale


def format_span(days: float) -> str:
    for name, length in (("d", 1.0), ("h", 1 / 24), ("min", 1 / 1440)):
        if abs(days) >= 2 * length:
            return f"{days / length:.3g} {name}"
    return f"{days * 86400:.3g} s"


def _measure(text: str) -> Measure:
    """The size and dimension of a product of units, such as `kg/(m**3 d)`.

    Products and quotients go from left to right, and a space multiplies. Raises ValueError.
    """
    tokens = ["/" if token == "per" else token for token in _TOKEN.findall(text)]
    rest = [")", *reversed(tokens)]
    result = _product(rest)
    if rest:
        raise ValueError(text)
    return result


def _product(rest: list[str]) -> Measure:
    """Takes tokens from the end of `rest`, up to and with a closing bracket."""
    scale = Fraction(1)
    powers = Counter[str]()
    sign = 1
    while rest:
        size, dimension = _product(rest) if (token := rest.pop()) == "(" else _named(token)
        if not rest:
            break
        power = sign * int(rest.pop()[2:]) if rest[-1].startswith("**") else sign
        scale *= size**power
        powers.update({root: own * power for root, own in dimension.items()})
        if not 1e-100 < scale < 1e100:
            break
        if rest[-1] == ")":
            rest.pop()
            return scale, powers
        sign = -1 if rest[-1] in "*/" and rest.pop() == "/" else 1
    raise ValueError("not a product of units")


@cache
def _named(word: str) -> Measure:
    if word == "1":
        return Fraction(1), Counter()
    for ending in ("", "s"):
        for prefix, power in _PREFIXES.items():
            stem = word.removeprefix(prefix).removesuffix(ending)
            if word != prefix + stem + ending or (ending and len(stem) == 1):
                continue
            if (name := _UNIT_WORDS.get(stem, stem)) in _ROOTS:
                return Fraction(10) ** power, Counter({_ROOTS[name]: 1})
            if name in _DERIVED:
                factor = Fraction(_DERIVED[name][0])
                (size, dimension) = _measure(_DERIVED[name][1])
                return Fraction(10) ** power * factor * size, dimension
    raise ValueError(word)
