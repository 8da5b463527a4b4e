"""Routines as LLVM functions, which keep their arrays in one block of scratch memory."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from twin.engine.graph import Operand, Place
from twin.engine.instructions import compute, function, register, vector_types
from twin.engine.loops import Formula, RolledLoop, Shape
from twin.engine.plan import RoutinePlan


class Emitter:
    """Writes routines as functions of one pointer, to scratch memory in which it lays out their arrays."""

    def __init__(self, lanes: int, arrays: dict[str, int], *, hurried: bool) -> None:
        self.types = vector_types(lanes)
        self.offsets: dict[str, int] = {}
        self.rows = 0
        for name, rows in arrays.items():
            self.offsets[name] = self.rows
            self.rows += rows
        self.definitions: list[str] = []
        self._lanes = lanes
        # Loads and stores then keep their order. LLVM's search for a better one is slow, and gains about 2 %.
        self._volatile = "volatile " if hurried else ""
        self._loops: dict[Shape, str] = {}
        self._names = count()

    def define(self, name: str, plan: RoutinePlan) -> None:
        calls = []
        for number, piece in enumerate(plan.pieces):
            own = f"{name}.{number}"
            if isinstance(piece, RolledLoop):
                calls.append(self._call_loop(own, piece, plan))
            else:
                self.definitions.append(function(own, self._plain(piece, plan)))
                calls.append(f"call void @{own}(ptr %w)")
        self.definitions.append(function(name, calls))

    def _plain(self, piece: list[Operand], plan: RoutinePlan) -> Iterator[str]:
        held: set[Operand] = set()
        for value in piece:
            for operand in value.operands if value in plan.computed else [value]:
                if operand not in held and operand.number is None:
                    held.add(operand)
                    yield self._load(operand, *self._address(plan.homes.get(operand, operand.source)))
            if value in plan.computed:
                held.add(value)
                yield compute(value, self._lanes)
            for place in plan.targets.get(value, ()):
                yield self._store(value, *self._address(place))

    def _call_loop(self, table: str, loop: RolledLoop, plan: RoutinePlan) -> str:
        """Loops of one shape share a function, and each has a table.

        It has a line for each formula: the offsets in bytes of its inputs, then of its targets.
        """
        places: list[Place] = []
        for formula in loop.formulas:
            places += [plan.homes.get(value, value.source) for value in formula.inputs]
            places += plan.targets[formula.operations[-1]]
        rows = np.array([self.offsets[array] + row for array, row in places], np.uint32)
        entries = (rows * 8 * self._lanes).tobytes()
        escaped = entries.hex("\\")
        self.definitions.append(f'@{table} = private constant [{len(entries)} x i8] c"\\{escaped}", align 4')
        if formula.shape not in self._loops:
            self._loops[formula.shape] = f"loop.{len(self._loops)}"
            body = self._loop(formula, len(places) // len(loop.formulas))
            self.definitions.append(
                function(self._loops[formula.shape], body, "ptr %w, ptr %table, i64 %size")
            )
        return f"call void @{self._loops[formula.shape]}(ptr %w, ptr @{table}, i64 {len(places)})"

    def _loop(self, formula: Formula, columns: int) -> Iterator[str]:
        yield "entry:\n%end = getelementptr i32, ptr %table, i64 %size\nbr label %each"
        yield "each:\n%line = phi ptr [%table, %entry], [%next, %each]"
        for column, value in enumerate(formula.inputs):
            yield self._load(value, *look_up(column))
        for value in formula.operations:
            yield compute(value, self._lanes)
        for column in range(len(formula.inputs), columns):
            yield self._store(formula.operations[-1], *look_up(column))
        yield f"%next = getelementptr i32, ptr %line, i64 {columns}\n%more = icmp ne ptr %next, %end"
        yield "br i1 %more, label %each, label %done\ndone:"

    def _load(self, value: Operand, pointer: str, address: str) -> str:
        return f"{address}\n{register(value)} = load {self._volatile}{self.types['V']}, ptr {pointer}"

    def _store(self, value: Operand, pointer: str, address: str) -> str:
        return f"{address}\nstore {self._volatile}{self.types['V']} {register(value)}, ptr {pointer}"

    def _address(self, place: Place) -> tuple[str, str]:
        """A pointer, and the text that works it out."""
        pointer = f"%a{next(self._names)}"
        offset = (self.offsets[place[0]] + place[1]) * 8 * self._lanes
        return pointer, f"{pointer} = getelementptr i8, ptr %w, i64 {offset}"


def look_up(column: int) -> tuple[str, str]:
    """The pointer that a column of a loop's table gives, and the text that works it out."""
    pointer = f"%a{column}"
    return pointer, (
        f"{pointer}c = getelementptr i32, ptr %line, i64 {column}\n{pointer}n = load i32, ptr {pointer}c\n"
        f"{pointer}o = zext i32 {pointer}n to i64\n{pointer} = getelementptr i8, ptr %w, i64 {pointer}o"
    )
