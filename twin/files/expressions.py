"""The one expression language, for rates, plants, controllers and KPIs.

Text is parsed with `ast`, held against a short list of nodes and turned into a CasADi graph.
It is never executed.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

import casadi as ca

from twin.files.errors import InputError, suggest
from twin.files.unit_syntax import parse_with_units
from twin.files.units import Unit, parse_unit

Symbol = Any  # a scalar casadi.SX

MAX_LENGTH = 4000
MAX_DEPTH = 100
SUMMARIES = ("total", "mean", "max", "min", "time_when", "change", "last")

# The same as + - * / on symbols, several times faster: those first ask whether an operand is an array.
_add, _subtract, _multiply, _divide = (
    partial(ca.SX.binary, code) for code in (ca.OP_ADD, ca.OP_SUB, ca.OP_MUL, ca.OP_DIV)
)
_TINY = ca.SX(1e-30)  # makes 0/0 zero
_MANY = range(2, 100)
_FUNCTIONS: dict[str, tuple[range, Callable[..., Symbol]]] = {
    **{
        name: (range(1, 2), getattr(ca, name))
        for name in ["exp", "log", "log10", "sqrt", "sin", "cos", "tanh", "floor"]
    },
    "abs": (range(1, 2), ca.fabs),
    "min": (_MANY, lambda *values: reduce(ca.fmin, values)),
    "max": (_MANY, lambda *values: reduce(ca.fmax, values)),
    "clip": (range(3, 4), lambda value, low, high: ca.fmin(ca.fmax(value, low), high)),
    "mod": (range(2, 3), lambda value, period: value - period * ca.floor(value / period + 1e-9)),
    "monod": (range(2, 3), lambda value, half: _divide(value, _add(_add(half, value), _TINY))),
    "inhibition": (range(2, 3), lambda value, half: _divide(half, _add(_add(half, value), _TINY))),
    "empirical": (range(1, 2), lambda value: value),  # its dimensions are not checked
    "known": (range(1, 2), lambda value: ca.fabs(value) < 1e300),
}
_OPERATORS: dict[type, Callable[..., Symbol]] = {
    ast.Add: _add, ast.Sub: _subtract, ast.Mult: _multiply, ast.Div: _divide,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: lambda value: value, ast.Not: ca.logic_not,
    ast.And: ca.logic_and, ast.Or: ca.logic_or, ast.Eq: operator.eq, ast.NotEq: operator.ne,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip


@dataclass(eq=False)
class Expression:
    """A formula from a file, parsed and never executed, with the place where it stands."""

    text: str
    tree: ast.expr
    unit: Unit | None = None  # of a literal such as "1.5 h"; its tree holds the converted number
    expects: Unit | None = None  # what kind of quantity the key takes
    where: str = field(default="", repr=False)

    @property
    def names(self) -> set[str]:
        return set(names_in(self.tree))

    @property
    def name(self) -> str | None:
        """The name, if the expression is nothing but one."""
        return dotted(self.tree)

    @property
    def number(self) -> float | None:
        """The number, if the expression is nothing but one."""
        return float(self.tree.value) if isinstance(self.tree, ast.Constant) else None  # type: ignore[arg-type]

    @property
    def is_sum(self) -> bool:
        """Whether it does nothing but add and subtract names and numbers."""
        allowed = ast.Name | ast.Attribute | ast.Load | ast.Constant | ast.BinOp | ast.Add | ast.Sub
        return all(isinstance(node, allowed) for node in ast.walk(self.tree))

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")


def constant(value: float, unit: Unit | None = None) -> Expression:
    text = f"{value:g} {unit.text}" if unit else f"{value:g}"
    return Expression(text, ast.Constant(unit.inward(value) if unit else value), unit)


def sum_of_products(pairs: Iterable[tuple[Symbol, Symbol]]) -> Symbol:
    return reduce(_add, (_multiply(*pair) for pair in pairs), ca.SX(0))


def parse(text: str, *, with_units: bool = False) -> Expression:
    """Raises SyntaxError for text that is no expression, and ValueError for one that is not allowed."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"an expression may have at most {MAX_LENGTH} characters.")
    if "#" in text:
        raise ValueError('"#" cannot be part of an expression.')
    try:
        with warnings.catch_warnings(action="error"):
            line = " ".join(text.split())
            tree = (
                parse_with_units(line) if with_units else ast.parse(line.replace("^", "**"), mode="eval").body
            )
    except (RecursionError, MemoryError):
        raise ValueError("the expression is nested too deeply.") from None
    _check(tree, 0)
    expression = Expression(text, tree)
    sums_up = any(isinstance(node, ast.Name) and node.id in SUMMARIES for node in ast.walk(tree))
    if not (expression.names or sums_up or math.isfinite(float(Evaluator(ca.SX.sym)(expression)))):
        raise ValueError(f'"{text}" has no finite value.')
    return expression


