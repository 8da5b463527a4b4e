"""The order of a routine's work, and where its values are kept. It is the same for any number of lanes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from twin.engine.graph import Operand, Place, Routine
from twin.engine.loops import RolledLoop, rolled

PIECE = 250  # operations in one LLVM function: compile time grows faster than a function's length


@dataclass(frozen=True)
class RoutinePlan:
    """A routine in pieces, each a loop or a list of values. Those that are not `computed` are only copied."""

    pieces: list[RolledLoop | list[Operand]]
    computed: set[Operand]
    targets: dict[Operand, list[Place]]  # where a value is stored
    homes: dict[Operand, Place]  # from where it is loaded, if not from its source
    spill_rows: int


def plan_routine(
    routine: Routine, work: list[Operand], known: dict[Operand, Place], *, loops: bool
) -> RoutinePlan:
    """`work` is what the routine computes, operands first. Values that are `known` are loaded."""
    computed = set(work)
    targets: dict[Operand, list[Place]] = {}
    for place, value in routine.items():
        targets.setdefault(value, []).append(place)
    copied = [value for value in targets if value not in computed]
    pieces = list(cut([*rolled(work, targets), copied] if loops else [work + copied]))
    rows = spills(list(stretches(pieces)), computed - targets.keys())
    targets |= {value: [("spill", row)] for value, row in rows.items()}
    homes = {value: places[0] for value, places in targets.items() if value in computed} | known
    return RoutinePlan(pieces, computed, targets, homes, max(rows.values(), default=-1) + 1)


def cut(parts: list[RolledLoop | list[Operand]]) -> Iterator[RolledLoop | list[Operand]]:
    for part in parts:
        if isinstance(part, RolledLoop):
            yield part
        else:
            yield from (part[start : start + PIECE] for start in range(0, len(part), PIECE))


def stretches(pieces: list[RolledLoop | list[Operand]]) -> Iterator[list[Operand]]:
    """The operations between which values can stay in registers: a plain piece, or one round of a loop."""
    for piece in pieces:
        if isinstance(piece, RolledLoop):
            yield from (formula.operations for formula in piece.formulas)
        else:
            yield piece


def spills(pieces: list[list[Operand]], homeless: set[Operand]) -> dict[Operand, int]:
    """A row for each value that outlives its stretch. Rows are reused, to stay in the CPU's cache."""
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
        free += released.pop(n, ())
    return rows
