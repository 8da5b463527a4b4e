"""SQLite files that say what they are, and whose faults are HistoryErrors."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from connectors.history.faults import Damaged, HistoryError

# Checking every page of a larger file would delay the start; its damage shows when a page is used.
FULL_CHECK_BYTES = 32_000_000
ROWS_A_STATEMENT = 160  # of six values, under the 999 that an older SQLite takes
MOVE_AWAY = "Restore it from a backup, or move it away to start a new one."
HINTS = {
    sqlite3.SQLITE_FULL: "Free some space on that disk.",
    sqlite3.SQLITE_BUSY: "Close the other program that is writing to it.",
    sqlite3.SQLITE_CORRUPT: MOVE_AWAY,
    sqlite3.SQLITE_NOTADB: MOVE_AWAY,
    sqlite3.SQLITE_ERROR: MOVE_AWAY,
}
CHECK_DISK = "Check the data folder's path, permissions and free space."


@dataclass(frozen=True)
class Format:
    """A kind of SQLite file: its identity, its version and its tables."""

    name: str
    application_id: int
    version: int
    schema: str


@contextmanager
def faults_of(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        kind = Damaged if primary_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) else HistoryError
        raise kind(f"{path}: {error}. {HINTS.get(primary_code, CHECK_DISK)}") from error
    except json.JSONDecodeError as error:
        raise damaged_point(path) from error
    except OSError as error:
        raise HistoryError(f"{path}: {error.strerror or error}. {CHECK_DISK}") from error


def damaged_point(path: Path) -> HistoryError:
    return HistoryError(f"{path}: a point's fields are damaged. {MOVE_AWAY}")


def open_for_writing(path: Path, form: Format) -> sqlite3.Connection:
    """The caller keeps two threads from using the connection at once."""
    with faults_of(path):
        known = holds(path, form)
        if (
            known
            and path.stat().st_size <= FULL_CHECK_BYTES
            and rows(path, "PRAGMA quick_check") != [("ok",)]
        ):
            raise Damaged(f"{path}: the file is damaged. {MOVE_AWAY}")
        path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(path, timeout=2, check_same_thread=False)
        try:
            _prepare(connection, form, create=not known)
        except sqlite3.Error:
            connection.close()
            raise
        return connection


def _prepare(connection: sqlite3.Connection, form: Format, create: bool) -> None:
    if create:
        # A journal left by a crash here would need a writer to clear it before the file could be checked.
        connection.execute("PRAGMA journal_mode = MEMORY")
        # A spool gives its space back after an outage.
        connection.execute("PRAGMA auto_vacuum = FULL")
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA journal_size_limit = 8000000")
    if create:
        connection.executescript(
            f"BEGIN; {form.schema} PRAGMA application_id = {form.application_id};"
            f" PRAGMA user_version = {form.version}; COMMIT;"
        )


def holds(path: Path, form: Format) -> bool:
    """False for a missing or blank file; an error, with nothing written, for one of another format."""
    with faults_of(path):
        if not path.exists():
            return False
    ((application_id, version, tables),) = rows(
        path, "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    )
    if (application_id, version, tables) == (0, 0, 0):
        return False
    if application_id != form.application_id or version < 1:
        raise HistoryError(f"{path}: not a wastewater-twin {form.name}. Move it away or use another folder.")
    if version > form.version:
        raise HistoryError(
            f"{path}: its format {version} is newer than {form.version}, which this version reads. "
            "Upgrade wastewater-twin."
        )
    return True


def rows(path: Path, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
    """One query on its own read-only connection, so a slow reader holds no lock and needs no thread."""
    with reading(path) as connection:
        return connection.execute(sql, parameters).fetchall()


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """For a few quick queries."""
    with faults_of(path), closing(_open_for_reading(path)) as connection:
        yield connection


def insert(db: sqlite3.Connection, sql: str, records: Sequence[Sequence[object]]) -> None:
    """`sql` has {} after VALUES.

    `executemany` gives up the GIL for each row, and beside a busy thread stores under 200 rows a second.
    """
    for start in range(0, len(records), ROWS_A_STATEMENT):
        some = records[start : start + ROWS_A_STATEMENT]
        places = ",".join([f"({','.join('?' * len(some[0]))})"] * len(some))
        db.execute(sql.format(places), [value for record in some for value in record])


def copy_database(path: Path, copy: Path) -> None:
    """The file as of one moment, checked, while another process may write to it."""
    with faults_of(copy), closing(sqlite3.connect(copy)) as target:
        with reading(path) as source:
            source.backup(target)
        if target.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
            raise HistoryError(f"{path}: the file is damaged, or a service started meanwhile. Try again.")


def _open_for_reading(path: Path) -> sqlite3.Connection:
    real = path.resolve()
    # Without a log there is no writer, and a plain read-only connection would leave a log behind.
    live = any(Path(f"{real}-{kind}").exists() for kind in ("wal", "journal"))
    return sqlite3.connect(f"{real.as_uri()}?mode=ro{'' if live else '&immutable=1'}", uri=True)