def _check(node: ast.expr, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ValueError("the expression is nested too deeply. Split it into named parts.")
    match node:
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
            return
        case ast.Name() | ast.Attribute() if dotted(node):
            return
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            _check_call(name, len(arguments))
        case ast.BinOp(op=op) | ast.UnaryOp(op=op) | ast.BoolOp(op=op) if type(op) in _OPERATORS:
            pass
        case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
            pass
        case ast.IfExp():
            pass
        case ast.Tuple():
            raise ValueError("a comma stands outside a function. The decimal mark is a point.")
        case _:
            raise ValueError(
                "only numbers, names, + - * / ^, comparisons, if/else and functions are allowed."
            )
    for child in children(node):
        _check(child, depth + 1)


def _check_call(name: str, count: int) -> None:
    if name not in _FUNCTIONS and name not in SUMMARIES:
        raise ValueError(f'there is no function "{name}".{suggest(name, [*_FUNCTIONS, *SUMMARIES])}')
    if not (name in SUMMARIES and count == 1) and count not in _FUNCTIONS.get(name, (range(0),))[0]:
        raise ValueError(f"{name}() cannot take {count} argument{'s' * (count != 1)}.")


def dotted(node: ast.expr) -> str | None:
    parts = []
    while isinstance(node, ast.Attribute):
        parts.append(node.attr)
        node = node.value
    return ".".join([node.id, *reversed(parts)]) if isinstance(node, ast.Name) else None


def children(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.Call):
        return node.args
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]


def names_in(node: ast.expr) -> Iterator[str]:
    if name := dotted(node):
        yield name
    else:
        for child in children(node):
            yield from names_in(child)


def unit_in(node: ast.Constant) -> Unit | None:
    """The unit with which a number in a formula was written."""
    return parse_unit(node.kind.partition(" ")[2]) if node.kind else None


def number_in(node: ast.expr) -> float | None:
    """The value of a part that consists of bare numbers, such as `-2 / 3`."""
    if isinstance(node, ast.Constant) and not node.kind:
        return float(node.value)  # type: ignore[arg-type]
    if any(isinstance(part, ast.Name) or getattr(part, "kind", None) for part in ast.walk(node)):
        return None
    return float(Evaluator(ca.SX.sym)(Expression("", node)))


def spell(node: ast.expr) -> str:
    """A part of a formula, as its author would write it."""
    return _Speller().spell(node)


class _Speller(ast.NodeTransformer):
    """Writes a tree out, with each quantity as it was written."""

    def spell(self, node: ast.expr) -> str:
        return ast.unparse(self.visit(deepcopy(node))).replace(" ** ", "^")

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return ast.Name(node.kind) if node.kind else node


class UnknownNameError(Exception):
    """A name in a formula that has no meaning. A lookup raises it, and the evaluator adds the place."""


@dataclass(frozen=True)
class Evaluator:
    """Turns expressions into CasADi symbols, with `lookup` for their names."""

    lookup: Callable[[str], Symbol]
    summaries: Mapping[str, Callable[[Expression], Symbol]] = field(default_factory=dict)
    guard_division: bool = False  # make 0/0 zero, as a rate needs where there is no biomass
    propagate_unknown: bool = False  # a NaN input gives NaN, through min, max and comparisons too

    def __call__(self, expression: Expression) -> Symbol:
        try:
            value = self._value(expression.tree, expression)
            if self.propagate_unknown:
                known = ca.logic_and(self._known(expression.tree, expression), ca.fabs(value) < 1e300)
                return ca.if_else(known, value, math.nan)
        except UnknownNameError as error:
            raise expression.error(str(error)) from None
        return value

    def _value(self, node: ast.expr, whole: Expression) -> Symbol:
        if isinstance(node, ast.Constant):
            return ca.SX(float(node.value))  # type: ignore[arg-type]
        if name := dotted(node):
            return ca.SX(math.pi) if name == "pi" else self.lookup(name)
        match node:
            case ast.Call(func=ast.Name(id=name), args=[inner]) if name in SUMMARIES:
                if name not in self.summaries:
                    raise whole.error(f"{name}() of one value sums up a period, and cannot be used here.")
                return self.summaries[name](Expression(ast.unparse(inner), inner, where=whole.where))
        return self._combine(node, [self._value(child, whole) for child in children(node)])

    def _combine(self, node: ast.expr, values: list[Symbol]) -> Symbol:
        match node:
            case ast.Call(func=ast.Name(id=name)):
                return _FUNCTIONS[name][1](*values)
            case ast.BinOp(op=ast.Div()) if self.guard_division and not values[1].is_constant():
                return _divide(values[0], _add(values[1], _TINY))
            case ast.UnaryOp(op=op):
                return _OPERATORS[type(op)](*values)
            case ast.BinOp(op=op) | ast.BoolOp(op=op):
                return reduce(_OPERATORS[type(op)], values)
            case ast.Compare(ops=ops):
                tests = [_OPERATORS[type(op)](*values[i : i + 2]) for i, op in enumerate(ops)]
                return reduce(ca.logic_and, tests)
        return ca.if_else(values[0] != 0, *values[1:])

    def _known(self, node: ast.expr, whole: Expression) -> Symbol:
        if dotted(node):
            return ca.fabs(self._value(node, whole)) < 1e300
        match node:
            case ast.Call(func=ast.Name(id="known")):
                return ca.SX(1)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                branches = self._known(body, whole), self._known(orelse, whole)
                taken = ca.if_else(self._value(test, whole) != 0, *branches)
                return ca.logic_and(self._known(test, whole), taken)
        return reduce(ca.logic_and, [self._known(child, whole) for child in children(node)], ca.SX(1))
