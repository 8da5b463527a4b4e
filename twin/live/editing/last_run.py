"""The parameters on which the service last ran, as the data folder remembers them."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from connectors.history import History, HistoryError
from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.files.library import is_bundled, locate
from twin.files.slips import collecting
from twin.following.stored_json import DamagedFileError, read_stored
from twin.live.editing.parameter_changes import RanParameter, parameters_of
from twin.plant.loading import Plant, load_plant

FORMAT = 1
NAME = "parameters.json"
COPIES = "plant-files"
COPIED_WITHIN = 2.0  # seconds; files that are closer in age may have been copied or restored in any order
_CHANGE = re.compile(r"changed the plant file from version \w+ to (\w+)")

log = logging.getLogger(__name__)


class LastRun(BaseModel):
    """The content of parameters.json."""

    format: int = FORMAT
    plant: str
    parameters: dict[str, RanParameter]


def save_last_run(folder: Path, plant: str, parameters: Mapping[str, RanParameter]) -> None:
    write_whole(folder / NAME, LastRun(plant=plant, parameters=dict(parameters)).model_dump_json())


def load_last_run(folder: Path, plant: Plant, history: History | None = None) -> dict[str, RanParameter]:
    """Empty if nothing is known. Without its own file, it goes by the copy of the plant file that ran."""
    path = folder / NAME
    try:
        last_run = read_stored(path, LastRun, FORMAT)
    except DamagedFileError:
        log.warning("%s is damaged. The last copy in %s stands in for it.", path, COPIES)
        last_run = None
    if not last_run:
        return _from_copy(folder, plant, history)
    return last_run.parameters if last_run.plant == plant.name else {}


def _from_copy(folder: Path, plant: Plant, history: History | None) -> dict[str, RanParameter]:
    """A bundled plant is left out: nobody has edited it."""
    if is_bundled(plant.path) or not (copy := _last_copy(folder, history)):
        return {}
    model_folder = Path() if "model" in plant.overrides else plant.path.parent
    model = {"model": str(locate("models", plant.file.model, model_folder).resolve())}
    # Scenarios and overrides were not recorded. Most likely they were today's, if the copy takes those.
    for scenarios, overrides in ((plant.played, plant.overrides), ((), {})):
        with suppress(InputError), collecting():
            ran = load_plant(copy, scenarios, {**overrides, **model})
            return parameters_of(ran) if ran.name == plant.name else {}
    log.warning("%s cannot be read, so the plant file is not compared with the one that ran.", copy)
    return {}


def _last_copy(folder: Path, history: History | None) -> Path | None:
    """A copy is written anew whenever its version begins to run."""
    times = {path: path.stat().st_mtime for path in (folder / COPIES).glob("*.yaml")}
    if not times:
        return None
    newest = max(times, key=times.__getitem__)
    close = {path.stem: path for path, time in times.items() if times[newest] - time < COPIED_WITHIN}
    return close.get(_last_version(history), newest) if history and len(close) > 1 else newest


def _last_version(history: History) -> str:
    """Empty with InfluxDB, for which no start waits."""
    version = ""
    with suppress(HistoryError):
        is_local = history.status().backend == "sqlite"
        for point in history.read(None, None, "event", ["service", "audit"]) if is_local else ():
            is_change = point.fields.get("kind") in ("apply", "rollback")
            found = _CHANGE.search(str(point.fields["message"])) if is_change else None
            version = found[1] if found else str(point.fields.get("version", version))
    return version
