"""The result of a fit as a plant file: a copy of the user's, with the fitted values in it."""

import logging
import math
import os
import re
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from twin.calibration.muting import muted
from twin.calibration.restating import restated_overrides
from twin.files import slips
from twin.files.atomic_write import require_writable
from twin.files.descriptions import Range
from twin.files.document import dotted_key, read_document, read_text
from twin.files.errors import InputError, RunError
from twin.files.library import bundled, locate
from twin.files.parameters import Parameter, ParameterBlock, declare
from twin.files.recordings import RecordingSource, source_files
from twin.files.units import Unit
from twin.files.yaml_editor import YamlText
from twin.files.yaml_reader import Key
from twin.plant.loading import Plant, load_plant
from twin.plant.schema.file import PlantFile
from twin.runs.results.captions import captions_of, with_name
from twin.world.compiled_plant import compile_plant

DIGITS = 6
_FILES = ("password_file", "server_certificate", "client_certificate", "client_key")
_DOUBTS = re.compile(r"^# The fit of (.*) is not to be trusted:\n(?:#   .*\n)*", re.MULTILINE)

log = logging.getLogger(__name__)


def refuse_inputs(out: Path, plant: Plant, recording: RecordingSource) -> None:
    require_writable(out)
    inputs = [
        plant.path,
        *source_files(recording),
        plant.path.parent / plant.file.model,
        Path(plant.file.model),
    ]
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError(f"{out}: is an input of this fit, and is left as it is. Choose another name.")


def write_fitted(
    plant: Plant,
    values: Mapping[str, float],
    notes: Mapping[str, str],
    doubts: Sequence[str],
    out: Path,
    tracking: Mapping[str, Any],
) -> None:
    """`values` are in g, m³ and d. Overrides are written too, since the fit holds only with them.

    `tracking` has the keys of that block which change.
    """
    text = read_text(plant.path)
    source = YamlText(text.replace("\r\n", "\n"), read_document(plant.path).data)
    for key, name in list(_paths(source.data, ())):
        source = source.set(key, _moved(name, plant.path.parent, out.parent))
    last = next(
        (name for name in reversed(plant.played) if source.get(("scenarios", name)) is not None), None
    )
    source = _with_overrides(source, plant, last, out.parent)
    source = _with_tracking(source, tracking, plant.played, last)
    wanted = {name: parameter.value for name, parameter in plant.parameters.items()} | dict(values)
    before = _load(source, plant.played, out)
    declared = _load(source, (), out).parameters
    for name in filter(declared.__contains__, values):
        source = _put(source, ("parameters", name), declared[name], values[name], notes[name])
    draft = _load(source, plant.played, out)
    for name in _differing(draft, wanted):
        parameter = draft.parameters.get(name, plant.parameters[name])
        source = _put(source, _place(source, last, name), parameter, wanted[name], notes.get(name))
    copy = _load(source, plant.played, out)
    if wrong := _differing(copy, wanted):
        raise RunError(f"{out}: not written, since the copy would not give the value of {', '.join(wrong)}.")
    if plant.overrides and (refusal := _refusal(copy)):
        source = source.set(("format",), 1)
        log.warning("%s is in format 1, since format 2 refuses what --set gave: %s", out, refusal)
    _tell_of_widening(before, copy, out)
    if not source.whole:
        log.warning("%s: a value could not be changed in place, so the copy has no comments.", out)
    try:
        written = _with_doubts(source.text, [*values, *(["tracking"] if tracking else [])], doubts)
        out.write_text(written, encoding="utf-8", newline="\r\n" if "\r\n" in text else "\n")
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None


def _with_doubts(text: str, fitted: Collection[str], doubts: Sequence[str]) -> str:
    """The comment on an earlier fit stays as long as one of its values does."""
    text = _DOUBTS.sub(lambda old: "" if set(old[1].split(", ")) <= set(fitted) else old[0], text)
    if not doubts:
        return text
    reasons = (
        textwrap.fill(doubt, 110, initial_indent="#   - ", subsequent_indent="#     ") for doubt in doubts
    )
    return "\n".join([f"# The fit of {', '.join(fitted)} is not to be trusted:", *reasons, text])


def _refusal(copy: Plant) -> str | None:
    """Why the copy would not run, with no place in it, since it is not written yet."""
    try:
        with muted(slips.log):
            compile_plant(copy)
    except InputError as error:
        return re.sub(rf"{re.escape(str(copy.path))}:\d+: ", "", str(error))
    return None


def _tell_of_widening(before: Plant, copy: Plant, out: Path) -> None:
    for name, own in before.parameters.items():
        new = copy.parameters[name]
        if own.range and own.range.binds and new.value not in own.range:
            log.warning(
                "%s: the range of %s was %s, and is widened to hold the new value: %s.",
                out,
                with_name(own.describe(name).label, name),
                own.describe(name).spell_range(),
                new.describe(name).spell_range(),
            )


def _paths(data: Any, key: Key) -> Iterator[tuple[Key, str]]:
    """The keys that name other files, in the scenarios too."""
    for name, value in data.items() if isinstance(data, dict) else ():
        is_model = name == "model" and (not key or (key[0] == "scenarios" and len(key) == 2))
        if not isinstance(value, str):
            yield from _paths(value, (*key, name))
        elif (is_model and value not in bundled("models")) or str(name).endswith(_FILES):
            yield (*key, name), value


