"""All that is worked out once for a plant, and then serves any number of runs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import casadi as ca

from twin.control.decisions import Decisions, decide
from twin.engine import MAX_STATES
from twin.engine.system import Floats
from twin.files.descriptions import Description, in_words
from twin.files.errors import TOO_LONG_A_CHAIN, InputError
from twin.files.expressions import Expression, Symbol, UnknownNameError
from twin.files.slips import DimensionError, warn
from twin.files.units import PLAIN, Unit
from twin.plant.descriptions import describe_flows
from twin.plant.dimensions import Slip, find_slips
from twin.plant.equations import assemble, plc_names, true_parameters
from twin.plant.graph import Graph, NameClashError, TooManyStatesError
from twin.plant.loading import Plant, load_plant, other_readers
from twin.plant.ranges import unbounded_settings
from twin.plant.sensors import LIES, lie_drill
from twin.plant.units.reactors import keep_time
from twin.world.layout import ArrayLayout, lay_out
from twin.world.model_state import ModelState, RowGroup, Solver

Values = Mapping[str, float | Floats]  # parameters in g, m³ and d: one for all members, or one for each


@dataclass(frozen=True)
class CompiledPlant:
    """A plant's equations and its tick's decision, laid out for the engine.

    `names` lists the rows of each group of outputs, those of the model and of the control alike.
    """

    plant: Plant
    model: ArrayLayout
    control: ArrayLayout
    names: dict[str, list[str]]
    units: dict[str, Unit]  # as declared
    descriptions: dict[str, Description]
    uses: dict[Expression, Unit | None]  # each formula, with the unit in which a bare number is taken there
    drills: list[str]
    truth: ca.Function  # held rows → the values of `names["truth"]`
    figures: ca.Function  # (x, p) → the numerators and the denominators of `names["figures"]`
    excused: list[Slip]  # formulas that format 2 takes only because `--set` gave them
    warned: set[str] = field(default_factory=set)  # a study of many runs gives each warning once

    def unit(self, name: str) -> Unit:
        """The unit of bare numbers in orders, and through `reporting_unit` that of JSON, CSV and history."""
        return self.units.get(name, PLAIN)

    def describe(self, name: str) -> Description:
        """A name as people see it. A KPI is `kpi.NAME`, and a unit, branch or influent has a label too."""
        return self.descriptions.get(name) or Description(in_words(name), self.unit(name))

    def start(
        self, members: int, solver: Solver, values: Values, *, is_plant: bool, tolerant: bool = False
    ) -> ModelState:
        """The model at time zero, as the simulated plant or as the twin's picture of it."""
        state = ModelState(self.model, members, solver, tolerant=tolerant)
        for name, parameter in self.plant.parameters.items():
            state[name] = values.get(name, parameter.value)
        state["role.is_plant"] = is_plant
        if is_plant and self.names["truth"]:
            RowGroup(state, self.names["truth"]).put(self.truth(state.p).full())
        state.begin()
        return state


def compile_plant(plant: Plant, ramps: Collection[str] = ()) -> CompiledPlant:
    try:
        return _compile(plant, ramps)
    except UnknownNameError as error:
        raise plant.file.error("units", str(error)) from None
    except NameClashError as error:
        raise _explain_clash(plant, error) from None
    except TooManyStatesError:
        raise plant.file.error("units", f"these make more states than the limit of {MAX_STATES:,}.") from None
    except RecursionError:
        raise plant.file.error((), TOO_LONG_A_CHAIN) from None


def check_unread_parameters(plant: Plant) -> None:
    """A parameter's dimension shows where it is read, so one that only a scenario reads is checked there."""
    if plant.file.format == 1 or plant.played or plant.overrides:
        return
    for scenario in other_readers(plant):
        try:
            compile_plant(load_plant(plant.path, [scenario]))
        except DimensionError as error:
            raise InputError(f"{error} This shows in the scenario {scenario}.") from None
        except InputError:
            continue  # it may need another scenario before it


def _explain_clash(plant: Plant, clash: NameClashError) -> InputError:
    part = clash.name.rpartition(".")[2]
    if len(set(clash.owners)) == 2:
        advice = f"Rename this one or {'.'.join(clash.owners[0])}."
    else:
        advice = f'Rename this one, or the branch or the part of the model that is called "{part}".'
    problem = f'"{clash.name}" would stand for two different things. {advice}'
    return plant.file.error(clash.owners[-1] if clash.owners else (), problem)


