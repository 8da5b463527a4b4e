"""A recording's columns, or stored history, as one series for each of a plant's tags."""

import logging
import math
import textwrap
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from connectors.history import HistoryWindow, SeriesColumns
from connectors.opcua import parse_address
from connectors.recordings import Column, Mark, Recording
from twin.engine.system import Floats
from twin.files.descriptions import Labelled, label_of
from twin.files.errors import InputError, suggest
from twin.files.units import DAY, PLAIN, Unit, format_span, parse_unit, reporting_unit
from twin.plant.equations import assemble
from twin.plant.loading import Plant
from twin.plant.units.reactors import Reactor
from twin.plant.units.sequence import ABORT, HOLD, UNKNOWN, step_table
from twin.plc.tags import CYCLE, STEP, TagBinding, bind
from twin.runs.results.captions import with_name

FIRST_MONDAY = 4 * DAY  # epoch seconds; elapsed time counts from a Monday 00:00, as in a simulation
REPEAT = 3600.0  # seconds after which history stores a reading again that has not changed
STANDING = "service:control"  # history's signal for who ran the plant; no name in a plant file has a colon
IN_STEP = "plc:step_s"  # seconds since the step began
_MODELLED = {"phase": "model:phase", "cycle": "model:cycle"}
_BROKEN = "failure", "function_check", "out_of_specification", "stale"

Match = tuple[str, Column, TagBinding, Unit | None]  # a series' key, its column, and how to convert it

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RecordedSeries:
    """One tag's cells that are not empty, in g, m³ and d, at epoch seconds."""

    times: Floats
    values: Floats
    marks: np.ndarray


def from_recording(plant: Plant, recording: Recording, source: str) -> dict[str, RecordedSeries]:
    found = match_columns(plant, recording, source)
    _require(plant, found, source, recording.columns)
    _warn_of_early_ends(plant, found, source, recording.columns)
    return found | _lab_columns(plant, recording, source)


def _warn_of_early_ends(
    plant: Plant, found: dict[str, RecordedSeries], source: str, columns: Iterable[str]
) -> None:
    """A file may be missing or misnamed. An input's last value would then hold, and the model be blamed."""
    times = {
        name: found[name].times for name in plant.sensors if name in found and len(found[name].times) > 1
    }
    end = max((own[-1] for own in times.values()), default=0)
    tags = bind(plant)
    for name, own in times.items():
        if end - own[-1] > max(DAY / 4, 2 * np.diff(own).max()):
            block = plant.file.sensors[name]
            log.warning(
                "%s: the readings of %s end %s before the others.%s%s",
                source,
                _called(name, block),
                format_span((end - own[-1]) / DAY),
                " Its last value drives the model from there on." * bool(block.drives),
                "".join(f' Is "{other}" the same tag?' for other in _alike(tags, name, columns)),
            )


def _alike(tags: dict[str, TagBinding], sensor: str, columns: Iterable[str]) -> list[str]:
    """The column, if any, that no sensor reads and that may be this one's tag misspelt."""
    taken = {*tags, *(tag.address for tag in tags.values())}
    return get_close_matches(tags[sensor].address, [name for name in columns if name not in taken], 1, 0.75)


def lab_key(signal: str) -> str:
    """The key of the series that holds a signal's lab results."""
    return f"lab:{signal}"


def _lab_columns(plant: Plant, recording: Recording, source: str) -> dict[str, RecordedSeries]:
    """In an export, a signal's name stands over the twin's estimates."""
    found = {}
    for signal, analysis in plant.file.tracking.lab.items():
        column = recording.find(analysis.column) if analysis.column else None
        column = column or (None if is_export(recording) else recording.find(signal))
        if column:
            times = recording.seconds_of(column) + (0 if recording.dated else FIRST_MONDAY)
            unit = assemble(plant).units.get(signal)
            kept = column.marks != Mark.EMPTY
            values = convert(column, _as_reported(signal, unit), unit, source)
            found[lab_key(signal)] = RecordedSeries(times[kept], values[kept], column.marks[kept])
        elif analysis.column and not is_export(recording):
            hint = suggest(analysis.column, recording.columns)
            log.warning('%s has no column "%s" with lab results.%s', source, analysis.column, hint)
    return found


def is_export(recording: Recording) -> bool:
    return recording.dated and STANDING in recording.columns


