"""A what-if's changes, checked against the plant. They lie over the plant in memory, and no file is read."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations

from twin.files.document import Document
from twin.files.errors import InputError, suggest
from twin.files.fields import Amount
from twin.files.parameters import Parameter
from twin.files.schema import names_read, validate
from twin.forecasting.limits import fixed_value
from twin.forecasting.questions import check_questions, spelled_out
from twin.forecasting.request import Change
from twin.plant.loading import Plant, _check_conditions, _keeps_its_sign, _parameters
from twin.plant.scenarios import PlantDraft
from twin.plant.schema.control import OnOff, Setpoint
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import LIES, lie_drill
from twin.world.compiled_plant import CompiledPlant, compile_plant

STOP_AT = "stop_at"  # the parameter that holds a production stop's time on the twin's clock
FIXED = ("model", "opcua", "history", "http", "name", "tick", "timezone", "truth")
OF_NO_EFFECT = ("warm_up", "compare_for", "start", "real_sensors", "demo_speed", "tracking", "optimize")


@dataclass(frozen=True)
class CheckedChange:
    """One change of a what-if, checked against the plant and put into g, m³ and d."""

    change: Change
    compiled: CompiledPlant  # from then on
    values: dict[str, float] = field(default_factory=dict)  # of parameters
    factors: dict[str, float] = field(default_factory=dict)
    holds: dict[str, float] = field(default_factory=dict)  # of setpoints
    lies: dict[str, float] = field(default_factory=dict)  # of the drills that make a sensor lie
    by_scenarios: frozenset[str] = frozenset()  # the `values` that only its scenarios gave
    own_events: tuple[int, ...] = ()  # the places of its scenarios' events in the plant file


class ChangeChecker:
    """Checks a what-if's changes against the running plant. It compiles each set of scenarios once."""

    def __init__(self, compiled: CompiledPlant) -> None:
        check_questions(compiled.plant)
        self._running = compiled
        self._find = lru_cache(maxsize=16)(self._lay_over)

    def check(self, changes: list[Change], now: float) -> list[CheckedChange]:
        """`now` is the twin's clock. A scenario's own times count from where its change begins."""
        checked_changes = []
        played = tuple[str, ...]()
        compiled = self._running
        ending = None  # when the scenarios that last for a time end, and what ran before them
        for change in changes:
            values: dict[str, float] = {}
            if ending and change.at >= ending[0] - 1e-9:
                _, played, compiled = ending
                ending = None
            before = compiled
            if change.scenarios and change.lasts:
                ending = (change.at + change.lasts, played, compiled)
            if change.scenarios:
                for name in set(change.scenarios) - set(compiled.plant.scenarios):
                    hint = suggest(name, compiled.plant.scenarios)
                    raise change.error("scenarios", f'there is no scenario "{name}".{hint}')
                try:
                    compiled, values = self._find(played, tuple(change.scenarios))
                except InputError as error:
                    raise change.error("scenarios", str(error)) from None
                played += tuple(change.scenarios)
            if STOP_AT in values:
                values = values | {STOP_AT: values[STOP_AT] + now + change.at}
            checked = _check(spelled_out(change, compiled.plant, now), compiled, dict(values))
            known = [event.as_written() for event in before.plant.file.events]
            events = (
                at for at, event in enumerate(compiled.plant.file.events) if event.as_written() not in known
            )
            given = frozenset(name for name, value in values.items() if checked.values[name] == value)
            checked_changes.append(replace(checked, by_scenarios=given, own_events=tuple(events)))
        _refuse_overlapping_scenarios(changes)
        return checked_changes

    def _lay_over(
        self, played: tuple[str, ...], more: tuple[str, ...]
    ) -> tuple[CompiledPlant, dict[str, float]]:
        running = self._running
        plant = self._running.plant
        draft = PlantDraft(document := _document(plant))
        for name in played:
            draft = draft.play(name)
        earlier = len(draft.overrides)
        for name in more:
            draft = draft.play(name)
        before, after = document.data, draft.document.data
        changed = {key for key in {*before, *after} if before.get(key) != after.get(key)}
        for key in changed.intersection(FIXED):
            raise InputError(f'a what-if cannot change "{key}".')
        file = validate(PlantFile, draft.document)
        parameters = _parameters(file, plant.model, draft)
        values = {name: parameters[name].value for name, _ in draft.overrides[earlier:]}
        if not changed.difference(OF_NO_EFFECT) and values.keys() <= plant.parameters.keys():
            return running, values
        file = _with_own_drills(file, before.get("events") or [], after.get("events") or [], parameters)
        compiled = compile_plant(replace(plant, file=file, parameters=parameters | plant.parameters))
        kinds = compiled.model.kinds | running.model.kinds
        for row in compiled.model.states.keys() ^ running.model.states.keys():
            section, unit = kinds[row].owner or ("", "")
            if section == "units":
                raise InputError(f"this rebuilds {unit}, so it cannot start from the present state.")
        return compiled, values


