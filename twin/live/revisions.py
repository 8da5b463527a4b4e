"""Versions of the plant file: which runs, how the one on disk differs, and whether it can be applied."""

import difflib
import hashlib
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated

from pydantic import Field

from twin.files.atomic_write import write_whole
from twin.files.document import read_text
from twin.files.errors import InputError
from twin.files.slips import collecting
from twin.live.alarms.conditions import AlarmConditions
from twin.live.last_run import COPIES, save_last_run
from twin.live.overrides import refuse_sets_outside_ranges
from twin.live.parameter_changes import (
    ParameterChange,
    RanParameter,
    changes_in_controllers,
    find_changes,
    parameters_of,
)
from twin.live.restart_needs import needs_restart
from twin.plant.loading import Plant, load_plant
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

DEPTH = 10  # versions that are remembered, the one that runs included
# Chat services put the key to a webhook in its path. The other two are slips that the file's check refuses.
_SECRET = re.compile(
    r"""(\bwebhook["']?\s*:\s*["']?https?://[^/\s"',}]+/"""
    r"""|\b(?:password|token)["']?\s*:[ \t]*["']?)[^\s"',}]+"""
    r"|(://)[^/\s@]+(?=@)"
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Revision:
    """One version of the plant file: its text, and the plant compiled from it."""

    compiled: CompiledPlant
    text: str
    held: Sequence[ParameterChange] = ()  # which wait for an operator; `compiled` has the values before them

    @cached_property
    def version(self) -> str:
        return version_of(self.text)

    @cached_property
    def parameters(self) -> dict[str, RanParameter]:
        return parameters_of(self.compiled.plant) | {change.name: change.before for change in self.held}

    def changes_to(self, edited: "Revision", overrides: Mapping[str, float]) -> list[ParameterChange]:
        """The tenfold ones first."""
        in_controllers = changes_in_controllers(self.compiled, edited.compiled)
        return in_controllers + find_changes(self.parameters, edited.compiled, overrides)


@dataclass(frozen=True)
class ChangedParameter:
    """A parameter whose converted value on disk is not the one that runs."""

    name: str
    text: Annotated[str, Field(description="In words, as in Largest ethanol dose: 350 kg → 0.4 kg")]
    tenfold: Annotated[bool, Field(description="Tenfold or more, up or down, or to, from or through zero")]
    held: Annotated[bool, Field(description="Since a restart, the old value runs until the file is applied")]


@dataclass(frozen=True)
class PlantFileComparison:
    """The plant file on disk against the one that runs."""

    running: Annotated[str, Field(description="The version that runs")]
    on_disk: Annotated[str | None, Field(description="The version on disk; null if it cannot be read")]
    diff: Annotated[str, Field(description="A unified diff, with secrets masked")]
    problem: Annotated[str | None, Field(description="Why the file on disk cannot be applied")]
    can_roll_back: bool
    changes: Annotated[list[ChangedParameter], Field(description="What applying it confirms; tenfold first")]
    warnings: Annotated[list[str], Field(description="Slips of unit or range that only warn")]


class Revisions:
    """The versions of the plant file that have run since the service started.

    `apply` and `roll_back` are called between ticks. All else may be called from any thread.
    `overrides` are the parameters that operators have set.
    """

    def __init__(
        self, compiled: CompiledPlant, folder: Path, solver: Solver, held: Sequence[ParameterChange] = ()
    ) -> None:
        self._folder = folder
        self._solver = solver
        self._prepared: Revision | None = None
        self._run([Revision(compiled, read_text(compiled.plant.path), held)])

    @property
    def running(self) -> Revision:
        return self._stack[-1]

    @property
    def can_roll_back(self) -> bool:
        return len(self._stack) > 1

    def compare(self, overrides: Mapping[str, float] | None = None) -> PlantFileComparison:
        """The file is read even if its version runs: a value may be held, or its model may have changed."""
        running = self.running
        on_disk = None
        diff = ""
        problem = None
        changes = []
        with collecting() as warnings:
            try:
                text = read_text(running.compiled.plant.path)
                on_disk = version_of(text)
                diff = _diff(running.text, text)
                edited = _read_again(running.compiled.plant)
                changes = running.changes_to(edited, overrides or {})
                self._require_fit(edited)
            except InputError as error:
                problem = str(error)
        held = {change.name for change in running.held}
        changed = [ChangedParameter(one.name, one.text, one.is_tenfold, one.name in held) for one in changes]
        return PlantFileComparison(
            running.version, on_disk, diff, problem, self.can_roll_back, changed, warnings
        )

    def prepare(self, version: str) -> Revision:
        """Check and compile the file on disk, so that `prepared` need not. Raises InputError if unfit."""
        revision = _read_again(self.running.compiled.plant)
        self._require_fit(revision)
        if revision.version != version:
            raise InputError("The plant file has changed since it was compared. Compare it again.")
        self._prepared = revision
        return revision

    def prepared(self, version: str) -> Revision:
        """It is handed out once, since the model file may change under the same version."""
        revision = self._prepared
        if not revision or revision.version != version:
            revision = self.prepare(version)
        self._prepared = None
        return revision

    def apply(self, revision: Revision) -> None:
        self._run([*self._stack, revision][-DEPTH:])

    def roll_back(self) -> None:
        if not self.can_roll_back:
            raise InputError("No other version has run since the service started.")
        self._run(self._stack[:-1])

    def _require_fit(self, edited: Revision) -> None:
        compiled = edited.compiled
        if sections := needs_restart(self.running.compiled, compiled):
            raise InputError(f"A change of {', '.join(sections)} needs a restart of the service.")
        AlarmConditions(compiled)
        compiled.start(1, self._solver, {}, is_plant=False)

    def _run(self, stack: list[Revision]) -> None:
        """Run the last of `stack`. History names versions, so a copy says what each was."""
        self._stack = stack
        running = self.running
        copies = self._folder / COPIES
        try:
            save_last_run(self._folder, running.compiled.plant.name, running.parameters)
            copies.mkdir(exist_ok=True)
            write_whole(copies / f"{running.version}.yaml", _without_secrets(running.text))
        except OSError as error:
            log.warning("Version %s cannot be noted in the data folder: %s.", running.version, error.strerror)


def version_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def _without_secrets(text: str) -> str:
    return _SECRET.sub(r"\1\2***", text)


def _diff(running: str, on_disk: str) -> str:
    before = _without_secrets(running).splitlines()
    after = _without_secrets(on_disk).splitlines()
    return "\n".join(difflib.unified_diff(before, after, "running", "on disk", lineterm="", n=1))


def _read_again(plant: Plant) -> Revision:
    """The file on disk, checked and compiled. Raises InputError if it is unsound."""
    text = read_text(plant.path)
    new = load_plant(plant.path, plant.played, plant.overrides).with_real_sensors()
    refuse_sets_outside_ranges(new)
    if text != read_text(plant.path):
        raise InputError("The plant file changed while it was read. Try again.")
    return Revision(compile_plant(new), text)
