"""Versions of the plant file: which runs, how the one on disk differs, and whether it can be applied."""

import difflib
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from twin.files.atomic_write import write_whole
from twin.files.document import read_text
from twin.files.errors import InputError
from twin.files.expressions import Expression
from twin.live.alarm_conditions import AlarmConditions
from twin.plant.loading import load_plant
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

WHILE_RUNNING = {"parameters", "controllers", "alarms", "description", "source"}
# Chat services put the key to a webhook in its path. The other two are slips that the file's check refuses.
_SECRET = re.compile(
    r"""(\bwebhook["']?\s*:\s*["']?https?://[^/\s"',}]+/"""
    r"""|\b(?:password|token)["']?\s*:[ \t]*["']?)[^\s"',}]+"""
    r"|(://)[^/\s@]+(?=@)"
)


@dataclass(frozen=True)
class Revision:
    compiled: CompiledPlant
    text: str

    @property
    def version(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:10]

    @property
    def without_secrets(self) -> str:
        return _SECRET.sub(r"\1\2***", self.text)

    def keep(self, folder: Path) -> None:
        """History names versions, and these copies say what they were."""
        (folder / "plant-files").mkdir(exist_ok=True)
        write_whole(folder / "plant-files" / f"{self.version}.yaml", self.without_secrets)


def running(compiled: CompiledPlant) -> Revision:
    return Revision(compiled, read_text(compiled.plant.path))


def read_again(old: Revision, solver: Solver) -> Revision:
    """The file on disk, checked and compiled. Raises InputError if it is unsound or needs a restart."""
    plant = old.compiled.plant
    text = read_text(plant.path)
    new = load_plant(plant.path, plant.played, plant.overrides).with_real_sensors()
    changed = {key for key, value in new.file if _plain(value) != _plain(getattr(plant.file, key))}
    changed |= {"model"} if _plain(new.model.file) != _plain(plant.model.file) else set()
    changed |= (
        {"the set of controllers"} if new.file.controllers.keys() != plant.file.controllers.keys() else set()
    )
    if beyond := sorted(changed - WHILE_RUNNING - {"scenarios"}):
        raise InputError(f"A change of {', '.join(beyond)} needs a restart of the service.")
    if text != read_text(plant.path):
        raise InputError("The plant file changed while it was read. Try again.")
    compiled = compile_plant(new)
    AlarmConditions(compiled)
    compiled.start(1, solver, {}, is_plant=False)
    return Revision(compiled, text)


def compare(old: Revision, solver: Solver) -> dict[str, Any]:
    report: dict[str, Any] = {"running": old.version, "on_disk": None, "diff": "", "problem": None}
    try:
        disk = Revision(old.compiled, read_text(old.compiled.plant.path))
        before, after = (revision.without_secrets.splitlines() for revision in (old, disk))
        lines = difflib.unified_diff(before, after, "running", "on disk", lineterm="", n=1)
        report |= {"on_disk": disk.version, "diff": "\n".join(lines)}
        if disk.version != old.version:
            read_again(old, solver)
    except InputError as error:
        report["problem"] = str(error)
    return report


def _plain(item: Any) -> Any:
    """Comparable, without the places in the file."""
    if isinstance(item, Expression):
        return item.text
    if isinstance(item, BaseModel | dict):
        return [(key, _plain(value)) for key, value in dict(item).items()]
    return [_plain(value) for value in item] if isinstance(item, list | tuple) else item
