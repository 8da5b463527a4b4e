"""A model file, loaded and checked: the Gujer matrix with its `?` coefficients solved."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import casadi as ca
import numpy as np

from twin.files.errors import TOO_LONG_A_CHAIN, InputError, suggest
from twin.files.expressions import Symbol, sum_of_products
from twin.files.parameters import Parameter, declare, inherit
from twin.files.schema import expressions, names_reached, validate
from twin.files.slips import warn
from twin.kinetics.dimensions import ModelUnits
from twin.kinetics.lab import check_lab
from twin.kinetics.mixture import Mixture
from twin.kinetics.parents import read_with_parents
from twin.kinetics.schema import CONDITIONS, ModelFile, Reaction

TOLERANCE = 1e-9  # of a process's imbalance, relative to its largest term


@dataclass(frozen=True)
class Model:
    """A checked process model: its components, its parameters and its Gujer matrix."""

    file: ModelFile
    parameters: dict[str, Parameter]
    conserved: tuple[str, ...]
    balances: dict[str, list[str]]  # process → the conserved quantities that settle its `?` coefficients
    units: ModelUnits

    def coefficients(self, process: str, mixture: Mixture) -> dict[str, Symbol]:
        given = self.file.processes[process].stoichiometry
        known = {name: mixture.evaluate(formula) for name, formula in given.items() if formula}
        unknown = [name for name in given if name not in known]
        if not unknown:
            return known
        quantities = self.balances[process]
        matrix = ca.blockcat([[mixture.content(name, q) for name in unknown] for q in quantities])
        rest = ca.vertcat(*(-sum_of_products(_terms(known, q, mixture)) for q in quantities))
        solved = ca.solve(ca.sparsify(matrix), rest)
        return known | {name: solved[i] for i, name in enumerate(unknown)}

    def imbalance(self, process: str, quantity: str, mixture: Mixture) -> Symbol:
        """What the process makes of a conserved quantity, per unit of its rate."""
        return sum_of_products(_terms(self.coefficients(process, mixture), quantity, mixture))

    def stores_of(self, biomass: str) -> list[str]:
        """The solids that only this organism makes and that its processes need, such as polyphosphate."""
        file = self.file
        mixture = self.sample()
        reads = {
            name: names_reached(own.rate, file.derived, file.composites)
            for name, own in file.processes.items()
        }
        matrix = {name: self.coefficients(name, mixture) for name in file.processes}
        makes = {name: {part for part in row if float(row[part]) > 0} for name, row in matrix.items()}
        decays = {name for name, row in matrix.items() if float(row.get(biomass, 0)) < 0}
        # What the organism leaves behind as it decays is no store.
        storing = {name for name, own in reads.items() if biomass in own and name not in decays}
        made = {part for name in storing for part in makes[name]}
        made -= {part for name in makes.keys() - storing for part in makes[name]}
        needed = {part for name in storing for part in reads[name]}
        solids = (part for part, own in file.components.items() if own.particulate and not own.biomass)
        return [part for part in solids if part in made & needed]

    def sample(self, values: Mapping[str, float] | None = None) -> Mixture:
        """A mixture of numbers: those given, the model's parameters, and arbitrary concentrations."""
        return Mixture(self.file, _sample_values(self.file, self.parameters, values or {}))

    def check_conservation(self, values: Mapping[str, float] | None = None) -> None:
        mixture = self.sample(values)
        for name, process in self.file.processes.items():
            coefficients = self.coefficients(name, mixture)
            if broken := [part for part, value in coefficients.items() if not math.isfinite(float(value))]:
                problem = f"the coefficient of {broken[0]} has no finite value. Look for a division by zero."
                raise process.error("stoichiometry", problem)
            for quantity in (quantity for quantity in self.conserved if quantity not in process.leaks):
                terms = [float(a) * float(b) for a, b in _terms(coefficients, quantity, mixture)]
                if not abs(net := sum(terms)) <= TOLERANCE * max(map(abs, terms), default=0):
                    raise process.error("stoichiometry", _imbalance_message(quantity, net))


def load_model(path: Path) -> Model:
    document, inherited = read_with_parents(path)
    file = validate(ModelFile, document)
    try:
        return _checked(file, inherited)
    except RecursionError:
        raise file.error("derived", TOO_LONG_A_CHAIN) from None


