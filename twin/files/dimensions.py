"""The dimension of a formula, worked out from those of its names and numbers.

Format 2 is strict: a number or a parameter without a unit is a plain number. In format 1 either may stand
for a quantity in g, m³ and d, so only what is wrong whatever they stand for counts as a mismatch.
"""

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import reduce

from twin.files.expressions import SUMMARIES, Expression, children, dotted, number_in, spell, unit_in
from twin.files.units import (
    PLAIN,
    PPM_ADVICE,
    TEMPERATURE,
    Unit,
    combine,
    inner_unit,
    is_concentration,
    parse_unit,
)

_KINDS = {
    "g": "a mass", "m": "a length", "m2": "an area", "m3": "a volume", "d": "a time", "1/d": "a rate",
    "m/d": "a speed", "m3/d": "a flow", "g/d": "a mass flow", "g/m3": "a concentration",
    "mol": "an amount of substance", "mol/d": "a molar flow", "mol/m3": "a molar concentration",
    "kWh": "an energy", "kWh/d": "a power", "Pa": "a pressure", "°C": "a temperature",
}  # fmt: skip
_USUAL = {parse_unit(text).dimension for text in ("1", "g/m3", "mol/m3", "°C")}
EMPIRICAL_ADVICE = 'Divide it by its unit, as in "day / 1 d", or put an empirical formula in empirical().'
_TIGHT_COMMA = re.compile(r"(?<![\w.])\d+,\d+")


class Origin(Enum):
    """Where the unit of a part of a formula comes from."""

    STATED = auto()  # from names and numbers that have their units
    NUMBER = auto()  # it is a number without a unit
    FACTOR = auto()  # it is such a number times plain ones, as in 30 * load_factor
    UNSTATED = auto()  # it is a name that a format-1 file gives no unit


@dataclass(frozen=True)
class Kind:
    """What is known about a part of a formula. Without a unit, it fits anywhere."""

    unit: Unit | None = None
    is_evident: bool = False  # a bare number beside it can mean nothing but g, m³ and d
    origin: Origin = Origin.STATED

    @staticmethod
    def declared(unit: Unit) -> "Kind":
        """Of a name whose unit the file states. Its author thinks in that unit."""
        return Kind(unit, abs(unit.scale - 1) < 1e-12 and not unit.offset)

    @staticmethod
    def implied(unit: Unit) -> "Kind":
        """Of a name or a key whose unit is ours. Only g/m³ (mg/L), mol/m³ and °C go without saying."""
        return Kind.declared(unit) if unit.dimension in _USUAL else Kind(unit)

    @staticmethod
    def of_name(unit: Unit, *, strict: bool) -> "Kind":
        return Kind.declared(unit) if strict or unit != PLAIN else Kind(PLAIN, origin=Origin.UNSTATED)


ANY = Kind()
RATIO = Kind.declared(PLAIN)
TIME = Kind.implied(parse_unit("d"))


class MismatchError(Exception):
    """Parts of a formula do not fit each other, or the formula does not fit its key."""

    def __init__(self, message: str, *parts: ast.expr) -> None:
        super().__init__(message)
        self.parts = parts


class PpmError(MismatchError):
    """A ratio in ppm was taken for a concentration, which is wrong by a million in either format."""


def kind_in_words(unit: Unit) -> str:
    """As in "a mass (kg)"."""
    if not unit.dimension:
        return f"in {unit.text}" if unit.text else "a plain number"
    name = next((name for text, name in _KINDS.items() if parse_unit(text).dimension == unit.dimension), None)
    return f"{name} ({unit.text})" if name else f"in {unit.text}"


def fits(given: Kind, wanted: Kind) -> bool:
    if not (given.unit and wanted.unit):
        return True
    if given.origin is Origin.UNSTATED:
        return not wanted.unit.dimension or Kind.declared(wanted.unit).is_evident
    if given.origin is Origin.NUMBER or (given.origin is Origin.FACTOR and wanted.unit.dimension):
        return wanted.is_evident
    return given.unit.dimension == wanted.unit.dimension


