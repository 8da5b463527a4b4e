"""Routines as LLVM text, one member to a lane.

No instruction carries a fast-math flag, so LLVM may not reorder arithmetic, and code for any number of
lanes gives the same bits.
"""

import struct
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from twin.engine.graph import Operand, Place, Routine, schedule

PIECE = 250  # operations in one LLVM function: compile time grows faster than a function's length


def intrinsic(name: str) -> str:
    return f"{{r}} = call {{V}} @llvm.{name}.{{S}}({{V}} {{0}})"


def choice(predicate: str) -> str:
    return (
        f"{{r}}c = fcmp {predicate} {{V}} {{0}}, {{1}}\n{{r}} = select {{B}} {{r}}c, {{V}} {{2}}, {{V}} {{3}}"
    )


# Less the bits of sqrt(1/2), the exponent field of a double steps up at sqrt(2) instead of at 2.
SHIFTED_BITS = "{r}b = bitcast {V} {0} to {I}\n{r}s = sub {I} {r}b, splat (i64 u0x3FE6A09E667F3BCD)\n"
INSTRUCTIONS = {
    "add": "{r} = fadd {V} {0}, {1}",
    "subtract": "{r} = fsub {V} {0}, {1}",
    "multiply": "{r} = fmul {V} {0}, {1}",
    "divide": "{r} = fdiv {V} {0}, {1}",
    "fmod": "{r} = frem {V} {0}, {1}",
    "negate": "{r} = fneg {V} {0}",
    "add_product": "{r} = call {V} @llvm.fmuladd.{S}({V} {1}, {V} {2}, {V} {0})",
    "subtract_product": "{r}n = fneg {V} {1}\n{r} = call {V} @llvm.fmuladd.{S}({V} {r}n, {V} {2}, {V} {0})",
    "abs": intrinsic("fabs"),
    **{name: intrinsic(name) for name in ("sqrt", "floor", "ceil", "sin", "cos", "tanh")},
    "if_below": choice("olt"),
    "if_at_most": choice("ole"),
    "if_equal": choice("oeq"),
    # Adding 2^52 + 1023 leaves the biased exponent in the lowest bits.
    "two_to_the": "{r}a = fadd {V} {0}, splat (double 4503599627371519.0)\n{r}b = bitcast {V} {r}a to {I}\n"
    "{r}s = shl {I} {r}b, splat (i64 52)\n{r} = bitcast {I} {r}s to {V}",
    "exponent": SHIFTED_BITS + "{r}e = ashr {I} {r}s, splat (i64 52)\n{r}t = trunc {I} {r}e to {H}\n"
    "{r} = sitofp {H} {r}t to {V}",
    "mantissa": SHIFTED_BITS + "{r}e = and {I} {r}s, splat (i64 u0xFFF0000000000000)\n"
    "{r}m = sub {I} {r}b, {r}e\n{r} = bitcast {I} {r}m to {V}",
}


def vector_types(lanes: int) -> dict[str, str]:
    elements = {"V": "double", "B": "i1", "C": "i8", "H": "i32", "I": "i64"}
    return {name: f"<{lanes} x {element}>" for name, element in elements.items()} | {"S": f"v{lanes}f64"}


def literal(number: float) -> str:
    return f"splat (double 0x{struct.pack('>d', number).hex()})"


class Emitter:
    """Writes routines as functions of one pointer, to scratch memory in which it lays out their arrays."""

    def __init__(self, lanes: int, arrays: dict[str, int]) -> None:
        self.types = vector_types(lanes)
        self.offsets: dict[str, int] = {}
        self.rows = 0
        for name, rows in arrays.items():
            self.offsets[name] = self.rows
            self.rows += rows
        self.offsets["spill"] = self.rows
        self._names = count()

    def routine(self, name: str, routine: Routine, known: dict[Operand, Place]) -> str:
        """The function `name`. Values that are `known` are loaded, not computed."""
        work = schedule(routine.values(), known)
        computed = set(work)
        work += [value for value in dict.fromkeys(routine.values()) if value not in computed]
        pieces = [work[start : start + PIECE] for start in range(0, len(work), PIECE)]
        targets: dict[Operand, list[Place]] = defaultdict(list)
        for place, value in routine.items():
            targets[value].append(place)
        for value, row in spills(pieces, computed - targets.keys()).items():
            targets[value].append(("spill", row))
            self.rows = max(self.rows, self.offsets["spill"] + row + 1)
        homes = {value: places[0] for value, places in targets.items() if value in computed} | known
        bodies = {
            f"{name}.{n}": self._piece(piece, computed, homes, targets) for n, piece in enumerate(pieces)
        }
        calls = (f"call void @{piece}(ptr %w)" for piece in bodies)
        return "\n".join([*(function(*item) for item in bodies.items()), function(name, calls)])

    def _piece(
        self,
        piece: list[Operand],
        computed: set[Operand],
        homes: dict[Operand, Place],
        targets: dict[Operand, list[Place]],
    ) -> Iterator[str]:
        names: dict[Operand, str] = {}
        for value in piece:
            for operand in value.operands if value in computed else [value]:
                if operand not in names:
                    yield self._fetch(operand, homes, names)
            if value in computed:
                names[value] = f"%v{value.serial}"
                operands = (names[operand] for operand in value.operands)
                yield INSTRUCTIONS[value.operation].format(*operands, r=names[value], **self.types)
            for place in targets.get(value, ()):
                pointer, address = self._address(place)
                yield f"{address}\nstore {self.types['V']} {names[value]}, ptr {pointer}"

    def _fetch(self, value: Operand, homes: dict[Operand, Place], names: dict[Operand, str]) -> str:
        if (number := value.number) is not None:
            names[value] = literal(number)
            return ""
        names[value] = f"%v{value.serial}"
        pointer, address = self._address(homes.get(value, value.source))
        return f"{address}\n{names[value]} = load {self.types['V']}, ptr {pointer}"

    def _address(self, place: Place) -> tuple[str, str]:
        pointer = f"%a{next(self._names)}"
        row = self.offsets[place[0]] + place[1]
        return pointer, f"{pointer} = getelementptr {self.types['V']}, ptr %w, i64 {row}"


def function(name: str, body: Iterator[str]) -> str:
    return "\n".join([f"define internal void @{name}(ptr %w) #0 {{", *body, "ret void", "}"])


def spills(pieces: list[list[Operand]], homeless: set[Operand]) -> dict[Operand, int]:
    """A row for each value that outlives its piece. Rows are reused, to stay in the CPU's cache."""
    last_use = {operand: n for n, piece in enumerate(pieces) for value in piece for operand in value.operands}
    rows: dict[Operand, int] = {}
    released: dict[int, list[int]] = defaultdict(list)
    free: list[int] = []
    fresh = count()
    for n, piece in enumerate(pieces):
        for value in piece:
            if value in homeless and last_use[value] > n:
                rows[value] = free.pop() if free else next(fresh)
                released[last_use[value]].append(rows[value])
        free += released[n]
    return rows