def _checked(file: ModelFile, inherited: Mapping[str, Parameter]) -> Model:
    conserved = tuple(dict.fromkeys(q for component in file.components.values() for q in component.contents))
    _check_names(file, conserved)
    parameters = {name: declare(block) for name, block in file.parameters.items()}
    parameters |= {
        name: inherit(one, parameters[name]) for name, one in inherited.items() if name in parameters
    }
    mixture = Mixture(file, _sample_values(file, parameters, {}))
    of_lab = expressions(file.lab)
    for formula in expressions(file):
        if formula not in of_lab:
            mixture.evaluate(formula)
    check_lab(file, mixture.outside)
    balances = {name: _choose_balances(p, conserved, mixture) for name, p in file.processes.items()}
    units = ModelUnits(file, parameters)
    for slip in (*units.slips(), *_values_out_of_range(parameters)):
        if file.format == 2:
            raise slip
        warn(slip)
    model = Model(file, parameters, conserved, balances, units)
    model.check_conservation()
    return model


def _values_out_of_range(parameters: Mapping[str, Parameter]) -> Iterator[InputError]:
    for name, parameter in parameters.items():
        if problem := parameter.describe(name).outside(parameter.value):
            yield parameter.block.error((), problem)


def _check_names(file: ModelFile, conserved: tuple[str, ...]) -> None:
    taken = dict.fromkeys(CONDITIONS, "the tank's conditions")
    for section in ("components", "parameters", "derived", "composites"):
        for name in getattr(file, section):
            if name in taken:
                raise file.error((section, name), f"this name is already used in {taken[name]}.")
            taken[name] = section
    for name, component in file.components.items():
        if abs(component.unit.scale - 1) > 1e-12:
            raise component.error("unit", f"{name} must be counted in g/m3 (mg/L) or mol/m3 (mmol/L).")
    if file.oxygen and (name := file.oxygen.component) not in file.components:
        raise file.oxygen.error("component", f"no such component.{suggest(name, file.components)}")
    for process in file.processes.values():
        for name in process.stoichiometry.keys() - file.components.keys():
            raise process.error(
                ("stoichiometry", name), f"no such component.{suggest(name, file.components)}"
            )
        for name in process.leaks.keys() - set(conserved):
            raise process.error(("leaks", name), f"no component contains this.{suggest(name, conserved)}")


def _sample_values(
    file: ModelFile, parameters: Mapping[str, Parameter], given: Mapping[str, float]
) -> Callable[[str], Symbol]:
    # Coefficients may depend on concentrations; unequal ones keep errors from cancelling.
    values = {name: 1 + (index + 2) ** 0.5 for index, name in enumerate(file.components)}
    values |= {"T": 20.0, "pH": 7.0, "pH_is_computed": 0.0}
    values |= {name: parameter.value for name, parameter in parameters.items()}
    values |= given
    return lambda name: ca.SX(values[name])


def _terms(
    coefficients: Mapping[str, Symbol], quantity: str, mixture: Mixture
) -> list[tuple[Symbol, Symbol]]:
    """Each coefficient, with what its component holds of the quantity."""
    return [(value, mixture.content(name, quantity)) for name, value in coefficients.items()]


def _choose_balances(process: Reaction, conserved: tuple[str, ...], mixture: Mixture) -> list[str]:
    unknown = [name for name, formula in process.stoichiometry.items() if formula is None]
    chosen: dict[str, list[float]] = {}
    for quantity in (quantity for quantity in conserved if unknown and quantity not in process.leaks):
        row = [float(mixture.content(name, quantity)) for name in unknown]
        if np.isfinite(row).all() and np.linalg.matrix_rank([*chosen.values(), row]) > len(chosen):
            chosen[quantity] = row
    if len(chosen) < len(unknown):
        raise process.error(
            "stoichiometry",
            f'conservation settles only {len(chosen)} of the {len(unknown)} "?" coefficients '
            f"({', '.join(unknown)}). Give the others, or add to the components' contents.",
        )
    return list(chosen)


def _imbalance_message(quantity: str, net: float) -> str:
    return (
        f"{quantity} is not conserved: the process {'makes' if net > 0 else 'loses'} {abs(net):.4g} per unit "
        f'of rate. Mend a coefficient, write "?" for one, or declare leaks: {{{quantity}: the reason}}.'
    )
