"""The parts of a plant declare their states, names and switches here, in any order.

Names are worked out when first read, so a loop among them is found and named.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import casadi as ca

from twin.files.errors import InputError, suggest
from twin.files.expressions import Evaluator, Expression, Symbol, UnknownNameError
from twin.files.units import PLAIN, Unit, parse_unit, require_like

NEVER = 1e9  # days
Maker = Callable[[], Symbol]


@dataclass
class Row:
    """A number that each member carries. A state has a rate; a held row changes only by jumps."""

    symbol: Symbol
    initial: Maker
    rate: Maker | None = None
    controlled: bool = True  # counts in the solver's error estimate
    restarts: bool = False  # returns to its initial value at time zero


@dataclass(frozen=True)
class Switch:
    """When `wait` has run down to zero, rows jump to `updates`. The jump must end the wait."""

    wait: Symbol
    updates: dict[str, Symbol]


def wait_for(condition: Symbol, time: Symbol = 0) -> Symbol:
    return ca.if_else(condition, time, NEVER)


class TooManyStatesError(Exception):
    """Raised while they are declared, since counts that multiply could fill the memory first."""


@dataclass
class Graph:
    rows: dict[str, Row] = field(default_factory=dict)
    switches: list[Callable[[], Switch]] = field(default_factory=list)  # of two that are due, the first acts
    trackers: dict[str, Maker] = field(default_factory=dict)  # held rows that jump at every stop
    checks: list[tuple[Maker, InputError]] = field(default_factory=list)  # must hold at the start
    last_checks: list[tuple[Maker, InputError]] = field(default_factory=list)  # their cause may be another's
    room: float = math.inf  # for more states
    units: dict[str, Unit] = field(default_factory=dict)  # as declared
    signals: list[str] = field(default_factory=list)  # the names that results show
    drills: list[str] = field(default_factory=list)  # faults that an event or the emulator can turn on
    _makers: dict[str, Maker] = field(default_factory=dict)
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

    def define(self, name: str, make: Maker, unit: Unit | None = None, *, shown: bool = False) -> None:
        self._makers[name] = make
        if unit:
            self.units[name] = unit
        if shown:
            self.signals.append(name)

    def wrap(self, name: str, change: Callable[[Symbol], Symbol]) -> None:
        """Let all readers of a name see it changed. Call before anything is read."""
        inner = self._makers[name]
        self._makers[name] = lambda: change(inner())

    def held(self, name: str, initial: float | Maker = 0.0, *, restarts: bool = False) -> Symbol:
        symbol = ca.SX.sym(name)
        self.rows[name] = Row(symbol, initial if callable(initial) else lambda: initial, restarts=restarts)
        self.define(name, lambda: symbol)
        return symbol

    def state(self, name: str, initial: float | Maker, rate: Maker) -> Symbol:
        self.room -= 1
        if self.room < 0:
            raise TooManyStatesError
        symbol = self.held(name, initial)
        self.rows[name].rate = rate
        return symbol

    def tally(self, name: str, rate: Maker, initial: float = 0.0, *, restarts: bool = False) -> Symbol:
        """A clock or a total, which follows the other states and must not set the step size."""
        symbol = self.state(name, initial, rate)
        self.rows[name].controlled = False
        self.rows[name].restarts = restarts
        return symbol

    def drill(self, name: str, initial: float = 0.0) -> None:
        self.held(name, initial)
        self.drills.append(name)

    def value(
        self, expression: Expression, unit: Unit | None = None, evaluate: Evaluator | None = None
    ) -> Symbol:
        """The expression's value. A bare number is taken in `unit`, where the block declares one."""
        wanted = expression.expects or (unit if unit != PLAIN else None)
        given = expression.unit or self.units.get(expression.name or "")
        try:
            if wanted and given and (given != PLAIN or wanted == parse_unit("d")):
                require_like(given, wanted)
        except ValueError as error:
            problem = str(error) if given != PLAIN else f'"{expression.name}" is a time, so it needs a unit.'
            if f"{expression.name}.delivered" in self:
                problem += f' A batch dose is an amount, and its pump gives "{expression.name}.flow".'
            raise expression.error(problem) from None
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
