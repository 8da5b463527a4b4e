"""Versions of the plant file: which runs, how the one on disk differs, and whether it can be applied."""

import difflib
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated

from pydantic import Field

from twin.files.atomic_write import write_whole
from twin.files.document import read_text, version_of
from twin.files.errors import InputError
from twin.files.slips import collecting
from twin.live.alarms.conditions import AlarmConditions
from twin.live.editing.last_run import COPIES, save_last_run
from twin.live.editing.overruled_edits import overruled, standing_remarks, with_outcome
from twin.live.editing.parameter_changes import (
    ParameterChange,
    RanParameter,
    changes_in_controllers,
    find_changes,
    parameters_of,
)
from twin.live.editing.restart_needs import needs_restart
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.overrides import refuse_sets_outside_ranges, unfit_overrides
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
    acts: Annotated[bool, Field(description="False if an operator's value or the filter's estimate wins")]


@dataclass(frozen=True)
class RollbackPreview:
    """The version that a roll-back would run, against the one that runs."""

    version: str
    diff: Annotated[str, Field(description="A unified diff, with secrets masked")]
    changes: list[ChangedParameter]
    dropped: Annotated[
        list[str], Field(description="What operators have set and that version does not allow")
    ]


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
    overruled: Annotated[
        list[str], Field(description="Where operators' values run in the place of the file's")
    ]
    dropped: Annotated[list[str], Field(description="What operators have set and the file does not allow")]
    roll_back: Annotated[RollbackPreview | None, Field(description="Null unless `can_roll_back`")]


class Revisions:
    """The versions of the plant file that have run since the service started.

    `apply` and `roll_back` are called between ticks. All else may be called from any thread.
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

    def compare(self, record: OperatorRecord | None = None) -> PlantFileComparison:
        """The file is read even if its version runs: a value may be held, or its model may have changed."""
        record = record.model_copy() if record else OperatorRecord()
        *earlier, running = self._stack
        edited = running
        on_disk = None
        diff = ""
        problem = None
        with collecting() as warnings:
            try:
                text = read_text(running.compiled.plant.path)
                on_disk = version_of(text)
                diff = _diff(running.text, text, "on disk")
                edited = _read_again(running.compiled.plant)
                self._require_fit(edited)
            except InputError as error:
                problem = str(error)
        return PlantFileComparison(
            running=running.version,
            on_disk=on_disk,
            diff=diff,
            problem=problem,
            can_roll_back=bool(earlier),
            changes=_changed(running, edited, record) if edited is not running else [],
            warnings=warnings,
            overruled=standing_remarks(record, edited.compiled),
            dropped=list(unfit_overrides(record, edited.compiled).values()),
            roll_back=_preview(running, earlier[-1], record) if earlier else None,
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

    def roll_back(self, version: str | None = None) -> None:
        """With a `version`, only if that is the one before."""
        if version == self.running.version and version not in (one.version for one in self._stack[-2:-1]):
            raise InputError(f"Version {version} runs already. Somebody else may have rolled back.")
        if not self.can_roll_back:
            raise InputError("No other version has run since the service started.")
        if version not in (None, before := self._stack[-2].version):
            raise InputError(f"A roll-back would now run version {before}, not {version}. Compare again.")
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


def _changed(running: Revision, other: Revision, record: OperatorRecord) -> list[ChangedParameter]:
    held = {change.name for change in running.held}
    winners = overruled(record, other.compiled)
    return [
        ChangedParameter(
            one.name, with_outcome(one, winners), one.is_tenfold, one.name in held, one.name not in winners
        )
        for one in running.changes_to(other, record.parameters)
    ]


def _preview(running: Revision, before: Revision, record: OperatorRecord) -> RollbackPreview:
    diff = _diff(running.text, before.text, "before")
    dropped = list(unfit_overrides(record, before.compiled).values())
    return RollbackPreview(before.version, diff, _changed(running, before, record), dropped)


def _without_secrets(text: str) -> str:
    return _SECRET.sub(r"\1\2***", text)


def _diff(running: str, other: str, title: str) -> str:
    before = _without_secrets(running).splitlines()
    after = _without_secrets(other).splitlines()
    return "\n".join(difflib.unified_diff(before, after, "running", title, lineterm="", n=1))


def _read_again(plant: Plant) -> Revision:
    """The file on disk, checked and compiled. Raises InputError if it is unsound."""
    text = read_text(plant.path)
    new = load_plant(plant.path, plant.played, plant.overrides).with_real_sensors()
    refuse_sets_outside_ranges(new)
    if text != read_text(plant.path):
        raise InputError("The plant file changed while it was read. Try again.")
    return Revision(compile_plant(new), text)
