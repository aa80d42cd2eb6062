"""Brings a database up to a service's newest revision."""

import asyncio
import weakref
from pathlib import Path

from sqlalchemy import Connection, column, inspect, select, table
from sqlalchemy.ext.asyncio import AsyncEngine

from chassis.database.transaction import Tx
from chassis.errors import UserError

UNFINISHED = "unfinished_restore"
"""A table that exists from before a restore loads a PostgreSQL database until that is safe to use."""

# Alembic keeps the running migration in a global, so two services in one process take turns.
_turns: weakref.WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = weakref.WeakKeyDictionary()


def version_table(migrations: Path) -> str:
    """Each service has its own, so that one cannot take another's database for its own."""
    return f"{migrations.parent.name}_revision"


async def upgrade(engine: AsyncEngine, migrations: Path, *, restoring: bool = False) -> None:
    """Run the revisions in `migrations`, files named NNNN_what.py, in one transaction."""
    async with _turns.setdefault(asyncio.get_running_loop(), asyncio.Lock()), engine.begin() as connection:
        await Tx(connection).lift_time_limits()
        await Tx(connection).lock("migrations")
        if not restoring:
            await connection.run_sync(require_restored)
        await connection.run_sync(_upgrade, migrations)


def require_restored(connection: Connection) -> None:
    if inspect(connection).has_table(UNFINISHED):
        raise UserError("a restore of this database has not finished. Wait for it, or restore again to an empty one")


def current_revision(connection: Connection, migrations: Path) -> str | None:
    name = version_table(migrations)
    if not inspect(connection).has_table(name):
        return None
    revision: str | None = connection.scalar(select(column("version_num")).select_from(table(name)))
    return revision


def require_known(revision: str, migrations: Path) -> None:
    if revision not in _revisions(migrations):
        raise UserError(f"the database is at revision {revision}, from a newer release than this; upgrade the program")


def _revisions(migrations: Path) -> list[str]:
    return sorted(path.name[:4] for path in migrations.glob("[0-9][0-9][0-9][0-9]_*.py"))


def _upgrade(connection: Connection, migrations: Path) -> None:
    current, newest = current_revision(connection, migrations), _revisions(migrations)[-1]
    if current is not None:
        require_known(current, migrations)
    if current != newest:
        upgrade_to(connection, migrations, newest)


def upgrade_to(connection: Connection, migrations: Path, revision: str) -> None:
    from alembic import command, config  # slow to import, and rarely needed

    settings = config.Config(attributes={"connection": connection, "version_table": version_table(migrations)})
    settings.set_main_option("script_location", str(Path(__file__).parent / "environment").replace("%", "%%"))
    settings.set_main_option("path_separator", "newline")
    settings.set_main_option("version_locations", str(migrations).replace("%", "%%"))
    command.upgrade(settings, revision)
