"""The dimensions of a model's formulas, and the descriptions of its names that follow from them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from twin.files.descriptions import Description, label_of
from twin.files.dimensions import ANY, TIME, Kind, MismatchError, Origin, UnitTracer, product
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.files.parameters import Parameter
from twin.files.schema import expressions
from twin.files.slips import explain
from twin.files.units import TEMPERATURE, inner_unit, parse_unit
from twin.kinetics.schema import CONDITIONS, ModelFile

_CONTENTS = [Kind.declared(parse_unit(text)) for text in ("1", "mol/g", "g/mol")]


class ModelUnits:
    """What each name of a model is. Its names must be known and free of circles."""

    def __init__(self, file: ModelFile, parameters: Mapping[str, Parameter]) -> None:
        self._file = file
        self._parameters = parameters
        self._strict = file.format == 2
        self._formulas = file.derived | file.composites
        self._tracer = UnitTracer(self.kind, self._strict)
        self._kinds = {name: Kind.declared(one.unit) for name, one in (file.components | CONDITIONS).items()}
        self._kinds |= {name: Kind.of_name(one.unit, strict=self._strict) for name, one in parameters.items()}
        self._kinds |= {name: Kind.declared(one.unit) for name, one in self._formulas.items() if one.unit}

    def kind(self, name: str) -> Kind:
        if name not in self._kinds:
            self._kinds[name] = self._kind_of_formula(self._formulas[name].value)
        return self._kinds[name]

    @cached_property
    def descriptions(self) -> dict[str, Description]:
        """Of the names that every body of water has. A formula whose unit is not sure has none."""
        found = {
            name: Description(label_of(name, one), one.unit) for name, one in self._file.components.items()
        }
        for name, block in self._formulas.items():
            kind = self.kind(name)
            if kind.unit and kind.origin is Origin.STATED:
                found[name] = Description(label_of(name, block), kind.unit)
        return found | CONDITIONS

    @cached_property
    def rates(self) -> dict[str, Description]:
        """Of the processes whose rate has a sure unit."""
        found = {}
        for name, process in self._file.processes.items():
            if (unit := self._traced(process.rate).unit) and unit.dimension:
                found[name] = Description(label_of(name, process), inner_unit(unit.dimension))
        return found

    def slips(self) -> Iterator[InputError]:
        wanted = dict(self._wanted())
        of_lab = expressions(self._file.lab)
        in_lab = UnitTracer(self._kind_in_lab, self._strict)
        for formula in expressions(self._file):
            options = wanted.get(formula) or ([Kind.implied(formula.expects)] if formula.expects else [])
            try:
                (in_lab if formula in of_lab else self._tracer).require(formula, options)
            except MismatchError as mismatch:
                yield explain(formula, mismatch, self._parameters)

    def _traced(self, formula: Expression) -> Kind:
        """A mismatch is told where it stands, and not by all that read it."""
        with suppress(MismatchError):
            return self._tracer.kind(formula)
        return ANY

    def _kind_in_lab(self, name: str) -> Kind:
        analysis = self._file.lab.analyses.get(name) if self._file.lab else None
        return Kind.declared(analysis.unit) if analysis else self.kind(name)

    def _kind_of_formula(self, formula: Expression) -> Kind:
        """A sum of components is counted as they are. With a factor, as TSS has, it is something else."""
        kind = self._traced(formula)
        if not kind.unit or kind.unit.dimension == TEMPERATURE:
            return kind
        bases = {unit.basis if (unit := self.kind(part).unit) else "" for part in formula.names}
        basis = bases.pop() if formula.is_sum and len(bases) == 1 else ""
        return replace(kind, unit=inner_unit(kind.unit.dimension, basis))

    def _wanted(self) -> Iterator[tuple[Expression, list[Kind]]]:
        file = self._file
        for block in self._formulas.values():
            if block.unit:
                yield block.value, [Kind.declared(block.unit)]
        for name, component in file.components.items():
            yield from ((content, _CONTENTS) for content in component.contents.values())
            for formula in filter(
                None, (component.gas.saturation, component.gas.volatile) if component.gas else ()
            ):
                yield formula, [self.kind(name)]
        rates = [product(self.kind(name), TIME, -1) for name in file.components]
        for process in file.processes.values():
            yield process.rate, rates
            made = product(self._traced(process.rate), TIME)
            for name, coefficient in process.stoichiometry.items():
                unit = product(self.kind(name), made, -1).unit
                if coefficient and unit and made.unit and made.unit.dimension in self._dimensions():
                    yield coefficient, [Kind.declared(inner_unit(unit.dimension))]
        if lab := file.lab:
            yield from (
                (one.default, [Kind.declared(one.unit)]) for one in lab.analyses.values() if one.default
            )
            yield from ((formula, [self.kind(name)]) for name, formula in lab.split.items())

    def _dimensions(self) -> set[object]:
        return {component.unit.dimension for component in self._file.components.values()}
