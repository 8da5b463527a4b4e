"""Arithmetic recorded as a graph, in the order in which it will run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

Place = tuple[str, int]
"""A row of a named array in the kernel's scratch memory."""

Routine = dict[Place, "Value"]
"""Values and where to store them. A routine never reads an array that it writes."""


class Graph:
    """Records operations; an operation that is asked for twice is recorded once."""

    def __init__(self) -> None:
        self._values: dict[Node, Value] = {}

    def constant(self, number: float) -> Value:
        # As text, because 0.0 equals -0.0 and NaN does not equal itself.
        return self._record(Node("constant", (), (float(number).hex(), 0)))

    def array(self, name: str, rows: int) -> list[Value]:
        return [self._record(Node("load", (), (name, row))) for row in range(rows)]

    def apply(self, operation: str, *operands: Value | float) -> Value:
        values = tuple(v if isinstance(v, Value) else self.constant(v) for v in operands)
        if operation in ("add", "multiply") and values[0].serial > values[1].serial:
            values = values[::-1]
        return self._record(Node(operation, values, ("", 0)))

    def _record(self, node: Node) -> Value:
        if (value := self._values.get(node)) is None:
            value = self._values[node] = Value(self, node, len(self._values))
        return value


class Node(NamedTuple):
    operation: str
    operands: tuple[Value, ...]
    source: Place


class Value:
    """One number for each member."""

    __slots__ = ("graph", "operands", "operation", "serial", "source")

    def __init__(self, graph: Graph, node: Node, serial: int) -> None:
        self.graph, self.serial = graph, serial
        self.operation, self.operands, self.source = node

    @property
    def number(self) -> float | None:
        """The value of a constant."""
        return float.fromhex(self.source[0]) if self.operation == "constant" else None

    def apply(self, operation: str, *others: Value | float) -> Value:
        return self.graph.apply(operation, self, *others)

    def __add__(self, other: Value | float) -> Value:
        return self.apply("add", other)

    def __sub__(self, other: Value | float) -> Value:
        return self.apply("subtract", other)

    def __mul__(self, other: Value | float) -> Value:
        return self.apply("multiply", other)

    def __truediv__(self, other: Value | float) -> Value:
        return self.apply("divide", other)

    def __rtruediv__(self, other: float) -> Value:
        return self.graph.apply("divide", other, self)

    def __neg__(self) -> Value:
        return self.apply("negate")

    def __abs__(self) -> Value:
        return self.apply("abs")

    def plus_product(self, a: Value | float, b: Value | float) -> Value:
        """self + a * b, in one instruction where the CPU has it."""
        return self.apply("add_product", a, b)

    def minus_product(self, a: Value, b: Value) -> Value:
        return self.apply("subtract_product", a, b)

    def if_below(self, other: Value | float, then: Value | float, otherwise: Value | float) -> Value:
        return self.apply("if_below", other, then, otherwise)

    def if_equal(self, other: Value | float, then: Value | float, otherwise: Value | float) -> Value:
        return self.apply("if_equal", other, then, otherwise)


def store(name: str, values: Iterable[Value]) -> Routine:
    return {(name, row): value for row, value in enumerate(values)}


def schedule(results: Iterable[Value], known: Iterable[Value] = ()) -> list[Value]:
    """The operations that the results need, operands first, short of those already known."""
    seen, needed, pending = set(known), [], list(results)
    while pending:
        value = pending.pop()
        if value.operands and value not in seen:
            seen.add(value)
            needed.append(value)
            pending += value.operands
    return sorted(needed, key=lambda value: value.serial)


def invariants(results: list[Value], array: str) -> list[Value]:
    """The largest parts of the results that depend on nothing but one array."""
    fixed: set[Value] = set()
    used = list(results)
    for value in schedule(results):
        if all(v in fixed or v.operation == "constant" or v.source[0] == array for v in value.operands):
            fixed.add(value)
        else:
            used += value.operands
    return [value for value in dict.fromkeys(used) if value in fixed]
