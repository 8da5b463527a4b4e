"""A plant file, read with its scenarios and overrides, and checked."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from twin.display.overview import Overview, Presented
from twin.files.descriptions import capitalised
from twin.files.document import Document, dotted_key, read_document
from twin.files.errors import InputError, suggest
from twin.files.library import locate
from twin.files.parameters import Parameter, ParameterBlock, declare, override
from twin.files.schema import Block, check_format, names_reached, names_read, validate
from twin.files.units import is_concentration
from twin.files.yaml_reader import Key
from twin.kinetics.model import Model, load_model
from twin.plant.plant_view import plant_overview
from twin.plant.ranges import check_ranges, outside_conditions
from twin.plant.scenarios import PlantDraft
from twin.plant.schema.control import Dose
from twin.plant.schema.file import Kpi, PlantFile, WarningBlock
from twin.plant.schema.units import Sump
from twin.plant.sensors import LIES, Sensor, describe_sensor, lie_drill
from twin.plant.units.reactors import (
    DosePhases,
    PlacedPhase,
    Reactor,
    find_dose_phases,
    find_phase,
    find_reactors,
)

BUILT_IN = ("t", "day", "dt", "started", "permit", "computed", "planned")
_CONDITIONS = {"temperature": (-5, 100, " °C"), "pH": (0, 14, "")}
_SECTIONS = (
    "signals",
    "patterns",
    "influents",
    "units",
    "timers",
    "loops",
    "sensors",
    "actuators",
    "controllers",
)


@dataclass(frozen=True, eq=False, repr=False)
class Plant(Presented):
    """A plant file that `load_plant` has read and checked. It never changes, and can be run many times.

    Its `name` and `scenarios` are public; the rest may change between releases.
    """

    path: Path
    file: PlantFile
    model: Model
    parameters: dict[str, Parameter]
    scenarios: tuple[str, ...]
    """The names of all the scenarios that the plant accepts."""
    real_sensors: bool
    played: tuple[str, ...] = ()  # the scenarios that were applied
    overrides: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The plant's name, as its file gives it."""
        return self.file.name

    @property
    def label(self) -> str:
        return plant_label(self.file)

    @property
    def title(self) -> str:
        return ", ".join([self.label, *map(self.scenario_label, self.played)])

    def _overview(self) -> Overview:
        scenarios = {name: self.scenario_label(name) for name in self.scenarios}
        return plant_overview(self.title, self.file, self.parameters, scenarios)

    def scenario_label(self, name: str) -> str:
        return scenario_label(self.file, name)

    @property
    def has_switch(self) -> bool:
        """Whether any actuator is on or off, so that the plant may swing in a rhythm of its own."""
        return any(block.type == "switch" for block in self.file.actuators.values())

    @property
    def has_cycle(self) -> bool:
        """Whether an SBR, a timer or a switch keeps the plant moving, even under a constant load."""
        return bool(self.sbrs or self.file.timers or self.has_switch)

    @property
    def knobs(self) -> list[str]:
        """The parameters that the file opens to an operator. In format 2, each has a range."""
        file = self.file
        if file.console.knobs is not None:
            return [name for name in file.console.knobs if name in self.parameters]
        return [name for name in file.parameters if file.format == 1 or self.parameters[name].range]

    @cached_property
    def warnings(self) -> dict[str, WarningBlock]:
        """The file's own, and those for conditions that its model was not made for."""
        return outside_conditions(self.file, self.model.file) | self.file.warnings

    @cached_property
    def sensors(self) -> dict[str, Sensor]:
        return {name: describe_sensor(block) for name, block in self.file.sensors.items()}

    @cached_property
    def sbrs(self) -> dict[str, Reactor]:
        return find_reactors(self.file)

    @property
    def sbr(self) -> Reactor | None:
        """The first SBR, which stands for all where there is room for one."""
        return next(iter(self.sbrs.values()), None)

    def phase(self, written: str, block: Block, key: str) -> PlacedPhase:
        """The phase that is named at this key of the block."""
        return find_phase(self.sbrs, written, block, key)

    def dose_phases(self, dose: Dose) -> DosePhases:
        return find_dose_phases(self.file, self.sbrs, dose)

    def sbr_of(self, kpi: Kpi) -> Reactor | None:
        """The SBR over whose cycle a KPI is taken, or None for a day or the run."""
        if kpi.over != "cycle":
            if kpi.of:
                raise kpi.error("of", 'belongs to a KPI with "over: cycle".')
            return None
        if not self.sbrs:
            raise kpi.error("over", 'the plant has no SBR. Use "day" or "run".')
        if kpi.of and kpi.of not in self.sbrs:
            raise kpi.error("of", f'there is no SBR "{kpi.of}".{suggest(kpi.of, self.sbrs)}')
        if not kpi.of and len(self.sbrs) > 1:
            choices = " or ".join(f'"of: {name}"' for name in self.sbrs)
            raise kpi.error("over", f"the plant has several SBRs. Say whose cycle it is, with {choices}.")
        return self.sbrs[kpi.of] if kpi.of else self.sbr

    def period_of(self, kpi: Kpi) -> str:
        """The name that the KPIs of one period share."""
        reactor = self.sbr_of(kpi)
        return reactor.period if reactor else kpi.over

    @cached_property
    def phase_sensors(self) -> list[str]:
        """The sensors on whose readings the PLC ends a phase."""
        phases = [phase for reactor in self.sbrs.values() for phase in reactor.block.phases.values()]
        read = names_reached([phase.ends.when for phase in phases if phase.ends], self.file.signals)
        return [name for name in self.file.sensors if name in read]

    @property
    def doubt_sensors(self) -> list[str]:
        """The sensors of which the twin tells the PLC whether they are in doubt."""
        return [name for name, sensor in self.file.sensors.items() if sensor.doubt_tag]

    @property
    def sumps(self) -> dict[str, Sump]:
        return {name: unit for name, unit in self.file.units.items() if isinstance(unit, Sump)}

    @property
    def has_truth(self) -> bool:
        """Whether the simulated plant differs from the twin's model, or has a sensor that lies to it."""
        return _has_truth(self.file)

    def with_real_sensors(self) -> "Plant":
        return replace(self, real_sensors=True)


