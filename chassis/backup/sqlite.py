"""A consistent copy of a SQLite database that is in use."""

import contextlib
import sqlite3
from pathlib import Path

from chassis.database import migrate
from chassis.errors import UserError

SUFFIXES = ("", "-wal", "-shm", "-journal", ".lock")


class Sqlite:
    kind = "SQLite"

    def __init__(self, path: Path, migrations: Path) -> None:
        self.path, self._migrations = path.absolute(), migrations

    def size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def dump(self, target: Path) -> None:
        if not self.path.exists():
            raise UserError(f"there is no database at {self.path}; pass the --config that the server runs with")
        try:
            with contextlib.closing(sqlite3.connect(f"{self.path.as_uri()}?mode=rw", uri=True, timeout=30)) as live:
                # One snapshot, which holds up no writer and leaves out the free pages where erased rows linger.
                live.execute("VACUUM INTO ?", [str(target)])
        except sqlite3.Error as error:
            raise UserError(f"cannot copy the database {self.path} to {target.parent.parent}: {error}") from None
        verify(target, self._migrations)

    def require_empty(self) -> None:
        # A journal left by another database would be played into this one.
        for file in (Path(f"{self.path}{suffix}") for suffix in SUFFIXES if suffix != ".lock"):
            if file.exists():
                raise UserError(f"{file} exists, and a restore never overwrites. Stop the server and move it away")


def verify(copy: Path, migrations: Path) -> None:
    """Raise unless this release can serve from the copy."""
    try:
        with contextlib.closing(sqlite3.connect(copy)) as db:
            [verdict] = db.execute("PRAGMA quick_check(1)").fetchone()
            revision = db.execute(f"SELECT max(version_num) FROM {migrate.version_table(migrations)}").fetchone()[0]
    except sqlite3.Error as error:
        raise UserError(f"the database is damaged, or is not this service's: {error}") from None
    if verdict != "ok":
        raise UserError(f"the database is damaged: {verdict}")
    migrate.require_known(revision, migrations)


def small_table(copy: Path, table: str) -> list[dict[str, str]]:
    with contextlib.closing(sqlite3.connect(copy)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(f"SELECT * FROM {table}")]