def _compile(plant: Plant, ramps: Collection[str]) -> CompiledPlant:
    graph = assemble(plant, ramps, MAX_STATES)
    decisions = decide(plant, graph)
    truth = true_parameters(graph, plant)
    timers = [f"{name}.period" for name in plant.file.timers]
    cycles = [f"{name}.cycle_length" for name in plant.sbrs]
    read = {
        "signals": graph.signals,
        "probes": list(plant.sensors),
        "true": [f"{name}.true" for name in plant.sensors],
        "failed": [f"{name}.failed" for name in plant.sensors],
        "lies": [lie_drill(name, lie) for lie in LIES for name in plant.sensors],
        "plc": plc_names(plant),
        "inputs": decisions.inputs,
        "permit": ["permit"],
        "warnings": [f"warning.{name}" for name in plant.warnings],
        "period": (cycles[:1] if keep_time(plant.sbrs) else []) if plant.sbrs else timers,
        "cycle_lengths": cycles,
        "longest_cycles": [f"{name}.longest_cycle" for name in plant.sbrs],
        "sludge_ages": [f"{name}:sludge_age" for name in plant.sbrs],
        "kpis": [f"kpi.{name}" for name in plant.file.kpis],
        "kpis_so_far": [f"kpi.{name}.now" for name in plant.file.kpis],
    }
    outputs = {group: [graph[name] for name in names] for group, names in read.items()}
    model = lay_out(graph, outputs, plant.file.numerics)
    excused = _check_numbers(graph, plant)
    describe_flows(graph, plant)
    decided = _control_outputs(decisions)
    decisions.graph.tally("unused", float)  # the engine wants one state
    control = lay_out(
        decisions.graph, {group: rows.values() for group, rows in decided.items()}, plant.file.numerics
    )
    names = read | {group: list(rows) for group, rows in decided.items()} | {"truth": list(truth)}
    names["figures"] = list(graph.figures)
    names["ratios"] = [name for name, figure in graph.figures.items() if figure.below]
    names["read contents"] = _readers_of_contents(graph, plant)
    names |= {f"taught by {sensor}": rows for sensor, rows in decisions.taught.items()}
    true_values = ca.Function("truth", [model.system.p], [ca.vertcat(ca.SX(0, 1), *truth.values())])
    return CompiledPlant(
        plant,
        model,
        control,
        names,
        graph.units,
        graph.descriptions,
        graph.uses,
        graph.drills,
        true_values,
        _figure_terms(graph, model),
        excused,
    )


def _figure_terms(graph: Graph, model: ArrayLayout) -> ca.Function:
    """They are kept out of the engine's outputs, which every step of every run works out."""
    above = [figure.above() for figure in graph.figures.values()]
    below = [figure.below() if figure.below else 1 for figure in graph.figures.values()]
    terms = [ca.densify(ca.vertcat(ca.SX(0, 1), *column)) for column in (above, below)]
    return ca.Function("figures", [model.system.x, model.system.p], terms)


def _readers_of_contents(graph: Graph, plant: Plant) -> list[str]:
    """The sensors of what a unit holds, which cannot leap. What a loop of the PLC puts out can."""
    true = ca.vertcat(ca.SX(0, 1), *(graph[f"{name}.true"] for name in plant.sensors))

    def readers(section: str) -> set[str]:
        states = [
            row.symbol for row in graph.rows.values() if row.rate and section in (row.kind.owner or ())[:1]
        ]
        depends = ca.which_depends(true, ca.vertcat(*states), 1, True) if states and plant.sensors else []
        return {name for name, does in zip(plant.sensors, depends, strict=False) if does}

    return sorted(readers("units") - readers("loops"))


def _check_numbers(graph: Graph, plant: Plant) -> list[Slip]:
    """Format 2 refuses a slip, unless it came with `--set`, which is read as in format 1. Returns those."""
    unbounded = unbounded_settings(plant.file, plant.parameters)
    excused = []
    if plant.file.format == 2:
        excused = find_slips(graph, plant, strict=True)
        errors = [slip.error for slip in excused] + unbounded
        if not errors:
            return []
        _refuse_unless_set(plant, errors)
    slips = find_slips(graph, plant, strict=False)
    if blatant := [slip.error for slip in slips if slip.is_blatant]:
        raise blatant[0]
    for error in (*(slip.error for slip in slips), *unbounded):
        warn(error)
    return excused


def _refuse_unless_set(plant: Plant, errors: list[InputError]) -> None:
    """The errors came with the overrides if the file is sound without them."""
    if not plant.overrides:
        raise errors[0]
    try:
        compile_plant(load_plant(plant.path, plant.played))
    except InputError as in_file:
        raise (in_file if str(in_file) in map(str, errors) else errors[0]) from None


def _control_outputs(decisions: Decisions) -> dict[str, dict[str, Symbol]]:
    requested = [request.values for request in decisions.requests.values()]
    groups = {
        "memory": decisions.memory,
        "plan": decisions.plan,
        "controllers": {name: memory.output for name, memory in decisions.controllers.items()},
        "sources": {name: memory.source for name, memory in decisions.controllers.items()},
        "shortfall": {name: request.shortfall for name, request in decisions.requests.items()},
        **{
            group: {name: value for values in requested for name, value in getattr(values, group).items()}
            for group in ("wanted", "advice", "writes", "bounds")
        },
    }
    groups["writes"] |= decisions.doubts
    return groups
