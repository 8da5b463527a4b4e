"""Arithmetic recorded as a graph, in the order in which it will run."""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter

Place = tuple[str, int]
"""A row of a named array in the kernel's scratch memory."""

Routine = dict[Place, "Operand"]
"""Values and where to store them. A routine never reads an array that it writes."""


class OperationGraph:
    """A record of arithmetic operations. One that is asked for twice is recorded once."""

    def __init__(self) -> None:
        self._values: dict[tuple[str, tuple[Operand, ...], Place], Operand] = {}

    def constant(self, number: float) -> Operand:
        # As text, because 0.0 equals -0.0 and NaN does not equal itself.
        return self._record("constant", (), (float(number).hex(), 0))

    def array(self, name: str, rows: int) -> list[Operand]:
        return [self._record("load", (), (name, row)) for row in range(rows)]

    def apply(self, operation: str, *operands: Operand | float) -> Operand:
        values = [v if isinstance(v, Operand) else self.constant(v) for v in operands]
        if operation in ("add", "multiply") and values[0].serial > values[1].serial:
            values.reverse()
        return self._record(operation, tuple(values), ("", 0))

    def close(self) -> None:
        """Call when all is recorded. Operands are then freed with their last user, not by the collector."""
        self._values.clear()

    def _record(self, operation: str, operands: tuple[Operand, ...], source: Place) -> Operand:
        key = operation, operands, source
        if (value := self._values.get(key)) is None:
            value = self._values[key] = Operand(self, operation, operands, source, len(self._values))
        return value


class Operand:
    """The result of a recorded operation: one number for each member. `number` is a constant's value."""

    __slots__ = ("graph", "number", "operands", "operation", "serial", "source")

    def __init__(
        self, graph: OperationGraph, operation: str, operands: tuple[Operand, ...], source: Place, serial: int
    ) -> None:
        self.graph = graph
        self.operation = operation
        self.operands = operands
        self.source = source
        self.serial = serial
        self.number = float.fromhex(source[0]) if operation == "constant" else None

    def apply(self, operation: str, *others: Operand | float) -> Operand:
        return self.graph.apply(operation, self, *others)

    def __add__(self, other: Operand | float) -> Operand:
        return self.apply("add", other)

    def __sub__(self, other: Operand | float) -> Operand:
        return self.apply("subtract", other)

    def __mul__(self, other: Operand | float) -> Operand:
        return self.apply("multiply", other)

    def __truediv__(self, other: Operand | float) -> Operand:
        return self.apply("divide", other)

    def __rtruediv__(self, other: float) -> Operand:
        return self.graph.apply("divide", other, self)

    def __neg__(self) -> Operand:
        return self.apply("negate")

    def __abs__(self) -> Operand:
        return self.apply("abs")

    def plus_product(self, a: Operand | float, b: Operand | float) -> Operand:
        """self + a * b, in one instruction where the CPU has it."""
        return self.apply("add_product", a, b)

    def minus_product(self, a: Operand, b: Operand) -> Operand:
        return self.apply("subtract_product", a, b)

    def if_below(self, other: Operand | float, then: Operand | float, otherwise: Operand | float) -> Operand:
        return self.apply("if_below", other, then, otherwise)

    def if_equal(self, other: Operand | float, then: Operand | float, otherwise: Operand | float) -> Operand:
        return self.apply("if_equal", other, then, otherwise)


def store(name: str, values: Iterable[Operand]) -> Routine:
    return {(name, row): value for row, value in enumerate(values)}


def schedule(results: Iterable[Operand], known: Iterable[Operand] = ()) -> list[Operand]:
    """The operations that the results need, operands first, short of those already known."""
    seen = set(known)
    needed = []
    pending = list(results)
    while pending:
        value = pending.pop()
        if value.operands and value not in seen:
            seen.add(value)
            needed.append(value)
            pending += value.operands
    return sorted(needed, key=attrgetter("serial"))


def invariants(results: list[Operand], array: str) -> list[Operand]:
    """The largest parts of the results that depend on nothing but one array."""
    fixed: set[Operand] = set()
    used = list(results)
    for value in schedule(results):
        if all(v in fixed or v.operation == "constant" or v.source[0] == array for v in value.operands):
            fixed.add(value)
        else:
            used += value.operands
    return [value for value in dict.fromkeys(used) if value in fixed]
