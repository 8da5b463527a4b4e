"""The lock that keeps a second twin out of a data folder."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from twin.files.errors import InputError


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """One service to a data folder. SQLite's lock is portable, and dies with its process."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(folder / "lock", timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{folder}: cannot be the data folder: {getattr(error, 'strerror', error)}."
        ) from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error:
            raise InputError(f"{folder}: another twin runs on this data folder. Stop it first.") from None
        yield
