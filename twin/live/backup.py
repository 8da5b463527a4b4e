"""A data folder as one zip file, and back."""

import os
import re
import shutil
import time
import zipfile
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Literal

from pydantic import BaseModel

from connectors.history import HistoryError, copy_database
from twin.files.errors import InputError
from twin.files.times import iso
from twin.following import checkpoint
from twin.following.folder_lock import sole_use
from twin.live.keeping import operator_record
from twin.live.keeping.recovery import recover

MANIFEST = "backup.json"
# Orders on their way and the waiting plan are left out: they would act long after they were meant.
_BACKED_UP = re.compile(
    r"(history|spool)\.sqlite|(checkpoint|desk|parameters|users)\.json|(pki|plant-files)/[\w-]+\.[a-z]+"
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


class Manifest(BaseModel):
    """The list of what a backup holds."""

    format: Literal[1] = 1
    plant: str
    made: str
    files: list[str]


def back_up(folder: Path, plant: str, out: Path) -> Manifest:
    """Safe beside a running service, which replaces its JSON files whole and logs ahead in SQLite."""
    found = [path.relative_to(folder).as_posix() for path in (*folder.glob("*"), *folder.glob("*/*"))]
    manifest = Manifest(
        plant=plant, made=iso(time.time(), "UTC"), files=sorted(filter(_BACKED_UP.fullmatch, found))
    )
    if not manifest.files:
        raise InputError(f"{folder}: holds no twin's data. Give the service's own folder with --data-dir.")
    if out.exists():
        raise InputError(f"{out}: exists already. Remove it, or choose another name.")
    # The scratch folder is private, so the users' hashes and the client's key are never open to others.
    with TemporaryDirectory(prefix=".backup-", dir=out.parent) as scratch:
        with (partial := Path(scratch) / "backup.zip").open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
                archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
                for name in manifest.files:
                    _add(archive, folder, name, Path(scratch))
            file.flush()
            os.fsync(file.fileno())
        partial.chmod(0o600)
        partial.replace(out)
    return manifest


def _add(archive: zipfile.ZipFile, folder: Path, name: str, scratch: Path) -> None:
    if not name.endswith(".sqlite"):
        archive.writestr(name, (folder / name).read_bytes())
        return
    try:
        copy_database(folder / name, scratch / name)
    except HistoryError as error:
        raise InputError(str(error)) from None
    archive.write(scratch / name, name)


def restore(backup: Path, plant: str, folder: Path) -> Manifest:
    """Into a folder that holds no data. Nothing arrives there until all is unpacked and found whole."""
    with sole_use(folder):
        if any(_BACKED_UP.fullmatch(path.name.removesuffix("-wal")) for path in folder.iterdir()):
            raise InputError(f"{folder}: holds data already. Move it away, or choose another --data-dir.")
        with TemporaryDirectory(prefix=".restore-", dir=folder) as scratch:
            manifest = _unpack(backup, plant, Path(scratch))
            _disarm(Path(scratch), plant)
            for name in {*manifest.files, operator_record.NAME}:
                (folder / name).parent.mkdir(exist_ok=True)
                if (unpacked := Path(scratch) / name).exists():  # a damaged checkpoint is not
                    unpacked.replace(folder / name)
    return manifest


def _unpack(backup: Path, plant: str, into: Path) -> Manifest:
    if not backup.is_file():
        raise InputError(f"{backup}: no such file.")
    try:
        with zipfile.ZipFile(backup) as archive:
            with archive.open(MANIFEST) as file:
                manifest = Manifest.model_validate_json(file.read(10_000_000))
            _check(manifest, archive, plant, into)
            for name in manifest.files:
                with archive.open(name) as source:
                    _write_private(into / name, source)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{backup}: is damaged, from a newer release, or not a twin's backup.") from None
    return manifest


def _check(manifest: Manifest, archive: zipfile.ZipFile, plant: str, into: Path) -> None:
    if not all(map(_BACKED_UP.fullmatch, manifest.files)):
        raise ValueError("a name that is not ours could lead out of the folder")
    if manifest.plant != plant:
        raise InputError(f'{archive.filename}: is a backup of "{manifest.plant}", not of "{plant}".')
    size = sum(archive.getinfo(name).file_size for name in manifest.files)
    if size > shutil.disk_usage(into).free:
        raise InputError(f"{archive.filename}: needs {size / 1e6:,.0f} MB, more than {into.parent} has free.")


def _write_private(path: Path, source: IO[bytes]) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        path.chmod(0o600)
        shutil.copyfileobj(source, file)
        file.flush()
        os.fsync(file.fileno())


def _disarm(folder: Path, plant: str) -> None:
    """The backup knows nothing of what was dosed, or of a mode that was lowered, since it was made."""
    recovered = recover(folder, plant)
    reason = "the data folder was restored from a backup"
    recovered.record.arming.lost = reason
    if problem := operator_record.OperatorRecordFile(folder, recovered.record).save():
        raise InputError(f"{folder.parent}: cannot be written: {problem}.")
    if saved := recovered.saved:
        saved.format = checkpoint.FORMAT
        saved.arming.lost = reason
        saved.orders = recovered.record.model_dump(mode="json")
        checkpoint.save(folder, saved)