def _moved(name: str, old: Path, new: Path) -> str:
    if Path(name).is_absolute():
        return name
    path = (old / name.replace("\\", "/")).resolve()
    try:
        return Path(os.path.relpath(path, new.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(path)


def _with_overrides(source: YamlText, plant: Plant, scenario: str | None, folder: Path) -> YamlText:
    """All but the values of parameters."""
    for path, value in restated_overrides(captions_of(plant).compiled).items():
        key = dotted_key(path)
        if key[0] == "parameters" or key[0] not in PlantFile.model_fields:
            continue
        if path == "model" and value not in bundled("models"):
            value = _moved(str(locate("models", value)), Path(), folder)
        if not scenario:
            source = source.set(key, value)
        elif value is None:
            source = source.set(("scenarios", scenario), source.get(("scenarios", scenario)) | {path: None})
        else:
            source = source.set(("scenarios", scenario, path), value)
    return source


def _with_tracking(
    source: YamlText, tracking: Mapping[str, Any], played: Sequence[str], last: str | None
) -> YamlText:
    """Where a scenario has settings of its own, the chosen ones must come after them."""
    changed = {path.partition(".")[0] for name in played for path in source.get(("scenarios", name)) or ()}
    # A new block that begins with a mapping gets a line for each entry, and not one long line for all.
    for name, value in sorted(tracking.items(), key=lambda item: not isinstance(item[1], Mapping)):
        key = (
            ("scenarios", last, f"tracking.{name}") if last and "tracking" in changed else ("tracking", name)
        )
        source = source.set(key, value)
    return source


def _place(source: YamlText, scenario: str | None, name: str) -> Key:
    """Where a parameter is set last."""
    if not scenario:
        return "parameters", name
    key = "scenarios", scenario
    for path in reversed(source.get(key)):
        if path in (f"parameters.{name}", f"parameters.{name}.value"):
            return *key, path
        if path == "parameters" and source.get((*key, path, name)) is not None:
            return *key, path, name
    return *key, f"parameters.{name}"


def _put(source: YamlText, key: Key, parameter: Parameter, value: float, note: str | None) -> YamlText:
    """With no note, the value is an override and was not fitted. The label and the range stay."""
    old = source.get(key)
    old = old if isinstance(old, dict) else {}
    # The bare ends of a range are in the unit of the value beside them.
    unit = declare(ParameterBlock.model_validate(old)).unit if old else parameter.unit
    unit = unit if unit.text else parameter.unit
    digits = DIGITS if note else 15
    if parameter.range and value in parameter.range and _rounded(unit, value, digits) not in parameter.range:
        digits = 15
    changes: dict[str, Any] = {"value": _amount(unit, value, digits)}
    if ends := _widened(parameter.range, _rounded(unit, value, digits)):
        changes["range"] = [float(f"{unit.outward(end):.15g}") for end in ends]
    if note:
        changes |= {"mark": "fitted", "note": _note(old, note)}
    if not (note and old):
        # An override ends a distribution, and makes the mark and the note untrue.
        block = {"value": None} | {part: old[part] for part in ("label", "range") if part in old} | changes
        return source.set(key, block if len(block) > 1 else block["value"])
    for part, new in changes.items():
        source = source.set((*key, part), new)
    return source


def _widened(own: Range | None, value: float) -> tuple[float, float] | None:
    """None unless the range would refuse the value."""
    if not (own and own.binds) or value in own:
        return None
    return min(own.low, value), max(own.high, value)


def _note(old: dict[str, Any], note: str) -> str:
    """A note on an earlier fit is no longer true. Any other says what the parameter is."""
    kept = "" if old.get("mark") == "fitted" and "; to " not in old.get("note", "") else old.get("note", "")
    return f"{kept.partition('; to ')[0]}; {note}" if kept and not kept.startswith("to ") else note


def _rounded(unit: Unit, value: float, digits: int) -> float:
    return float(unit.inward(float(f"{unit.outward(value):.{digits}g}")))


def _amount(unit: Unit, value: float, digits: int) -> str | float:
    number = f"{unit.outward(value):.{digits}g}"
    return f"{number} {unit.text}" if unit.text else float(number)


def _differing(copy: Plant, wanted: Mapping[str, float]) -> list[str]:
    def agrees(name: str) -> bool:
        own = copy.parameters[name]
        return math.isclose(
            own.unit.outward(own.value), own.unit.outward(wanted[name]), rel_tol=10 ** (1 - DIGITS)
        )

    return [name for name in wanted if name not in copy.parameters or not agrees(name)]


def _load(source: YamlText, scenarios: tuple[str, ...], out: Path) -> Plant:
    """From the folder where the copy will be, since its paths count from there."""
    try:
        with NamedTemporaryFile(dir=out.parent, prefix=f".{out.name}.", delete=False) as draft:
            draft.write(source.text.encode())
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    try:
        with muted(slips.log):  # the user has had these warnings, about the file itself
            return load_plant(draft.name, scenarios)
    except InputError as error:
        cause = str(error).replace(draft.name, str(out))
        raise InputError(f"{out}: not written, since it would not load. {cause}") from None
    finally:
        Path(draft.name).unlink()
