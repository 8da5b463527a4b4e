"""Scenarios and `--set`, laid over a plant file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from twin.files.descriptions import Labelled
from twin.files.document import Document, dotted_key
from twin.files.errors import InputError, suggest
from twin.files.schema import validate
from twin.files.yaml_reader import Key

REAL_SENSORS = "real-sensors"
MAX_NESTING = 20  # of included scenarios
MAX_CHANGES = 500  # in all that one run applies


@dataclass(frozen=True)
class PlantDraft:
    """A plant file on its way to being checked, with some scenarios and overrides laid over it.

    Parameter overrides are kept apart, since a bare number takes the unit of the declaration.
    """

    document: Document
    overrides: tuple[tuple[str, Document], ...] = ()
    changes: int = 0  # by scenarios

    @property
    def scenarios(self) -> list[str]:
        own = self.document.data.get("scenarios")
        return list(dict.fromkeys([*(own if isinstance(own, dict) else ()), REAL_SENSORS]))

    def set(self, key: Key, value: Document) -> "PlantDraft":
        if key == ("parameters",) and isinstance(value.data, dict):
            return self.set_all((("parameters", name), value.part((name,))) for name in value.data)
        if key[0] == "parameters" and key[1:] and key[2:] in ((), ("value",)):
            return replace(self, overrides=(*self.overrides, (str(key[1]), value)))
        return replace(self, document=self.document.replace(key, value))

    def set_all(self, changes: Iterable[tuple[Key, Document]]) -> "PlantDraft":
        draft = self
        for key, value in changes:
            draft = draft.set(key, value)
        return draft

    def play(self, name: str, within: tuple[str, ...] = ()) -> "PlantDraft":
        """The draft with a scenario applied: first those that it includes, then its own changes."""
        if name not in self.scenarios:
            problem = f'there is no scenario "{name}".{suggest(name, self.scenarios)}'
            raise self._error(within, problem)
        if name in within:
            raise self._error(within, f'"{name}" includes itself.')
        if len(within) > MAX_NESTING:
            raise self._error(within, f"scenarios include each other more than {MAX_NESTING} deep.")
        draft = self._counted(name)
        if name == REAL_SENSORS:
            draft = draft.set(("real_sensors",), Document(True, {(): f"scenario {name}"}))
        for path, value in self._changes(name):
            if path == "include":
                for included in value.data if isinstance(value.data, list) else [value.data]:
                    draft = draft.play(str(included), (*within, name))
            elif path == "label":
                validate(Labelled, self.document.only(("scenarios", name, path)), ("scenarios", name))
            elif path == "events" and isinstance(value.data, list):
                draft = draft._add_events(value)
            else:
                draft = draft.set(dotted_key(path), value)
        return draft

    def _counted(self, name: str) -> "PlantDraft":
        """A few scenarios that each include the next twice would otherwise never end."""
        changes = self.changes + 1 + len(self._scenario(name))
        if changes > MAX_CHANGES:
            problem = f"scenarios may make at most {MAX_CHANGES} changes, with all that they include."
            raise self.document.error(("scenarios", name), problem)
        return replace(self, changes=changes)

    def _scenario(self, name: str) -> dict[Any, Any]:
        scenario = (self.document.data.get("scenarios") or {}).get(name, {})
        if not isinstance(scenario, dict):
            raise self.document.error(("scenarios", name), "expected a block of keys; write {} for none.")
        return scenario

    def _changes(self, name: str) -> Iterator[tuple[str, Document]]:
        for path in sorted(self._scenario(name), key=lambda path: path != "include"):
            yield str(path), self.document.part(("scenarios", name, path))

    def _add_events(self, new: Document) -> "PlantDraft":
        old = self.document.data.get("events")
        old = old if isinstance(old, list) else []
        places = self.document.part(("events",)).places if old else {}
        moved = {(int(key[0]) + len(old), *key[1:]): place for key, place in new.places.items() if key}
        return self.set(("events",), Document(old + new.data, places | {(): new.places[()]} | moved))

    def _error(self, within: tuple[str, ...], problem: str) -> InputError:
        if within:
            return self.document.error(("scenarios", within[-1], "include"), problem)
        return InputError(f"--scenario: {problem}")


def combined(names: Iterable[str]) -> list[str]:
    """The scenarios in names such as "A+B". Each comes once, or its events would happen twice."""
    return list(dict.fromkeys(part.strip() for name in names for part in name.split("+")))
