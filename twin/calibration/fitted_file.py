"""The result of a fit as a plant file: a copy of the user's, with the fitted values in it."""

import logging
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from twin.files.document import Document, dotted_key, read_document, read_text
from twin.files.errors import InputError, RunError
from twin.files.library import bundled, locate
from twin.files.yaml_editor import YamlText
from twin.files.yaml_reader import Key
from twin.plant.loading import Plant, load_plant
from twin.plant.schema.file import PlantFile

DIGITS = 6
_FILES = ("password_file", "server_certificate", "client_certificate", "client_key")

log = logging.getLogger(__name__)


def refuse_inputs(out: Path, plant: Plant, recording: Path) -> None:
    inputs = [plant.path, recording, plant.path.parent / plant.file.model, Path(plant.file.model)]
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError(f"{out}: is an input of this fit, and is left as it is. Choose another name.")


def write_fitted(plant: Plant, values: Mapping[str, float], notes: Mapping[str, str], out: Path) -> None:
    """`values` are in g, m³ and d. Overrides are written too, since the fit holds only with them."""
    text = read_text(plant.path)
    source = YamlText(text.replace("\r\n", "\n"), read_document(plant.path).data)
    for key, name in list(_paths(source.data, ())):
        source = source.set(key, _moved(name, plant.path.parent, out.parent))
    last = next(
        (name for name in reversed(plant.played) if source.get(("scenarios", name)) is not None), None
    )
    source = _with_overrides(source, plant, last, out.parent)
    declared = _load(source, (), out).parameters
    for name in filter(declared.__contains__, values):
        source = _put(source, ("parameters", name), _amount(plant, name, values[name]), notes[name])
    wanted = {name: parameter.value for name, parameter in plant.parameters.items()} | dict(values)
    for name in _differing(_load(source, plant.played, out), wanted):
        amount = _amount(plant, name, wanted[name])
        source = _put(source, _place(source, last, name), amount, notes.get(name))
    if wrong := _differing(_load(source, plant.played, out), wanted):
        raise RunError(f"{out}: not written, since the copy would not give the value of {', '.join(wrong)}.")
    if not source.whole:
        log.warning("%s: a value could not be changed in place, so the copy has no comments.", out)
    try:
        out.write_text(source.text, encoding="utf-8", newline="\r\n" if "\r\n" in text else "\n")
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None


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
    """All but those of parameters."""
    for path, given in plant.overrides.items():
        key = dotted_key(path)
        value = given.data if isinstance(given, Document) else given
        if key[0] == "parameters" or key[0] not in PlantFile.model_fields:
            continue
        value = value.item() if hasattr(value, "item") else value
        if path == "model" and value not in bundled("models"):
            value = _moved(str(locate("models", value)), Path(), folder)
        if not scenario:
            source = source.set(key, value)
        elif value is None:
            source = source.set(("scenarios", scenario), source.get(("scenarios", scenario)) | {path: None})
        else:
            source = source.set(("scenarios", scenario, path), value)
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


def _amount(plant: Plant, name: str, value: float) -> str | float:
    unit = plant.parameters[name].unit
    number = f"{unit.outward(value):.{DIGITS if value != plant.parameters[name].value else 15}g}"
    return f"{number} {unit.text}" if unit.text else float(number)


def _put(source: YamlText, key: Key, amount: str | float, note: str | None) -> YamlText:
    """With no note, the value is an override and was not fitted."""
    if not note:
        return source.set(key, amount)
    if not isinstance(old := source.get(key), dict):
        return source.set(key, {"value": amount, "mark": "fitted", "note": note})
    # A note on an earlier fit is no longer true. Any other says what the parameter is.
    kept = "" if old.get("mark") == "fitted" and "; to " not in old.get("note", "") else old.get("note", "")
    note = f"{kept.partition('; to ')[0]}; {note}" if kept and not kept.startswith("to ") else note
    return source.set((*key, "value"), amount).set((*key, "mark"), "fitted").set((*key, "note"), note)


def _differing(plant: Plant, wanted: Mapping[str, float]) -> list[str]:
    def agrees(name: str) -> bool:
        own = plant.parameters[name]
        return math.isclose(
            own.unit.outward(own.value), own.unit.outward(wanted[name]), rel_tol=10 ** (1 - DIGITS)
        )

    return [name for name in wanted if name not in plant.parameters or not agrees(name)]


def _load(source: YamlText, scenarios: tuple[str, ...], out: Path) -> Plant:
    """From the folder where the copy will be, since its paths count from there."""
    try:
        with NamedTemporaryFile(dir=out.parent, prefix=f".{out.name}.", delete=False) as draft:
            draft.write(source.text.encode())
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    try:
        return load_plant(draft.name, scenarios)
    except InputError as error:
        cause = str(error).replace(draft.name, str(out))
        raise InputError(f"{out}: not written, since it would not load. {cause}") from None
    finally:
        Path(draft.name).unlink()
