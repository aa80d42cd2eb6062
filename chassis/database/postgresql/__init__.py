"""SQLAlchemy's engine for PostgreSQL. It needs the optional `asyncpg`, so it is imported only when it is used."""

from typing import Any

from sqlalchemy import event
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from chassis.database.postgresql.connection import READ_ONLY
from chassis.database.postgresql.connector import Connector
from chassis.database.urls import PostgresUrl

# An old primary that was left writable shows no sign of it. Only a new connection follows the address that moved.
RECONNECT_SECONDS = 60


def create_engine(url: PostgresUrl, options: dict[str, Any], *, standby_too: bool) -> AsyncEngine:
    engine = create_async_engine(
        "postgresql+asyncpg://",
        async_creator=Connector(url, standby_too=standby_too).connect,
        pool_recycle=RECONNECT_SECONDS,
        **{"isolation_level": "READ COMMITTED"} | options,  # our locks rely on it, whatever the database's default
    )
    if options.get("isolation_level") == "AUTOCOMMIT":
        _guard_reads(engine)
    return engine


def _guard_reads(engine: AsyncEngine) -> None:
    """No row comes from a server that is no longer the primary: there, a card that was blocked is still good."""
    dialect = engine.dialect

    @event.listens_for(engine.sync_engine, "connect")
    def use_transactions_if_pooled(connection: Any, _: object) -> None:
        if connection.driver_connection.pooled:
            dialect.set_isolation_level(connection, "READ COMMITTED")

    @event.listens_for(engine.sync_engine, "do_execute")
    def execute_then_check(cursor: Any, statement: str, parameters: Any, context: Any) -> bool:
        cursor.execute(statement, parameters)
        connection = context.root_connection.connection.driver_connection
        if connection.reports_demotion():
            connection.terminate()
            raise dialect.loaded_dbapi.OperationalError(READ_ONLY)
        return True
