"""The workspace's SQLite file: opening, migrating, transactions, and errors in plain words."""

import datetime
import errno
import sqlite3
import threading
import uuid
import weakref
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from scorer_app.atomic import atomic_path
from scorer_app.errors import ScorerError
from scorer_app.workspace import schema
from scorer_app.workspace.rights import follow_rights

_APPLICATION_ID = int.from_bytes(b"SlSc")
_BUSY_TIMEOUT_S = 5
_LOCKED = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)
_READ_ONLY = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM)


class NotSaved(ScorerError):
    """A change was refused as a whole; the workspace is as it was."""


def now() -> str:
    """The local time with its zone, as the workspace stores it."""
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


class _ThreadConnection(sqlite3.Connection):
    """Closes when its thread or its database goes; Python 3.13 warns of one that is left open."""

    def __del__(self) -> None:
        with suppress(sqlite3.ProgrammingError):  # It never opened.
            self.close()


class Database:
    """A workspace's SQLite file. Safe to share between threads: each gets its own connection.

    An older format that cannot be written to is migrated in memory, and can then only be read.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._local = threading.local()
        self._in_memory: str | None = None
        if self._version() < len(schema.MIGRATIONS):
            self._bring_up_to_date()

    def rows(self, query: str, values: Sequence[object] = ()) -> list[sqlite3.Row]:
        try:
            return self._connection().execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise ScorerError(*_why_not_read(error), self.path) from error

    def write(self, statement: str, values: Sequence[object] = ()) -> int:
        """Run one statement durably, and return the id of the row that it inserted."""
        with self.transaction() as connection:
            return connection.execute(statement, values).lastrowid or 0

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Save the block's writes as one.

        All or nothing, on disk when the block ends. An inner block joins the outer.
        """
        if self._in_memory:
            raise NotSaved(
                "Not saved: the workspace was read-only when it was opened.",
                "Restore write access to its folder, then open it again.",
                self.path,
            )
        try:
            connection = self._connection()
            if connection.in_transaction:
                yield connection
                return
            # A rollback journal, because WAL is unsafe on the network drives that labs use. Set
            # only to write, since leaving WAL changes a file that may yet be refused.
            connection.execute("PRAGMA journal_mode = TRUNCATE")
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield connection
                connection.commit()
            finally:
                connection.rollback()
        except sqlite3.Error as error:
            raise NotSaved(*_why_not_saved(error), self.path) from error
        except UnicodeEncodeError as error:
            raise NotSaved(
                f"Not saved: {error.object!r} is not valid Unicode.",
                "If it is the name of a file or a folder, rename that.",
            ) from error

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy, even while another window writes."""
        with atomic_path(path) as scratch:
            scratch.touch(mode=0o600)
            try:
                # Not this thread's connection, which cannot be copied while it holds the lock.
                with closing(self._connect()) as source, closing(sqlite3.connect(scratch)) as copy:
                    source.backup(copy)
            except sqlite3.Error as error:
                raise OSError(str(error)) from error

    def close(self) -> None:
        """Close this thread's connection; the next use opens another."""
        if hasattr(self._local, "connection"):
            self._local.connection.close()
            del self._local.connection

    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = self._local.connection = self._connect()
        return connection

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self._in_memory or self.path,
            timeout=_BUSY_TIMEOUT_S,
            isolation_level=None,
            check_same_thread=False,  # Whichever thread drops it closes it.
            factory=_ThreadConnection,
            uri=bool(self._in_memory),
        )
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA synchronous = FULL")
        # On macOS, a plain flush leaves the data in the drive's own cache.
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = ON")
        return connection

    def _version(self) -> int:
        version, application, tables = self.rows(
            "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_user_version, pragma_application_id"
        )[0]
        if tables and application != _APPLICATION_ID:
            raise ScorerError(
                "This database belongs to another program.", "Choose another folder.", self.path
            )
        if version > len(schema.MIGRATIONS):
            raise ScorerError(
                f"The workspace has format {version}, from a newer Sleep Scorer.",
                "Update Sleep Scorer to open it. Nothing was changed.",
                self.path,
            )
        return int(version)

    def _bring_up_to_date(self) -> None:
        try:
            self._migrate()
        except ScorerError as error:
            if not (_is_read_only(error.__cause__) and self._version()):
                raise
            self._migrate_in_memory()

    def _migrate(self) -> None:
        with self.transaction() as connection:
            # Read again under the lock: another window may have got here first.
            version = self._version()
            if 0 < version < len(schema.MIGRATIONS):
                backup = self.path.with_name(f"{self.path.stem}-format-{version}-backup.sqlite")
                self.copy_to(backup)
                follow_rights(backup, self.path)
            _apply_steps(connection, version)

    def _migrate_in_memory(self) -> None:
        # SQLite shares a database of this name between connections, while one of them is open.
        address = f"file:/{uuid.uuid4().hex}?vfs=memdb"
        try:
            copy = sqlite3.connect(address, isolation_level=None, check_same_thread=False, uri=True)
            weakref.finalize(self, copy.close)
            self._connection().backup(copy)
            _apply_steps(copy, copy.execute("PRAGMA user_version").fetchone()[0])
        except sqlite3.Error as error:
            raise ScorerError(
                f"The workspace is read-only, and its older format cannot be read ({error}).",
                "Copy it to a folder that you may write to.",
                self.path,
            ) from error
        self.close()
        self._in_memory = address


def _apply_steps(connection: sqlite3.Connection, version: int) -> None:
    for step in schema.MIGRATIONS[version:]:
        for statement in step:
            connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")


def _is_read_only(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in _READ_ONLY


def _why_not_read(error: sqlite3.Error) -> tuple[str, str]:
    if getattr(error, "sqlite_errorcode", 0) & 0xFF in _LOCKED:
        return (
            "The workspace cannot be read: another program has locked it.",
            "Wait a moment, or close that program, then try again.",
        )
    return (
        f"The workspace cannot be read ({error}).",
        "Check that its drive is connected and that you may read it. If the file is damaged, "
        "restore a backup.",
    )


def _why_not_saved(error: sqlite3.Error) -> tuple[str, str]:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code == sqlite3.SQLITE_FULL:
        return "Not saved: the disk is full.", "Free some space, then do it again."
    if code in _READ_ONLY:
        return (
            "Not saved: the workspace is read-only, or its drive is gone.",
            "Restore write access to its folder, then do it again.",
        )
    if code in _LOCKED:
        return (
            "Not saved: another program has locked the workspace.",
            "Wait a moment, then do it again.",
        )
    return (
        f"Not saved: the workspace cannot be written ({error}).",
        "Check that its drive is connected and has free space, then do it again.",
    )
