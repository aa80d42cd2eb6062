"""A consistent copy of a database that is in use, and the way back, for each kind."""

import contextlib
import os
import sqlite3
import subprocess
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from chassis.database.migrate import UNFINISHED
from chassis.errors import UserError


class Sqlite:
    kind = "SQLite"

    def __init__(self, url: str) -> None:
        self.path = Path(url.removeprefix("sqlite:///")).absolute()
        self.files = [self.path.with_name(self.path.name + suffix) for suffix in ("", "-wal", "-shm", "-journal")]

    def dump(self, target: Path) -> None:
        if not self.path.exists():
            raise UserError(f"there is no database at {self.path}; pass the --config that the server runs with")
        try:
            with contextlib.closing(sqlite3.connect(f"{self.path.as_uri()}?mode=rw", uri=True, timeout=30)) as live:
                # One snapshot, which holds up no writer and leaves out the free pages where erased rows linger.
                live.execute("VACUUM INTO ?", [str(target)])
        except sqlite3.Error as error:
            raise UserError(f"cannot copy the database {self.path}: {error}") from None

    def require_empty(self) -> None:
        # A journal left by another database would be played into this one.
        if found := next((file for file in self.files if file.exists()), None):
            raise UserError(f"{found} exists, and a restore never overwrites. Stop the server and move the folder away")


class Postgresql:
    kind = "PostgreSQL"

    def __init__(self, url: str) -> None:
        self.files: list[Path] = []
        parts = urlsplit(url)
        query = {"sslmode" if key == "ssl" else key: value for key, value in parse_qsl(parts.query)}
        # A command line can be read by every user of the machine, so the password goes by the environment.
        password = query.pop("password", None) or unquote(parts.password or "")
        self._environment = {"PGCONNECT_TIMEOUT": "10", **os.environ} | ({"PGPASSWORD": password} if password else {})
        user = f"{parts.username}@" if parts.username else ""
        self._address = f"postgresql://{user}{parts.netloc.rpartition('@')[2]}{parts.path}"
        self._address += f"?{urlencode(query)}" if query else ""

    def dump(self, target: Path) -> None:
        self._run("pg_dump", "--format=custom", "--compress=1", f"--file={target}")

    def require_empty(self) -> None:
        tables = self._sql("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
        if set(tables.splitlines()) - {UNFINISHED}:
            raise UserError(f"{self._address} has tables, and a restore never overwrites. Name an empty database")

    def load(self, source: Path) -> None:
        """No server opens the database from now until `release`."""
        self._sql(f"CREATE TABLE IF NOT EXISTS {UNFINISHED} ()")
        self._run("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(source))

    def release(self) -> None:
        self._sql(f"DROP TABLE {UNFINISHED}")

    def _sql(self, statement: str) -> str:
        return self._run("psql", "--no-psqlrc", "--tuples-only", "--no-align", f"--command={statement}")

    def _run(self, program: str, *options: str) -> str:
        command = [program, "--no-password", f"--dbname={self._address}", *options]
        try:
            done = subprocess.run(command, env=self._environment, capture_output=True, text=True, errors="replace")
        except FileNotFoundError:
            raise UserError(f"{program} is not installed; it comes with PostgreSQL's client programs") from None
        if done.returncode:
            raise UserError(f"{program} failed: {done.stderr.strip()[:500]}")
        return done.stdout


def database_at(url: str) -> Sqlite | Postgresql:
    return Sqlite(url) if url.startswith("sqlite:") else Postgresql(url)