def plant_label(file: PlantFile) -> str:
    return file.label or file.name


def scenario_label(file: PlantFile, name: str) -> str:
    return str(file.scenarios.get(name, {}).get("label") or capitalised(name.replace("-", " ")))


def _has_truth(file: PlantFile) -> bool:
    lies = {lie_drill(sensor, lie) for sensor in file.sensors for lie in LIES}
    return bool(file.truth) or any(event.truth or event.set.keys() & lies for event in file.events)


def load_plant(
    plant: Plant | str | PathLike[str],
    scenarios: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
) -> Plant:
    """Read and check a plant, with any scenarios and changes. Every other function takes what it gives.

    - `plant`: a bundled plant's name, or the path of a plant file. A plant that is already loaded is read
      again, and keeps its scenarios and overrides.
    - `scenarios`: the names of the file's scenarios to apply, in order.
    - `overrides`: new values, applied after the scenarios. A key is a parameter's name, or a dotted path in
      the file such as `"units.tank1.volume"`. A bare number is in the unit that the file has for that
      parameter; text such as `"1.5 mg/L"` brings its own.

    ```python
    plant = twin.load_plant("sludge-liquor-sbr", ["late-dose"], {"do_setpoint": 1.5})
    twin.simulate(plant, "2d")
    ```
    """
    if isinstance(plant, Plant):
        more = [name for name in scenarios if name not in plant.played]
        return load_plant(plant.path, [*plant.played, *more], {**plant.overrides, **(overrides or {})})
    try:
        path = locate("plants", str(plant))
    except ValueError as error:
        raise InputError(str(error)) from None
    document = _read_plant(path)
    draft = PlantDraft(document)
    played = (scenarios,) if isinstance(scenarios, str) else tuple(scenarios)
    for name in played:
        draft = draft.play(name)
    by_scenario = len(draft.overrides)
    for name, value in (overrides or {}).items():
        draft = _override(draft, *_change(name, value))
    check_format(draft.document)
    file = validate(PlantFile, draft.document)
    model = _load_model(file, Path() if "model" in (overrides or {}) else path.parent)
    parameters = _parameters(file, model, draft)
    for name, value in draft.overrides[by_scenario:]:
        _require_read(name, value, file, model, PlantDraft(document))
    _refuse_misspelt(file, model, document)
    _check_names(file, parameters)
    _check_conditions(file, parameters)
    parameters = check_ranges(file, model, parameters, {name for name, _ in draft.overrides[by_scenario:]})
    for sensor in file.sensors.values():
        describe_sensor(sensor)
    _check_stoichiometry(model, parameters)
    real_sensors = file.real_sensors or _has_truth(file)
    accepted = tuple(draft.scenarios)
    return Plant(path, file, model, parameters, accepted, real_sensors, played, dict(overrides or {}))


def _read_plant(path: Path) -> Document:
    document = read_document(path)
    check_format(document)
    if "components" in document.data and "units" not in document.data:
        raise document.error((), 'this is a model file. Name it as "model:" in a plant file.')
    scenarios = document.data.get("scenarios")
    for name in scenarios if isinstance(scenarios, dict) else ():
        if not isinstance(name, str):
            raise document.error(("scenarios", name), "a scenario's name is text. Put it in quotes.")
    return document


def _override(draft: PlantDraft, key: Key, value: Document) -> PlantDraft:
    """Removing what is not there is a slip of the pen, and must not pass as done."""
    changed = draft.set(key, value)
    if value.data is None and key[0] != "parameters":
        siblings = changed.document.part(key[:-1]).data
        if changed.document.data == draft.document.data:
            raise changed.document.error(key, f"there is no such key to remove.{suggest(key[-1], siblings)}")
    return changed


