"""The split of what a lab measures into a model's components."""

from collections.abc import Callable, Mapping

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import Evaluator, Symbol, UnknownNameError
from twin.kinetics.schema import ModelFile


class LabSample:
    """A sample's analyses and components. Those in `given` are known; the model's `lab` gives the others."""

    def __init__(
        self, file: ModelFile, given: Mapping[str, Callable[[], Symbol]], parameter: Callable[[str], Symbol]
    ) -> None:
        assert file.lab
        self._file = file
        self._given = given
        self._parameter = parameter
        defaults = {name: one.default for name, one in file.lab.analyses.items() if one.default}
        self._formulas = defaults | file.lab.split
        self._values: dict[str, Symbol] = {}
        self._open: list[str] = []

    def lookup(self, name: str) -> Symbol:
        if name not in self._values:
            self._values[name] = self._given[name]() if name in self._given else self._work_out(name)
        return self._values[name]

    def _work_out(self, name: str) -> Symbol:
        if name in self._open:
            raise UnknownNameError(f"circular definition: {' → '.join([*self._open, name])}.")
        if name in self._formulas:
            self._open.append(name)
            value = Evaluator(self.lookup, guard_division=True)(self._formulas[name])
            self._open.pop()
            return value
        if name in self._file.components:
            return ca.SX(0)
        if name in self._file.parameters:
            return self._parameter(name)
        known = [*self._given, *self._formulas, *self._file.components, *self._file.parameters]
        raise UnknownNameError(f'"{name}" is no analysis, component or parameter.{suggest(name, known)}')


def check_lab(file: ModelFile, parameter: Callable[[str], Symbol]) -> None:
    if not (lab := file.lab):
        return
    for name in lab.analyses:
        if name in file.components or name in file.parameters:
            raise lab.error(("analyses", name), "a component or a parameter has this name. Choose another.")
    for name in lab.split:
        if name not in file.components:
            raise lab.error(("split", name), f"no such component.{suggest(name, file.components)}")
    needed = {name: lambda: ca.SX(1) for name, one in lab.analyses.items() if not one.default}
    sample = LabSample(file, needed, parameter)
    for name in (*lab.analyses, *lab.split):
        sample.lookup(name)
