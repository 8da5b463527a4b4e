"""A model's names, evaluated in one body of water."""

from collections.abc import Callable

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import Evaluator, Symbol, UnknownNameError
from twin.kinetics.schema import CONDITIONS, ModelFile

PH_RANGE = (2.0, 12.0)


class Mixture:
    """One body of water, in which the model's formulas are evaluated.

    `outside` gives concentrations, parameters and conditions; derived names are worked out here.
    """

    def __init__(self, file: ModelFile, outside: Callable[[str], Symbol], *, clip: bool = True) -> None:
        self.file = file
        self.outside = outside
        self.clip = clip
        self._formulas = file.derived | file.composites
        self._values: dict[str, Symbol] = {}
        self._open: list[str] = []
        self.evaluate = Evaluator(self.lookup, guard_division=True)

    def lookup(self, name: str) -> Symbol:
        if name not in self._values:
            self._values[name] = self._work_out(name)
        return self._values[name]

    def _work_out(self, name: str) -> Symbol:
        if component := self.file.components.get(name):
            value = self.outside(name)
            return ca.fmax(value, 0) if self.clip and not component.signed else value
        if name in self.file.parameters or name in CONDITIONS:
            return self.outside(name)
        if name not in self._formulas:
            known = [*self.file.components, *self.file.parameters, *self._formulas, *CONDITIONS]
            raise UnknownNameError(f'the model has no "{name}".{suggest(name, known)}')
        if name in self._open:
            raise UnknownNameError(f"circular definition: {' → '.join([*self._open, name])}.")
        self._open.append(name)
        value = self.evaluate(self._formulas[name].value)
        self._open.pop()
        return value

    def content(self, component: str, quantity: str) -> Symbol:
        formula = self.file.components[component].contents.get(quantity)
        return self.evaluate(formula) if formula else ca.SX(0)


def solve_ph(file: ModelFile, outside: Callable[[str], Symbol]) -> Symbol:
    """The root of the model's charge balance. Newton's method alone diverges, so bisect first."""
    assert file.pH_balance
    unknown = ca.SX.sym("pH")
    mixture = Mixture(file, lambda name: unknown if name == "pH" else outside(name))
    balance = mixture.evaluate(file.pH_balance)
    newton = unknown - balance / ca.jacobian(balance, unknown)
    ph = ca.SX(sum(PH_RANGE) / 2)
    step = (PH_RANGE[1] - PH_RANGE[0]) / 4
    for _ in range(8):
        ph = ph + ca.if_else(ca.substitute(balance, unknown, ph) > 0, -step, step)
        step /= 2
    low, high = ph - 2 * step, ph + 2 * step
    for _ in range(3):
        ph = ca.fmin(ca.fmax(ca.substitute(newton, unknown, ph), low), high)
    return ph
