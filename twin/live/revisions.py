"""Versions of the plant file: which runs, how the one on disk differs, and whether it can be applied."""

import difflib
import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field

from twin.files.atomic_write import write_whole
from twin.files.document import read_text
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.live.alarms.conditions import AlarmConditions
from twin.plant.loading import Plant, load_plant
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

DEPTH = 10  # versions that are remembered, the one that runs included
WHILE_RUNNING = {"parameters", "controllers", "alarms", "description", "source"}
# Chat services put the key to a webhook in its path. The other two are slips that the file's check refuses.
_SECRET = re.compile(
    r"""(\bwebhook["']?\s*:\s*["']?https?://[^/\s"',}]+/"""
    r"""|\b(?:password|token)["']?\s*:[ \t]*["']?)[^\s"',}]+"""
    r"|(://)[^/\s@]+(?=@)"
)


@dataclass(frozen=True)
class Revision:
    """One version of the plant file: its text, and the plant compiled from it."""

    compiled: CompiledPlant
    text: str

    @cached_property
    def version(self) -> str:
        return _version_of(self.text)


@dataclass(frozen=True)
class PlantFileComparison:
    """The plant file on disk against the one that runs."""

    running: Annotated[str, Field(description="The version that runs")]
    on_disk: Annotated[str | None, Field(description="The version on disk; null if it cannot be read")]
    diff: Annotated[str, Field(description="A unified diff, with secrets masked")]
    problem: Annotated[str | None, Field(description="Why the file on disk cannot be applied")]
    can_roll_back: bool


class Revisions:
    """The versions of the plant file that have run since the service started.

    `apply` and `roll_back` are called between ticks. All else may be called from any thread.
    """

    def __init__(self, compiled: CompiledPlant, folder: Path, solver: Solver) -> None:
        self._copies = folder / "plant-files"
        self._solver = solver
        self._prepared: Revision | None = None
        self._run([Revision(compiled, read_text(compiled.plant.path))])

    @property
    def running(self) -> Revision:
        return self._stack[-1]

    @property
    def can_roll_back(self) -> bool:
        return len(self._stack) > 1

    def compare(self) -> PlantFileComparison:
        running = self.running
        on_disk = None
        diff = ""
        problem = None
        try:
            text = read_text(running.compiled.plant.path)
            on_disk = _version_of(text)
            diff = _diff(running.text, text)
            if on_disk != running.version:
                _read_again(running.compiled.plant, self._solver)
        except InputError as error:
            problem = str(error)
        return PlantFileComparison(running.version, on_disk, diff, problem, self.can_roll_back)

    def prepare(self, version: str) -> Revision:
        """Check and compile the file on disk, so that `apply` need not. Raises InputError if it is unfit."""
        revision = _read_again(self.running.compiled.plant, self._solver)
        if revision.version != version:
            raise InputError("The plant file has changed since it was compared. Compare it again.")
        self._prepared = revision
        return revision

    def apply(self, version: str) -> None:
        revision = self._prepared
        if not revision or revision.version != version:
            revision = self.prepare(version)
        self._run([*self._stack, revision][-DEPTH:])

    def roll_back(self) -> None:
        if not self.can_roll_back:
            raise InputError("No other version has run since the service started.")
        self._run(self._stack[:-1])

    def _run(self, stack: list[Revision]) -> None:
        """Run the last of `stack`. History names versions, so a copy says what each was."""
        self._stack = stack
        self._copies.mkdir(exist_ok=True)
        write_whole(self._copies / f"{self.running.version}.yaml", _without_secrets(self.running.text))


def _version_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def _without_secrets(text: str) -> str:
    return _SECRET.sub(r"\1\2***", text)


def _diff(running: str, on_disk: str) -> str:
    before = _without_secrets(running).splitlines()
    after = _without_secrets(on_disk).splitlines()
    return "\n".join(difflib.unified_diff(before, after, "running", "on disk", lineterm="", n=1))


def _read_again(plant: Plant, solver: Solver) -> Revision:
    """The file on disk, checked and compiled. Raises InputError if it is unsound or needs a restart."""
    text = read_text(plant.path)
    new = load_plant(plant.path, plant.played, plant.overrides).with_real_sensors()
    changed = {key for key, value in new.file if _plain(value) != _plain(getattr(plant.file, key))}
    if _plain(new.model.file) != _plain(plant.model.file):
        changed.add("model")
    if new.file.controllers.keys() != plant.file.controllers.keys():
        changed.add("the set of controllers")
    if beyond := sorted(changed - WHILE_RUNNING - {"scenarios"}):
        raise InputError(f"A change of {', '.join(beyond)} needs a restart of the service.")
    if text != read_text(plant.path):
        raise InputError("The plant file changed while it was read. Try again.")
    compiled = compile_plant(new)
    AlarmConditions(compiled)
    compiled.start(1, solver, {}, is_plant=False)
    return Revision(compiled, text)


def _plain(item: Any) -> Any:
    """Comparable, without the places in the file."""
    if isinstance(item, Expression):
        return item.text
    if isinstance(item, BaseModel | dict):
        return [(key, _plain(value)) for key, value in dict(item).items()]
    return [_plain(value) for value in item] if isinstance(item, list | tuple) else item
