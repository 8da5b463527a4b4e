"""Object code on disk. It will be run, so it must be whole and the user's own.

Whatever goes wrong here costs a compilation and nothing else.
"""

import hashlib
import logging
import os
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

MAX_BYTES = 256 * 2**20
CHECKSUM_BYTES = 32

log = logging.getLogger(__name__)


def location() -> Path:
    """A folder that holds nothing but kernels, so that pruning it touches nothing else."""
    if chosen := os.environ.get("TWIN_CACHE_DIR"):
        return Path(chosen).expanduser() / "kernels"
    if sys.platform == "win32":
        root = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    elif sys.platform == "darwin":
        root = Path.home() / "Library" / "Caches"
    else:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return root / "wastewater-twin" / "kernels"


def is_private(status: os.stat_result) -> bool:
    if sys.platform == "win32":  # there the access list of the user's profile does this job
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def private_folder() -> Path:
    folder = location()
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if is_private(folder.parent.stat()):
        folder.mkdir(mode=0o700, exist_ok=True)
        if is_private(folder.stat()):
            return folder
    raise PermissionError(f"another user owns or can write to {folder} or its parent")


def checksum(key: str, code: bytes) -> bytes:
    """It covers the key, so a sound file under another's name fails too."""
    return hashlib.sha256(key.encode() + code).digest()


def read(key: str) -> bytes | None:
    try:
        path = private_folder() / f"{key}.kernel"
        with path.open("rb") as file:
            if not is_private(os.fstat(file.fileno())):
                return None
            claimed = file.read(CHECKSUM_BYTES)
            code = file.read()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home
        return None
    with suppress(OSError):
        os.utime(path)  # pruning goes by the time of last use
    return code if claimed == checksum(key, code) else None


def write(key: str, code: bytes) -> None:
    try:
        folder = private_folder()
        descriptor, name = tempfile.mkstemp(suffix=".partial", dir=folder)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(checksum(key, code) + code)
            Path(name).replace(folder / f"{key}.kernel")
        finally:
            Path(name).unlink(missing_ok=True)
    except (OSError, RuntimeError) as error:
        log.info("The compiled equations are not kept (%s); TWIN_CACHE_DIR names another place", error)
        return
    with suppress(OSError):  # another process may be pruning too
        prune(folder)


def prune(folder: Path) -> None:
    """Keep the most recently used files that fit in MAX_BYTES."""
    files = {path: path.stat() for path in folder.iterdir() if path.suffix in (".kernel", ".partial")}
    total = 0
    for path in sorted(files, key=lambda path: files[path].st_mtime_ns, reverse=True):
        total += files[path].st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
