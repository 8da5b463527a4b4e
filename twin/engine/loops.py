"""Finds the formulas that a routine repeats, as for each tank, cell or layer, so that each is compiled once.

Only the order of independent operations changes, so the results keep their bits.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sized
from dataclasses import dataclass
from typing import NamedTuple

from twin.engine.graph import Operand

LONGEST_FORMULA = 32  # operations
LONGEST_ELIMINATION = 8
FEWEST_REPEATS = 4  # a shorter loop costs more to run than it saves to compile

Shape = tuple[Operand | str | int, ...]
"""A formula with its inputs left open."""


@dataclass(eq=False, slots=True)
class Formula:
    """Operations of which only the last has a result that is needed elsewhere."""

    operations: list[Operand]
    inputs: list[Operand]
    shape: Shape


class RolledLoop(NamedTuple):
    """Formulas of one shape, in the order in which they run."""

    formulas: list[Formula]


def rolled(work: list[Operand], targets: Mapping[Operand, Sized]) -> Iterator[RolledLoop | list[Operand]]:
    """The same work, operands still first, as loops and the plain operations between them.

    When a formula's turn comes, it takes along all of its shape that can be worked out by then.
    """
    formulas = [formula_of(group, targets) for group in grouped(work, targets)]
    agenda = Agenda(formulas)
    plain: list[Operand] = []
    for formula in by_depth(formulas):
        if formula not in agenda.ready[formula.shape]:
            continue
        if not agenda.is_repeated(formula):
            plain += agenda.take(formula).operations
            continue
        yield plain
        yield RolledLoop(list(agenda.take_all(formula.shape)))
        plain = []
    yield plain


def by_depth(formulas: list[Formula]) -> list[Formula]:
    """The nearest to the inputs first, so that all tanks have come equally far when a shape's turn comes."""
    depths: dict[Operand, int] = {}
    for formula in formulas:
        depths[formula.operations[-1]] = 1 + max([depths.get(v, 0) for v in formula.inputs], default=0)
    return sorted(formulas, key=lambda formula: depths[formula.operations[-1]])


class Agenda:
    """Knows which formulas have all their inputs, as others are taken."""

    def __init__(self, formulas: list[Formula]) -> None:
        self.ready: dict[Shape, dict[Formula, None]] = defaultdict(dict)  # ordered sets
        self._users: dict[Operand, list[Formula]] = {formula.operations[-1]: [] for formula in formulas}
        self._missing: dict[Formula, int] = {}
        for formula in formulas:
            awaited = [value for value in formula.inputs if value in self._users]
            for value in awaited:
                self._users[value].append(formula)
            self._missing[formula] = len(awaited)
            if not awaited:
                self.ready[formula.shape][formula] = None

    def is_repeated(self, formula: Formula) -> bool:
        """Whether enough of its shape are ready, or follow from it one by one as the terms of a sum do."""
        if len(self.ready[formula.shape]) >= FEWEST_REPEATS:
            return True
        for _ in range(FEWEST_REPEATS - 1):
            users = self._users[formula.operations[-1]]
            followers = [user for user in users if user.shape == formula.shape and self._missing[user] == 1]
            if not followers:
                return False
            formula = followers[0]
        return True

    def take(self, formula: Formula) -> Formula:
        del self.ready[formula.shape][formula]
        for user in self._users[formula.operations[-1]]:
            self._missing[user] -= 1
            if not self._missing[user]:
                self.ready[user.shape][user] = None
        return formula

    def take_all(self, shape: Shape) -> Iterator[Formula]:
        while alike := sorted(self.ready[shape], key=lambda formula: formula.operations[-1].serial):
            yield from map(self.take, alike)


def grouped(work: list[Operand], targets: Mapping[Operand, Sized]) -> list[list[Operand]]:
    """An operation joins the formula that all its users are in. Any other ends a formula of its own."""
    users: dict[Operand, list[Operand] | None] = {}
    groups = []
    for value in reversed(work):
        group = users.get(value)
        if group is None or value in targets or not has_room(group, value):
            group = []
            groups.append(group)
        group.append(value)
        for operand in value.operands:
            if users.setdefault(operand, group) is not group:
                users[operand] = None
    return [group[::-1] for group in reversed(groups)]


def has_room(group: list[Operand], value: Operand) -> bool:
    """The eliminations of an LU are chains of any length and start, which are alike only in short parts."""
    if group[-1].operation == "subtract_product":
        return value.operation == "subtract_product" and len(group) < LONGEST_ELIMINATION
    return len(group) < LONGEST_FORMULA


def formula_of(operations: list[Operand], targets: Mapping[Operand, Sized]) -> Formula:
    """In its shape, values are numbered as they first appear. Last comes how often the result is stored."""
    numbers: dict[Operand, int] = {}
    inputs = []
    shape: list[Operand | str | int] = []
    for value in operations:
        for operand in value.operands:
            if operand.number is None and operand not in numbers:
                numbers[operand] = len(numbers)
                inputs.append(operand)
            shape.append(numbers.get(operand, operand))
        numbers[value] = len(numbers)
        shape.append(value.operation)
    shape.append(len(targets[value]) if value in targets else 1)
    return Formula(operations, inputs, tuple(shape))
