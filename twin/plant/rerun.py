"""A loaded plant as one scenario and overrides, whatever scenarios and overrides made it."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

from twin.files.document import Document, read_document
from twin.files.schema import names_read
from twin.plant.loading import Plant
from twin.plant.scenarios import PlantDraft


def as_overrides(plant: Plant) -> tuple[str | None, dict[str, Any]]:
    """The first scenario, and dotted path → value for all that came after it."""
    first = reduce(PlantDraft.play, plant.played[:1], PlantDraft(read_document(plant.path)))
    last = reduce(PlantDraft.play, plant.played[1:], first)
    changes = dict(_differences(first.document.data, last.document.data, ()))
    read = names_read(plant.file) | plant.model.parameters.keys()
    for name, value in last.overrides[len(first.overrides) :]:
        if name in read:
            changes[f"parameters.{name}"] = value.data
    for path, value in plant.overrides.items():
        changes.pop(path, None)
        changes[path] = value.data if isinstance(value, Document) else value
    return next(iter(plant.played), None), changes


def _differences(old: Any, new: Any, key: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if isinstance(old, dict) and isinstance(new, dict) and all(isinstance(name, str) for name in old | new):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), (*key, name))
    elif old != new:
        yield ".".join(key), new