def product(left: Kind, right: Kind, power: int = 1) -> Kind:
    """Of `left` times `right`, or with a power of -1, of `left` over `right`."""
    if not (left.unit and right.unit) or Origin.UNSTATED in (left.origin, right.origin):
        return ANY
    if TEMPERATURE in (left.unit.dimension, right.unit.dimension):
        # No unit is "per degree", so a temperature scales like a plain number, or stays a temperature.
        rest = product(_without_temperature(left), _without_temperature(right), power)
        return rest if rest.unit and rest.unit.dimension else ANY
    if not (left.unit.dimension or right.unit.dimension):
        if left.origin is right.origin is Origin.STATED:
            return RATIO
        if left.origin is right.origin is Origin.NUMBER:
            return left
        return replace(RATIO, origin=Origin.FACTOR)
    if not right.unit.dimension:
        return left
    if not left.unit.dimension and power == 1:
        return right
    return Kind.implied(inner_unit(combine(left.unit.dimension, right.unit.dimension, power)))


def _without_temperature(kind: Kind) -> Kind:
    return RATIO if kind.unit and kind.unit.dimension == TEMPERATURE else kind


@dataclass(frozen=True)
class UnitTracer:
    """Follows units through formulas. Its methods raise MismatchError."""

    lookup: Callable[[str], Kind]
    strict: bool
    siblings: Mapping[str, str] = field(default_factory=dict)  # how a KPI's names read, outside its sums

    def kind(self, formula: Expression) -> Kind:
        return Kind.declared(formula.unit) if formula.unit else self._trace(formula.tree)

    def require(self, formula: Expression, options: Sequence[Kind]) -> None:
        """The formula must fit one of the options, of which the first is the usual one."""
        given = self.kind(formula)
        if self.strict:
            _refuse_ambiguous(formula, options[0].unit if options else None)
        if not options or any(fits(given, wanted) for wanted in options):
            return
        wanted = options[0].unit
        assert given.unit and wanted
        if given.origin in (Origin.NUMBER, Origin.FACTOR):
            advice = _advise_unit(formula.tree, wanted)
            problem = f"has no unit, and this takes {_wanted_in_words(wanted)}. {advice}"
        elif wanted == PLAIN and not formula.expects:
            problem = f'is {kind_in_words(given.unit)}, and this takes a plain number unless it has a "unit".'
        else:
            link = ", the wrong kind of unit here:" if given.unit.text else ", and"
            problem = f"is {kind_in_words(given.unit)}{link} this takes {_wanted_in_words(wanted)}."
        raise _mismatch(f'"{formula.text}" {problem}', (given.unit, wanted), formula.tree)

    def _trace(self, node: ast.expr) -> Kind:
        if name := dotted(node):
            return RATIO if name == "pi" else self.lookup(self.siblings.get(name, name))
        parts = children(node)
        match node:
            case ast.Constant() if unit := unit_in(node):
                return Kind.declared(unit)
            case ast.Constant(value=value):
                return replace(RATIO, origin=Origin.NUMBER) if self.strict and value else ANY
            case ast.Call(func=ast.Name(id=name)):
                return self._call(name, parts)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return self._trace(parts[0])
            case ast.BinOp(op=ast.Add() | ast.Sub() as sign):
                return self._common(
                    parts, "added" if isinstance(sign, ast.Add) else "subtracted", is_sum=True
                )
            case ast.BinOp(op=ast.Mult() | ast.Div() as sign):
                return product(
                    self._trace(parts[0]), self._trace(parts[1]), -1 if isinstance(sign, ast.Div) else 1
                )
            case ast.BinOp():
                return self._power(*parts)
            case ast.IfExp():
                self._trace(parts[0])
                return self._common(parts[1:], "two cases of one value")
            case ast.Compare():
                self._common(parts, "compared")
            case _:
                for part in parts:
                    self._trace(part)
        return RATIO

    def _call(self, name: str, arguments: list[ast.expr]) -> Kind:
        if name == "empirical":
            return ANY
        if name in SUMMARIES and len(arguments) == 1:
            inner = replace(self, siblings={})._trace(arguments[0])
            return {"total": product(inner, TIME), "time_when": TIME}.get(name, inner)
        if name in ("abs", "min", "max", "clip", "mod"):
            return self._common(arguments, f"put together in {name}()")
        if name == "sqrt":
            return self._power(arguments[0], ast.Constant(0.5))
        if name in ("monod", "inhibition", "known"):
            self._common(arguments, f"put together in {name}()")
            return RATIO
        is_plain = self._require_plain(arguments[0], f"{name}() takes")
        return RATIO if is_plain else ANY

    def _power(self, base: ast.expr, exponent: ast.expr) -> Kind:
        kind = self._trace(base)
        power = number_in(exponent)
        if power is None:
            self._require_plain(exponent, "an exponent is")
            return RATIO if self._require_plain(base, "the base of a power that can vary is") else ANY
        if not kind.unit or kind.origin is Origin.UNSTATED or kind.unit.dimension == TEMPERATURE:
            return ANY
        if not kind.unit.dimension:
            return replace(RATIO, origin=kind.origin)
        return Kind.implied(inner_unit(combine((), kind.unit.dimension, power)))

    def _require_plain(self, node: ast.expr, needs: str) -> bool:
        """Whether it is surely plain. A temperature counts, as in theta^(T - 20 °C)."""
        kind = _without_temperature(self._trace(node))
        if self.strict and kind.unit and kind.unit.dimension:
            problem = f'"{spell(node)}" is {kind_in_words(kind.unit)}, and {needs} a plain number.'
            raise MismatchError(f"{problem} {EMPIRICAL_ADVICE}", node)
        return self.strict

    def _common(self, nodes: list[ast.expr], verb: str, *, is_sum: bool = False) -> Kind:
        """The kind that all of these must have. Zero is of any kind."""
        terms = [(node, self._trace(node)) for node in nodes if number_in(node) != 0]
        stated = [(node, kind) for node, kind in terms if kind.unit and kind.origin is Origin.STATED]
        if not stated:
            kinds = [kind for _, kind in terms]
            return reduce(product, kinds) if kinds else ANY
        first, common = min(stated, key=lambda term: term[1].is_evident)
        assert common.unit
        for node, kind in terms:
            is_whole = is_sum and number_in(node) == 1 and not common.unit.dimension  # as in 1 - share
            if is_whole or fits(kind, common):
                continue
            assert kind.unit
            known = f'"{spell(first)}" is {kind_in_words(common.unit)}'
            if kind.origin in (Origin.NUMBER, Origin.FACTOR):
                problem = (
                    f'{known}, and "{spell(node)}" beside it has no unit. {_advise_unit(node, common.unit)}'
                )
            else:
                problem = (
                    f'{known}, and "{spell(node)}" is {kind_in_words(kind.unit)}, so they cannot be {verb}.'
                )
            raise _mismatch(problem, (kind.unit, common.unit), first, node)
        return common