def match_columns(plant: Plant, recording: Recording, source: str) -> dict[str, RecordedSeries]:
    found = {}
    for key, column, tag, unit in (_exported if is_export(recording) else _tagged)(plant, recording):
        times = recording.seconds_of(column) + (0 if recording.dated else FIRST_MONDAY)
        kept = column.marks != Mark.EMPTY
        values = convert(column, tag, unit, source)
        for other in recording.namesakes(column):
            log.warning('%s: "%s" is read, and "%s" is not. Rename one of them.', source, column.name, other)
        if sensor := plant.sensors.get(key):  # a cell such as "<LOD" names no limit
            for mark, limit in ((Mark.BELOW, sensor.detection_limit), (Mark.ABOVE, sensor.high)):
                values[(column.marks == mark) & np.isnan(values) & math.isfinite(limit)] = limit
        found[key] = RecordedSeries(times[kept], values[kept], column.marks[kept])
    return _with_steps(plant, found)


def _tagged(plant: Plant, recording: Recording) -> Iterator[Match]:
    """Columns are found by a tag's address, or by the name of its sensor or actuator."""
    for key, tag in bind(plant).items():
        owner = tag.owner or ""
        unit = _unit(plant, owner) if tag.part in ("reading", "active", "measured", "delivered") else None
        column = recording.find(tag.address) or recording.find(str(parse_address(tag.address).literal))
        if not column and unit and tag.part != "measured" and (column := recording.find(owner)):
            tag = _as_reported(owner, unit)
        if column and not tag.written:
            yield key, column, tag, unit


def _exported(plant: Plant, recording: Recording) -> Iterator[Match]:
    """An export goes by names and reporting units, even where a name is also a tag's address."""
    stored = {name: own for (_, name), own in _stored(plant).items()}
    stored |= {key: (key, None) for key in sequence_keys(plant)}
    for name, (key, unit) in stored.items():
        if column := recording.columns.get(name):
            yield key, column, _as_reported(name, unit), unit


def _as_reported(name: str, unit: Unit | None) -> TagBinding:
    own = reporting_unit(unit) if unit else PLAIN
    return TagBinding(name, "Double", False, own.scale, own.offset)


def _stored(plant: Plant) -> dict[tuple[str, str], tuple[str, Unit | None]]:
    """History's measurement and signal → the key of its series, and its unit."""
    keys = {("reading", name): (name, _unit(plant, name)) for name in plant.sensors}
    for name, block in plant.file.actuators.items():
        keys["setpoint", name] = f"{name}.{'delivered' if block.type == 'dose' else 'active'}", block.unit
    keys |= {("estimate", f"{name}.running"): (f"{name}.running", None) for name in plant.sumps}
    for name, sbr in plant.sbrs.items():
        keys |= {("estimate", f"{name}.{part}"): (sbr.key(key), None) for part, key in _MODELLED.items()}
    return keys | {("setpoint", STANDING): (STANDING, None)}


def sequence_keys(plant: Plant) -> list[str]:
    """Of the series of each SBR's step, its cycle and the seconds in the step."""
    return [reactor.key(key) for reactor in plant.sbrs.values() for key in (STEP, CYCLE, IN_STEP)]


def positions(plant: Plant, standing: SeriesColumns) -> dict[str, RecordedSeries]:
    """The series of `sequence_keys`, from the service's points of its ticks."""
    found = {}
    for reactor in plant.sbrs.values():
        phases = standing.field(reactor.field("phase"))
        told = np.array([phase is not None for phase in phases])
        if not told.any():
            continue
        places = {name: place for place, name in enumerate(reactor.block.phases)}
        places |= {"hold": HOLD, "abort": ABORT}
        steps = {phase: _step(reactor, places.get(str(phase), UNKNOWN)) for phase in set(phases)}
        times = standing.times_ms[told] / 1000
        for key, values in (
            (STEP, np.array([steps[phase] for phase in phases], float)),
            (CYCLE, standing.numbers(reactor.field("cycle"))),
            (IN_STEP, standing.numbers(reactor.field("step_s"))),
        ):
            found[reactor.key(key)] = RecordedSeries(
                times, values[told], np.full(len(times), Mark.GOOD, float)
            )
    return found


def _step(reactor: Reactor, phase: float) -> float:
    """A phase with no step gets a number that is none."""
    steps = step_table(reactor.block)
    return next((step for step, own in steps.items() if own == phase), min([0, *steps]) - 1)


def _with_steps(plant: Plant, found: dict[str, RecordedSeries]) -> dict[str, RecordedSeries]:
    """Where the PLC's step was not kept, the phase and cycle of the model that followed it stand in."""
    for reactor in plant.sbrs.values():
        phase, cycle = (found.pop(reactor.key(key), None) for key in _MODELLED.values())
        if phase and reactor.key(STEP) not in found:
            phases, places = np.unique(phase.values, return_inverse=True)
            steps = np.array([_step(reactor, own) for own in phases], float)
            found[reactor.key(STEP)] = replace(phase, values=steps[places])
        if cycle:
            found = {reactor.key(CYCLE): cycle} | found
    return found