def _refuse_overlapping_scenarios(changes: list[Change]) -> None:
    """Each is laid over those before it, so none of those can be taken away again."""
    for first, second in combinations([change for change in changes if change.scenarios], 2):
        if first.lasts and second.at < first.at + first.lasts - 1e-9:
            raise InputError(
                "A scenario that ends cannot overlap a later one. Ask for them one after the other."
            )


def _with_own_drills(
    file: PlantFile, running: list[object], written: list[object], parameters: Container[str]
) -> PlantFile:
    """Of what events hide from the twin, only the drills that the what-if's own scenarios bring are left."""
    events = []
    for event, as_written in zip(file.events, written, strict=True):
        is_own = as_written not in running
        kept = {name: value for name, value in event.set.items() if is_own or name in parameters}
        drills = {name: value for name, value in event.truth.items() if is_own and name not in parameters}
        events.append(event.model_copy(update={"set": kept | drills, "truth": {}}))
    return file.model_copy(update={"events": events})


def _document(plant: Plant) -> Document:
    assert plant.file._place
    return plant.file._place[0]


def _check(change: Change, compiled: CompiledPlant, values: dict[str, float]) -> CheckedChange:
    plant = compiled.plant
    holds = {}
    lies = {}
    for path, amount in change.set.items():
        name = path.removeprefix("actuators.")
        try:
            if isinstance(block := plant.file.actuators.get(name), Setpoint):
                holds[name] = _setpoint(plant, block, amount)
            elif isinstance(block, OnOff):
                holds[name] = _position(block, amount)
            elif (drill := path.removeprefix("sensors.")) in compiled.names["lies"]:
                lies[drill] = _lie(compiled, drill, amount)
            else:
                name = _parameter(plant, path)
                values[name] = _value(plant, name, amount)
        except ValueError as error:
            raise change.error(("set", path), str(error)) from None
    factors = {}
    for path, factor in change.scale.items():
        try:
            factors[_parameter(plant, path)] = factor
        except ValueError as error:
            raise change.error(("scale", path), str(error)) from None
    parts = [*plant.sensors, *plant.file.actuators]
    for key in ("without", "restore"):
        for name in set(getattr(change, key)) - set(parts):
            raise change.error(key, f'there is no sensor or actuator "{name}".{suggest(name, parts)}')
    return CheckedChange(change, compiled, values, factors, holds, lies)


def _parameter(plant: Plant, path: str) -> str:
    name = path.removeprefix("parameters.").removesuffix(".value")
    if name not in plant.parameters:
        if (section := path.partition(".")[0]) in FIXED:
            raise ValueError(f'a what-if cannot change "{section}".')
        if (sensor := name.partition(".")[0]) in plant.sensors:
            drills = ", ".join(lie_drill(sensor, lie) for lie in LIES)
            raise ValueError(f'of a sensor, "set" takes {drills}. To let it fail, name it in "without".')
        if name in plant.file.actuators:
            raise ValueError("is an actuator. Only a setpoint can be held; change a dose by its parameters.")
        if section != "parameters" and section in PlantFile.model_fields:
            raise ValueError("a what-if sets parameters and setpoints. For more, write a scenario.")
        known = [*plant.parameters, *plant.file.actuators]
        raise ValueError(f"there is no such parameter or setpoint.{suggest(name, known)}")
    if name in plant.model.parameters or name in names_read(plant.file):
        return name
    plain = PlantDraft(_document(plant))
    for scenario in plain.scenarios:
        if name in names_read(validate(PlantFile, plain.play(scenario).document)):
            raise ValueError(f"has no effect here. It is read by the scenario {scenario}.")
    raise ValueError("has no effect: nothing reads it.")


def _value(plant: Plant, name: str, amount: Amount) -> float:
    declared = plant.parameters[name]
    value = amount.inward(declared.unit)
    if value < 0 and _keeps_its_sign(declared, name in plant.model.parameters):
        raise ValueError("cannot be negative.")
    unplaced = type(declared.block)()  # so that an error does not blame the plant file's line
    _check_conditions(plant.file, {name: Parameter(value, declared.unit, unplaced)})
    return value


def _lie(compiled: CompiledPlant, drill: str, amount: Amount) -> float:
    value = amount.inward(compiled.unit(drill), difference=True)
    if drill.rpartition(".")[2] == "frozen" and value not in (0, 1):
        raise ValueError("must be 1 or 0, or true or false.")
    return value


def _position(block: OnOff, amount: Amount) -> float:
    if (value := amount.inward(block.unit)) not in (0, 1):
        raise ValueError("is a switch. Give 1 or true for on, and 0 or false for off.")
    return value


def _setpoint(plant: Plant, block: Setpoint, amount: Amount) -> float:
    value = amount.inward(block.unit)
    if names_read(block.limits) <= plant.parameters.keys():
        low, high = (fixed_value(plant, limit, block.unit) for limit in block.limits)
        if not low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high):
            ends = " and ".join(f"{block.unit.outward(end):g}" for end in (low, high))
            raise ValueError(f"must lie between {ends} {block.unit.text}, this actuator's limits.")
    return value
