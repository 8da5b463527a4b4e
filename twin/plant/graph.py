"""The graph on which the parts of a plant declare their rows, names and switches, in any order.

Names are worked out when first read, so a loop among them is found and named.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import casadi as ca

from twin.files.descriptions import Description, Range
from twin.files.errors import InputError, suggest
from twin.files.expressions import Evaluator, Expression, Symbol, UnknownNameError
from twin.files.units import PLAIN, Unit
from twin.plant.rows import GIVEN, ORDINARY, Owner, RowKind

NEVER = 1e9  # days
Maker = Callable[[], Symbol]


@dataclass
class Row:
    """A number that each member carries. A state has a rate; a held row changes only by jumps."""

    symbol: Symbol
    initial: Maker
    kind: RowKind
    rate: Maker | None = None
    controlled: bool = True  # counts in the solver's error estimate


@dataclass(frozen=True)
class EverydayFigure:
    """A value such as the OUR, or a ratio such as the SRT, whose terms are averaged one by one."""

    above: Maker
    below: Maker | None = None


@dataclass(frozen=True)
class Switch:
    """A jump to come. When `wait` has run down to zero, rows take `updates`, which must end the wait."""

    wait: Symbol
    updates: dict[str, Symbol]


def wait_for(condition: Symbol, time: Symbol = 0) -> Symbol:
    return ca.if_else(condition, time, NEVER)


class TooManyStatesError(Exception):
    """A plant has more states than the limit.

    It is raised while they are declared, since counts that multiply could fill the memory first.
    """


class NameClashError(Exception):
    """Two things in a plant came to the same dotted name. `owners` are the parts that declared them."""

    def __init__(self, name: str, owners: list[Owner]) -> None:
        super().__init__(name)
        self.name = name
        self.owners = owners


@dataclass
class Graph:
    """A plant's rows, the names that are worked out from them, and the switches that make them jump."""

    rows: dict[str, Row] = field(default_factory=dict)
    switches: list[Callable[[], Switch]] = field(default_factory=list)  # of two that are due, the first acts
    trackers: dict[str, Maker] = field(default_factory=dict)  # rows that jump at every stop
    checks: list[tuple[Maker, InputError]] = field(default_factory=list)  # must hold at the start
    last_checks: list[tuple[Maker, InputError]] = field(default_factory=list)  # their cause may be another's
    room: float = math.inf  # for more states
    units: dict[str, Unit] = field(default_factory=dict)  # as declared
    descriptions: dict[str, Description] = field(default_factory=dict)  # of names, and of places
    unsure: set[str] = field(default_factory=set)  # described names whose unit is a guess
    uses: dict[Expression, Unit | None] = field(default_factory=dict)  # the formulas read, and in what unit
    signals: list[str] = field(default_factory=list)  # the names that results show
    figures: dict[str, EverydayFigure] = field(default_factory=dict)  # a steady state shows these as well
    drills: list[str] = field(default_factory=list)  # faults that an event or the emulator can turn on
    _makers: dict[str, Maker] = field(default_factory=dict)
    _owners: dict[str, Owner | None] = field(default_factory=dict)
    _owner: Owner | None = None
    _values: dict[str, Symbol] = field(default_factory=dict)
    _open: list[str] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self._makers

    def __getitem__(self, name: str) -> Symbol:
        if name not in self._values:
            if name not in self._makers:
                raise UnknownNameError(self.explain_unknown(name))
            if name in self._open:
                loop = " → ".join([*self._open[self._open.index(name) :], name])
                raise UnknownNameError(f"algebraic loop: {loop}. Put a tank or a lag into it.")
            self._open.append(name)
            self._values[name] = ca.SX(self._makers[name]())
            self._open.pop()
        return self._values[name]

    @contextmanager
    def declaring(self, section: str, name: str) -> Iterator[None]:
        """What is declared meanwhile belongs to this part of the plant file."""
        self._owner = section, name
        yield
        self._owner = None

    def define(self, name: str, make: Maker, unit: Unit | None = None, *, shown: bool = False) -> None:
        """Give a name its meaning. `make` is called when it is first read, and results list it if `shown`."""
        if name in self._makers:
            raise NameClashError(name, [owner for owner in (self._owners[name], self._owner) if owner])
        self._makers[name] = make
        self._owners[name] = self._owner
        if unit:
            self.units[name] = unit
        if shown:
            self.signals.append(name)

    def describe(self, name: str, label: str, unit: Unit | None = None, ends: Range | None = None) -> None:
        """Say what a name is to people. Its unit is the declared one unless given, and else plain."""
        self.descriptions[name] = Description(label, unit or self.units.get(name, PLAIN), ends)

    def describe_as_on_off(self, name: str) -> None:
        """Call after `describe`."""
        self.descriptions[name] = replace(self.descriptions[name], is_on_off=True)

    def label(self, name: str) -> str:
        return self.descriptions[name].label if name in self.descriptions else name

    def forget(self, name: str) -> None:
        """Free a name that is to be defined in another way."""
        del self._makers[name]

    def maker(self, name: str) -> Maker:
        """What works out a name as it stands now, whatever wraps it later."""
        return self._makers[name]

    def wrap(self, name: str, change: Callable[[Symbol], Symbol]) -> None:
        """Let all readers of a name see it changed. Call before anything is read."""
        inner = self._makers[name]
        self._makers[name] = lambda: change(inner())

    def held(self, name: str, initial: float | Maker = 0.0, kind: RowKind = ORDINARY) -> Symbol:
        """Declare a row that changes only when it is set, or by a switch."""
        symbol = ca.SX.sym(name)
        self.define(name, lambda: symbol)
        start = initial if callable(initial) else lambda: initial
        self.rows[name] = Row(symbol, start, replace(kind, owner=self._owner))
        return symbol

    def given(self, name: str) -> None:
        """Declare a row that is set from outside before the start, so that no value of it is compiled in."""
        self.held(name, lambda: self.rows[name].symbol, GIVEN)

    def state(self, name: str, initial: float | Maker, rate: Maker, kind: RowKind = ORDINARY) -> Symbol:
        """Declare a row that the solver integrates."""
        self.room -= 1
        if self.room < 0:
            raise TooManyStatesError
        symbol = self.held(name, initial, kind)
        self.rows[name].rate = rate
        return symbol

    def concentration(self, place: str, substance: str, initial: float | Maker, rate: Maker) -> Symbol:
        """Declare the state `place.substance`, which the filter can estimate and a run can seed."""
        return self.state(f"{place}.{substance}", initial, rate, RowKind(substance=substance))

    def tally(self, name: str, rate: Maker, kind: RowKind = ORDINARY) -> Symbol:
        """Declare a clock or a total, which follows the other states and must not set the step size."""
        symbol = self.state(name, 0.0, rate, kind)
        self.rows[name].controlled = False
        return symbol

    def drill(self, name: str, initial: float = 0.0) -> None:
        self.held(name, initial)
        self.drills.append(name)

    def value(
        self, expression: Expression, unit: Unit | None = None, evaluate: Evaluator | None = None
    ) -> Symbol:
        """The expression's value. A bare number is taken in `unit`, where the block declares one."""
        if unit or expression not in self.uses:
            self.uses[expression] = unit
        if unit and expression.number is not None and not expression.unit and not expression.expects:
            return ca.SX(unit.inward(expression.number))
        return (evaluate or Evaluator(self.__getitem__))(expression)

    def require_positive(self, expression: Expression, *, or_zero: bool = False) -> None:
        problem = f"{expression.text} must be {'0 or more' if or_zero else 'more than 0'}."
        fails = ca.lt if or_zero else ca.le
        self.checks.append((lambda: fails(self.value(expression), 0) == 0, expression.error(problem)))
        infinite = expression.error(
            f"{expression.text} is infinite or undefined. Look for a division by zero."
        )
        self.last_checks.append((lambda: self.value(expression) < 1e300, infinite))

    def require_share(self, expression: Expression) -> None:
        problem = expression.error(f"{expression.text} must lie between 0 and 1.")
        self.checks.append((lambda: ca.fabs(self.value(expression) - 0.5) <= 0.5, problem))

    def explain_unknown(self, name: str) -> str:
        owner, _, part = name.rpartition(".")
        parts = [other.removeprefix(f"{owner}.") for other in self._makers if other.startswith(f"{owner}.")]
        if parts:
            return f'{owner} has no "{part}".{suggest(part, parts)}'
        return f'there is no "{name}".{suggest(name, self._makers)}'
