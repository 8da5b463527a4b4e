"""The check of dimensions in all of a plant file's formulas."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from twin.files.dimensions import (
    ANY,
    TIME,
    Kind,
    MismatchError,
    Origin,
    PpmError,
    UnitTracer,
    product,
)
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.files.schema import expressions
from twin.files.slips import explain
from twin.files.units import PLAIN, Unit, parse_unit, require_like
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, FastLoop, PiBlock


@dataclass(frozen=True)
class Slip:
    """A formula whose dimensions do not fit."""

    error: InputError
    is_blatant: bool  # so that format 1 refuses it too
    formula: Expression
    wanted: Unit | None  # by its key


def find_slips(graph: Graph, plant: Plant, *, strict: bool) -> list[Slip]:
    """Call when the graph has been read. The shortest formulas come first, as they tell it most plainly."""
    return _PlantUnits(graph, plant, strict).slips()


def lone_slip(formula: Expression, unit: Unit | None, units: Mapping[str, Unit]) -> str | None:
    """What is wrong with a formula that is nothing but a quantity or a name, and of the wrong kind."""
    wanted = formula.expects or (unit if unit != PLAIN else None)
    given = formula.unit or units.get(formula.name or "")
    if not (wanted and given):
        return None
    if given == PLAIN:
        return f'"{formula.name}" is a time, so it needs a unit.' if wanted == parse_unit("d") else None
    try:
        require_like(given, wanted)
    except ValueError as error:
        return str(error)
    return None


class _PlantUnits:
    """What each name of a plant is, and what each of its formulas must be."""

    def __init__(self, graph: Graph, plant: Plant, strict: bool) -> None:
        self._graph = graph
        self._plant = plant
        self._file = file = plant.file
        self._strict = strict
        self._tracer = UnitTracer(self._kind, strict)
        self._kpis = {kpi.value: kpi for kpi in file.kpis.values()}
        laws: list[tuple[PiBlock | FastLoop, Unit]] = [(loop, loop.unit) for loop in file.loops.values()]
        laws += [(block.pi, block.unit) for block in file.controllers.values() if block.pi]
        self._laws = {law.gain: (law, unit) for law, unit in laws}  # with the unit of the output
        self._formulas = file.signals | {f"kpi.{name}": kpi for name, kpi in file.kpis.items()}
        blocks = (
            self._formulas | file.patterns | file.loops | file.sensors | file.actuators | file.controllers
        )
        self._kinds = {name: Kind.of_name(block.unit, strict=strict) for name, block in blocks.items()}
        for name, parameter in plant.parameters.items():
            is_lenient = name in plant.model.parameters and plant.model.file.format == 1
            is_unknown = strict and is_lenient and parameter.unit == PLAIN
            self._kinds[name] = ANY if is_unknown else Kind.of_name(parameter.unit, strict=strict)
        # In format 1, a formula without a unit is whatever it works out to.
        self._untraced = {
            name for name, block in self._formulas.items() if not strict and block.unit == PLAIN
        }

    def slips(self) -> list[Slip]:
        uses = self._graph.uses
        special = dict(self._special())
        copied = {formula.tree for formula in uses}
        formulas = [*uses, *(formula for formula in expressions(self._file) if formula.tree not in copied)]
        found = []
        for formula in sorted(formulas, key=lambda formula: len(formula.text)):
            options = special[formula] if formula in special else self._options(formula, uses.get(formula))
            try:
                self._tracer_for(formula).require(formula, options)
            except MismatchError as mismatch:
                found.append(self._slip(formula, mismatch, options))
        return found

    def _slip(self, formula: Expression, mismatch: MismatchError, options: list[Kind]) -> Slip:
        units = self._graph.units
        advice = ""
        wanted = self._graph.uses.get(formula)
        if isinstance(self._file.actuators.get(formula.name or ""), Dose):
            advice = f'A batch dose is an amount, and its pump gives "{formula.name}.flow".'
        if formula in self._laws and options and options[0].unit:
            error = self._laws[formula][0].deviation
            advice = f"Give the gain a unit like {options[0].unit.text}." * bool(options[0].unit.text)
            wanted = options[0].unit if error.is_sum and error.names & units.keys() else None
        is_lone = formula in self._graph.uses and lone_slip(formula, wanted, units)
        is_blatant = bool(is_lone) or isinstance(mismatch, PpmError)
        told = explain(formula, mismatch, self._plant.parameters, advice)
        return Slip(told, is_blatant, formula, options[0].unit if options else None)

    def _kind(self, name: str) -> Kind:
        if name in self._untraced:
            self._untraced.remove(name)
            self._kinds[name] = ANY
            self._kinds[name] = self._traced(self._formulas[name].value)
        if name in self._kinds:
            return self._kinds[name]
        description = self._graph.descriptions.get(name)
        if not description or name in self._graph.unsure:
            return ANY
        owner = name.rpartition(".")[0]
        if owner not in self._kinds:
            return Kind.implied(description.unit)
        if description.unit == self._graph.descriptions[owner].unit:  # as NAME.active is in NAME's unit
            return self._kind(owner)
        return ANY if self._kind(owner).origin is Origin.UNSTATED else Kind.implied(description.unit)

    def _tracer_for(self, formula: Expression) -> UnitTracer:
        """A KPI reads the others of its period by their bare names."""
        if not (kpi := self._kpis.get(formula)):
            return self._tracer
        period_of = self._plant.period_of
        kpis = self._file.kpis.items()
        others = (name for name, other in kpis if period_of(other) == period_of(kpi) and other is not kpi)
        return replace(self._tracer, siblings={name: f"kpi.{name}" for name in others})

    def _traced(self, formula: Expression) -> Kind:
        """A mismatch is told where it stands, and not by all that read it."""
        with suppress(MismatchError):
            return self._tracer_for(formula).kind(formula)
        return ANY

    def _options(self, formula: Expression, unit: Unit | None) -> list[Kind]:
        """A lone number is taken in the unit of its block, so it cannot be misread."""
        if formula.expects:
            return [Kind.implied(formula.expects)]
        if not unit or (formula.number is not None and not formula.unit):
            return []
        return self._declared(unit)

    def _declared(self, unit: Unit) -> list[Kind]:
        return [Kind.declared(unit)] if self._strict or unit != PLAIN else []

    def _special(self) -> Iterator[tuple[Expression, list[Kind]]]:
        """The formulas whose unit is neither their key's nor their block's."""
        file = self._file
        yield from ((kpi.value, self._declared(kpi.unit)) for kpi in file.kpis.values())
        yield from ((gain, self._gain(law, unit)) for gain, (law, unit) in self._laws.items())
        for actuator in file.actuators.values():
            own = Kind.declared(actuator.unit)
            if isinstance(actuator, Dose):
                yield actuator.max_flow, [product(own, TIME, -1)] if self._declared(actuator.unit) else []
            elif limit := actuator.daily_limit:
                rate = self._options(limit, actuator.unit)
                yield limit, rate and [*rate, product(own, TIME)]
        if file.scheduler:
            yield file.scheduler.terminal_cost, self._declared(file.kpis[file.scheduler.minimize].unit)
        yield from self._limits()

    def _gain(self, law: PiBlock | FastLoop, output: Unit) -> list[Kind]:
        """A bare gain is evident where both the error and the output are in g, m³ and d."""
        error = self._traced(law.deviation)
        gain = product(Kind.of_name(output, strict=self._strict), error, -1).unit
        if not (gain and error.unit):
            return []
        is_evident = Kind.declared(output).is_evident and error.is_evident
        if not (gain.dimension and error.unit.dimension):
            return [Kind(output if gain.dimension else PLAIN, is_evident)]
        text = f"{output.text or 1}/({error.unit.text})"
        return [Kind(Unit(text, gain.dimension, output.scale / error.unit.scale), is_evident)]

    def _limits(self) -> Iterator[tuple[Expression, list[Kind]]]:
        file = self._file
        units = self._graph.units
        for block in file.forecast.limits.values():
            unit = units.get(f"kpi.{block.signal}" if block.signal in file.kpis else block.signal)
            yield from ((end, self._options(end, unit)) for end in (block.at_least, block.at_most) if end)
        for sensor, limit in file.report.limits.items():
            unit = units.get(sensor)
            yield from ((end, self._options(end, unit)) for end in (limit.at_least, limit.at_most) if end)