def _wanted_in_words(unit: Unit) -> str:
    words = kind_in_words(unit)
    return f"a quantity {words}" if words.startswith("in ") else words


def _advise_unit(node: ast.expr, unit: Unit) -> str:
    numbers = (part for part in ast.walk(node) if isinstance(part, ast.Constant) and part.value)
    digits = spell(next(numbers, ast.Constant(1))).removesuffix(".0")
    if unit.offset and not isinstance(node, ast.Name):
        return "Inside a formula, write a temperature with its unit, and in °C."
    return f'Write the unit that you mean, as in "{digits} {unit.text}".'


def _refuse_ambiguous(formula: Expression, wanted: Unit | None) -> None:
    """What has the right dimension, and could still mean two things."""
    if (comma := _TIGHT_COMMA.search(formula.text)) and re.search(r"\b(min|max) ?\(", formula.text):
        raise MismatchError(
            f'"{comma[0]}" could be one number or two. Write a decimal point, or a space after the comma.'
        )
    if wanted and wanted.offset and _is_difference(formula.tree):
        raise MismatchError(
            f'"{formula.text}" may be a difference, and {wanted.text} is a scale with a zero of its own. '
            "Give it the unit °C."
        )


def _is_difference(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        is_change = isinstance(node.func, ast.Name) and node.func.id == "change"
        return is_change or any(map(_is_difference, node.args))
    is_subtraction = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub)
    return is_subtraction and not any(isinstance(part, ast.Constant) for part in ast.iter_child_nodes(node))


def _mismatch(problem: str, units: tuple[Unit, Unit], *parts: ast.expr) -> MismatchError:
    if any(unit.text == "ppm" for unit in units) and any(map(is_concentration, units)):
        return PpmError(f"{problem} {PPM_ADVICE}", *parts)
    return MismatchError(problem, *parts)