def _change(path: str, value: Any) -> tuple[Key, Document]:
    key = dotted_key(path)
    if len(key) == 1 and path not in PlantFile.model_fields:
        key = ("parameters", path)
    if hasattr(value, "item"):  # a number of numpy's
        value = value.item()
    return key, value if isinstance(value, Document) else Document(value, {(): "overrides"})


def _load_model(file: PlantFile, folder: Path) -> Model:
    try:
        model_path = locate("models", file.model, folder)
    except ValueError as error:
        raise file.error("model", str(error)) from None
    return load_model(model_path)


def _parameters(file: PlantFile, model: Model, draft: PlantDraft) -> dict[str, Parameter]:
    blocks = list(file.parameters.items())
    for name, value in draft.overrides:
        placed = Document({"parameters": {name: value.data}}, value.places)
        blocks.append((name, validate(ParameterBlock, placed, ("parameters", name))))
    parameters = dict(model.parameters)
    read = names_read(file)
    for index, (name, block) in enumerate(blocks):
        if declared := parameters.get(name):
            parameters[name] = override(parameters[name], block)
        elif name in read or index < len(file.parameters):
            parameters[name] = declare(block)
        else:
            raise block.error((), f"nothing reads a parameter of this name.{suggest(name, parameters)}")
        if declared and parameters[name].value < 0 and _keeps_its_sign(declared, name in model.parameters):
            raise block.error((), "cannot be negative.")
    return parameters


def _check_stoichiometry(model: Model, parameters: Mapping[str, Parameter]) -> None:
    """The model is sound with its own values, so the fault lies with an override."""
    changed = {
        name: parameters[name].value for name, own in model.parameters.items() if parameters[name] is not own
    }
    try:
        model.check_conservation(changed)
    except InputError:
        for name, value in changed.items():
            try:
                model.check_conservation({name: value})
            except InputError as error:
                raise parameters[name].block.error((), f"this value breaks the model at {error}") from None
        raise


def _keeps_its_sign(declared: Parameter, is_kinetic: bool) -> bool:
    """An offset is declared as 0, so a concentration that is declared as more is a level."""
    return declared.value >= 0 if is_kinetic else is_concentration(declared.unit) and declared.value > 0


def other_readers(plant: Plant) -> list[str]:
    """A few scenarios that between them read each parameter that the plant as it stands does not."""
    draft = PlantDraft(_read_plant(plant.path))
    read = names_read(plant.file)
    found = []
    for scenario in plant.scenarios:
        with suppress(InputError):  # it may need another scenario before it
            played = draft.play(scenario)
            declared = {
                *plant.file.parameters,
                *(name for name, _ in played.overrides),
            } - plant.model.parameters.keys()
            if declared - read and (
                new := declared & names_read(validate(PlantFile, played.document)) - read
            ):
                found.append(scenario)
                read |= new
    return found


def _require_read(name: str, value: Document, file: PlantFile, model: Model, plain: PlantDraft) -> None:
    if name in model.parameters or name in names_read(file):
        return
    for scenario in plain.scenarios:
        if name in names_read(validate(PlantFile, plain.play(scenario).document)):
            raise value.error((), f'"{name}" has no effect here. It is read by --scenario {scenario}.')
    raise value.error((), f'"{name}" has no effect: no scenario reads it.')


def _refuse_misspelt(file: PlantFile, model: Model, document: Document) -> None:
    """A parameter that nothing can read was most likely meant to override one of the model's."""
    others = {key: part for key, part in document.data.items() if key != "parameters"}
    known = names_read(file) | model.parameters.keys() | set(re.findall(r"\w+", repr(others)))
    for name, block in file.parameters.items():
        if name not in known and (meant := get_close_matches(name, model.parameters, n=1)):
            raise block.error((), f'nothing reads this parameter. Did you mean "{meant[0]}"?')


def _check_conditions(file: PlantFile, parameters: Mapping[str, Parameter]) -> None:
    """A bare 288 meant as kelvin, or a pH of 72, would otherwise give a run that merely looks odd."""
    for block in (file, *file.units.values()):
        for key, (low, high, unit) in _CONDITIONS.items():
            if not (formula := getattr(block, key, None)):
                continue
            parameter = parameters.get(formula.name or "")
            value = parameter.value if parameter else formula.number
            if value is not None and not low <= value <= high:
                problem = f"a {key} of {value:g}{unit} is not between {low} and {high}{unit}."
                raise parameter.block.error((), problem) if parameter else formula.error(problem)


def _check_names(file: PlantFile, parameters: Mapping[str, Parameter]) -> None:
    taken = dict.fromkeys(BUILT_IN, "built in")
    for name in parameters:
        if name in taken:
            raise parameters[name].block.error((), "this name is built in. Choose another.")
        taken[name] = "a parameter"
    for section in _SECTIONS:
        for name in getattr(file, section):
            if name in taken:
                raise file.error((section, name), f"this name is {taken[name]}. Choose another.")
            taken[name] = f"used in {section}"
