"""The public Python names with their signatures, and the attributes of what they return."""

import inspect
import json
import os
from datetime import tzinfo

import numpy as np

import twin
from connectors import recordings
from tests.release.pins import REQUIRED
from tests.release.shapes import child_path, key_paths
from tests.release.small_studies import (
    BASIN,
    FAILING,
    write_basin_to_optimize,
    write_lab_sheet,
    write_recordings,
)

# The docstring of Plant says that its other attributes may change.
_OF_A_PLANT = ("name", "scenarios")
_PLAIN = {
    "boolean": bool | np.bool_,
    "number": int | float | np.number,
    "text": str,
    "array": np.ndarray,
    "path": os.PathLike,
    "time zone": tzinfo,
}


def signature(function):
    """A parameter that may be given by position keeps its position, and each keeps its default."""
    found = {REQUIRED: []}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items(), 1):
        found[name] = []
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            found[name].append("by name")
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.POSITIONAL_ONLY):
            found[name].append(f"at position {position}")
        if parameter.default is not parameter.empty:
            found[name].append(f"default {parameter.default!r}")
        elif found[name]:
            found[REQUIRED].append(name)
    return found


def attributes(result):
    """Each path of attributes and keys, with its kinds or its signature. Private class names stay out."""
    classes = {name: getattr(twin, name) for name in twin.__all__ if name[0].isupper()}
    kinds = {}
    methods = {}

    def visit(path, value):
        own = kinds.setdefault(path, set())
        if plain := next((kind for kind, types in _PLAIN.items() if isinstance(value, types)), None):
            own.add(plain)
        elif isinstance(value, dict):
            own.add("mapping")
            for key, item in value.items():
                visit(child_path(path, key if isinstance(key, str) else "*"), item)
        elif isinstance(value, list | tuple):
            own.add("sequence")
            for item in value:
                visit(f"{path}[]", item)
        elif value is not None:
            own.update(f"twin.{name}" for name, public in classes.items() if isinstance(value, public))
            for name in _OF_A_PLANT if isinstance(value, twin.Plant) else dir(value):
                if name.startswith("_"):
                    continue
                # An optimum's `plot` is a list that can also be called.
                if callable(member := getattr(value, name)) and not isinstance(member, list):
                    methods[f"{path}.{name}()"] = signature(member)
                else:
                    visit(f"{path}.{name}", member)

    visit("result", result)
    return {path: sorted(own) for path, own in sorted(kinds.items())} | methods


def table_shape(table):
    names = [name if isinstance(name, str) else " / ".join(name) for name in table.columns]
    return {"index": table.index.name, "columns": names}


def study_result(result):
    return {
        "attributes": attributes(result),
        "to_dict()": key_paths(json.loads(json.dumps(result.to_dict()))),
        "to_pandas()": table_shape(result.to_pandas()),
    }


def _declared(public):
    if not inspect.isclass(public):
        return signature(public)
    return {"is a": sorted(base.__name__ for base in public.__mro__ if base.__module__ == "builtins")}


def python_names(site):
    """`twin.forecast` needs a running twin, so its result is among the live answers."""
    experiment, recording = write_recordings(site.folder)
    ensemble = twin.simulate(twin.load_plant(BASIN, overrides=FAILING), "1d", members=32)
    results = {
        "twin.simulate": twin.simulate(BASIN, "1d"),
        "twin.simulate of an ensemble": ensemble,
        "twin.steady": twin.steady("step-feed-cascade"),
        "twin.replay": twin.replay(BASIN, recording, horizons=["1h"]),
        "twin.calibrate": twin.calibrate(BASIN, experiment, ["load", "tank_volume"], use=["nh4"]),
        "twin.optimize": twin.optimize(write_basin_to_optimize(site.folder)),
    }
    returned = {name: study_result(result) for name, result in results.items()}
    returned["twin.simulate of an ensemble"]["members_to_pandas()"] = table_shape(
        ensemble.members_to_pandas()
    )
    returned["twin.load_plant"] = attributes(twin.load_plant(BASIN))
    return {
        "twin.__all__": {name: _declared(getattr(twin, name)) for name in twin.__all__},
        "returned by": returned,
        "connectors.recordings": _recordings(write_lab_sheet(site.folder)),
    }


def _recordings(sheet):
    hints = recordings.Hints(timezone="Europe/Stockholm")
    error = recordings.RecordingError("a problem", 3)
    return {
        "__all__": sorted(recordings.__all__),
        "read_recording": signature(recordings.read_recording),
        "returned by read_recording": attributes(recordings.read_recording(sheet, hints)),
        "Hints": signature(recordings.Hints),
        "Mark": {mark.name: mark.value for mark in recordings.Mark},
        "RecordingError": _declared(recordings.RecordingError)
        | {"signature": signature(recordings.RecordingError), "attributes": sorted(vars(error))},
    }
