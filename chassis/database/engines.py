"""Connections to each kind of database, set up for durability."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, event
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from chassis.database import sqlite_driver
from chassis.database.long_lists import allow_long_lists
from chassis.database.urls import PostgresUrl, SqliteUrl
from chassis.errors import UserError

LOCK_WAIT_MS = 2000  # short enough that a charger hears of a locked database before it gives up on the answer
READERS = 4


def create(url: SqliteUrl | PostgresUrl, *, writing: bool, standby_too: bool = False) -> AsyncEngine:
    """On PostgreSQL it uses only the primary, unless old rows will do: `standby_too`."""
    options: dict[str, Any] = {"hide_parameters": True, "pool_size": 1 if writing else READERS, "max_overflow": 0}
    if not writing:
        options |= {"isolation_level": "AUTOCOMMIT", "pool_reset_on_return": None, "skip_autocommit_rollback": True}
    if isinstance(url, SqliteUrl):
        engine = _sqlite(url.path, writing, options)
    else:
        try:
            from chassis.database import postgresql
        except ImportError:
            raise UserError("PostgreSQL needs its driver: install this project with the extra [postgres]") from None
        engine = postgresql.create_engine(url, options, standby_too=standby_too)
    allow_long_lists(engine.dialect)
    return engine


async def quick_reader(path: Path) -> sqlite_driver.EagerConnection:
    """Open the connection to a SQLite file that prepared queries share."""
    connection = sqlite_driver.connect(str(path))
    await connection
    await connection.executescript(f"PRAGMA busy_timeout = {LOCK_WAIT_MS}; PRAGMA query_only = ON")
    return connection


def cause(error: BaseException) -> str:
    """Return the driver's own first line, without the statement or the values that further lines may quote."""
    inner = error.orig if isinstance(error, DBAPIError) and error.orig else error
    return str(inner).partition("\n")[0] or type(inner).__name__


def require_sqlite() -> None:
    if sqlite3.sqlite_version_info < (3, 35):  # for RETURNING and DROP COLUMN
        raise UserError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and 3.35 or later is needed. "
            "Use a Python with a newer one, or PostgreSQL"
        )


def _sqlite(path: Path, writing: bool, options: dict[str, Any]) -> AsyncEngine:
    require_sqlite()
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)

    async def connect() -> sqlite_driver.EagerConnection:
        connection = sqlite_driver.connect(str(path))
        await connection
        return connection

    engine = create_async_engine(URL.create("sqlite+aiosqlite", database=str(path)), async_creator=connect, **options)

    @event.listens_for(engine.sync_engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.isolation_level = None
        cursor = connection.cursor()
        cursor.execute(f"PRAGMA busy_timeout = {LOCK_WAIT_MS}")
        # secure_delete, because an erased person's data must not linger in free pages.
        writer = ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON")
        # Without temp_store, each large statement writes its undo log to a file.
        quicker = ("cache_size = -16000", "temp_store = MEMORY")
        for pragma in (*writer, *quicker) if writing else ("query_only = ON",):
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()

    if writing:

        @event.listens_for(engine.sync_engine, "begin")
        def begin(connection: Connection) -> None:
            # A deferred transaction that reads first fails at its first write, without waiting for the lock.
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    return engine