def from_history(plant: Plant, window: HistoryWindow, source: str) -> dict[str, RecordedSeries]:
    keys = _stored(plant)
    parts: dict[str, list[RecordedSeries]] = {}
    for stretch in window.stretches(keys, with_fields=[("reading", None), ("setpoint", STANDING)]):
        for stored, columns in sorted(stretch.items(), key=lambda item: (item[1].times_ms[0], item[0])):
            key, unit = keys[stored]
            values = np.asarray(reporting_unit(unit).inward(columns.values)) if unit else columns.values
            marks = [Mark.BAD if quality in _BROKEN else Mark.GOOD for quality in columns.field("quality")]
            series = {key: RecordedSeries(columns.times_ms / 1000, values, np.array(marks, float))}
            for name, own in (series | (positions(plant, columns) if key == STANDING else {})).items():
                parts.setdefault(name, []).append(own)
    found = _with_steps(plant, {key: _joined(own) for key, own in parts.items()})
    _require(plant, found, source, [])
    return found


def _joined(parts: list[RecordedSeries]) -> RecordedSeries:
    return RecordedSeries(
        np.concatenate([part.times for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.marks for part in parts]),
    )


def _unit(plant: Plant, name: str) -> Unit | None:
    block = plant.file.sensors.get(name) or plant.file.actuators.get(name)
    return block.unit if block else None


def convert(column: Column, tag: TagBinding, unit: Unit | None, source: str) -> Floats:
    """A unit in the file overrules the plant file's. One that is not understood is never passed over."""
    if column.unit and unit and unit.text:
        try:
            own = parse_unit(column.unit)
        except ValueError:
            log.warning(
                '%s: the unit "%s" of %s is not known; it is read as the plant file says.',
                source,
                column.unit,
                column.name,
            )
        else:
            if own.dimension != unit.dimension:
                raise InputError(
                    f"{source}: {column.name} is in {column.unit}, and the plant file expects {unit.text}."
                )
            tag = TagBinding(tag.address, tag.type, False, own.scale, own.offset)
    return column.values * tag.scale + tag.offset


def _require(plant: Plant, found: dict[str, RecordedSeries], source: str, columns: Collection[str]) -> None:
    tags = bind(plant)
    if not any(name in found and len(found[name].times) for name in plant.sensors):
        wanted = ", ".join(f"{name} ({tags[name].address})" for name in plant.sensors) or "none"
        present = f" Its columns are: {textwrap.shorten(', '.join(columns), 300)}." if columns else ""
        raise InputError(
            f"{source}: has no readings of this plant's sensors: {wanted}.{present} "
            "Give a column its sensor's name, or set sensors.NAME.tag to the column's."
        )
    require_actions(plant, found, source, columns)


def require_actions(
    plant: Plant, found: dict[str, RecordedSeries], source: str, columns: Iterable[str]
) -> None:
    """Refuse a recording that does not show what the model must follow."""
    tags = bind(plant)
    for name in plant.sumps:
        if f"{name}.running" not in found:
            raise InputError(f"{source}: has no column {tags[name + '.running'].address} for the pump.")
    for key in (reactor.key(STEP) for reactor in plant.sbrs.values()):
        if key not in found:
            step = tags[key].address
            raise InputError(
                f'{source}: has no column "{step}" with the SBR\'s step.{suggest(step, columns)}'
            )
    if absent := {name: own for name, own in plant.file.sensors.items() if name not in found}:
        hints = (
            f' The plant file has the tag "{tags[name].address}", and the recording "{other}".'
            for name in absent
            for other in _alike(tags, name, columns)
        )
        called = ", ".join(_called(name, own) for name, own in absent.items())
        log.warning("%s has no readings of %s.%s", source, called, "".join(hints))
    for name in plant.file.actuators:
        if plant.file.actuators[name].type == "dose" and f"{name}.delivered" not in found:
            raise InputError(f"{source}: has no column {tags[name + '.delivered'].address} for the doses.")
        if not {f"{name}.active", f"{name}.measured", f"{name}.delivered"} & found.keys():
            called = _called(name, plant.file.actuators[name])
            own = "timer" if plant.file.actuators[name].type == "switch" else "value"
            log.warning("%s does not show what %s did, so the PLC's own %s is assumed.", source, called, own)


def _called(name: str, block: Labelled) -> str:
    """With its name, under which a column would be found."""
    return with_name(label_of(name, block), name)
