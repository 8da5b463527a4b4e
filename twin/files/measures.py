"""The size and dimension of a product of units, such as `kg/(m**3 d)`.

The table is short on purpose. In a general one, N is a newton, P a poise and "gal" silently the US one.
"""

import re
from collections import Counter
from fractions import Fraction
from functools import cache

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
    "Pa": ("1", "kg/(m s**2)"),
    "percent": ("0.01", "1"),
    "ppm": ("1e-6", "1"),
}
_SPELLINGS = {
    "gram": "g", "metre": "m", "meter": "m", "day": "d", "mole": "mol", "hour": "h", "hr": "h",
    "minute": "min", "second": "s", "sec": "s", "tonne": "t", "pound": "lb", "foot": "ft",
    "litre": "L", "liter": "L", "l": "L", "scfm": "SCFM",
}  # fmt: skip
_PREFIXES = {"": 0, "kilo": 3, "k": 3, "centi": -2, "c": -2, "milli": -3, "m": -3}
_PREFIXES |= dict.fromkeys(("micro", "u", "µ", "μ"), -6)
_TOKEN = re.compile(r"\*\*-?\d|Nm3|[^\W\d]+|\S")


def measure(text: str) -> Measure:
    """Products and quotients go from left to right, and a space multiplies. Raises ValueError."""
    tokens = ["/" if token == "per" else token for token in _TOKEN.findall(text)]
    rest = [")", *reversed(tokens)]
    result = _product(rest)
    if rest:
        raise ValueError(text)
    return result


def _product(rest: list[str]) -> Measure:
    """Takes tokens from the end of `rest`, up to and with a closing bracket."""
    scale, powers, sign = Fraction(1), Counter[str](), 1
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
            if (name := _SPELLINGS.get(stem, stem)) in _ROOTS:
                return Fraction(10) ** power, Counter({_ROOTS[name]: 1})
            if name in _DERIVED:
                factor, (size, dimension) = Fraction(_DERIVED[name][0]), measure(_DERIVED[name][1])
                return Fraction(10) ** power * factor * size, dimension
    raise ValueError(word)
