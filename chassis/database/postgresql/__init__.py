"""SQLAlchemy's engine for PostgreSQL. It needs the optional `asyncpg`, so it is imported only when it is used."""

from typing import Any

from sqlalchemy import event
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine
from sqlalchemy.util import await_

from chassis.database.postgresql.connection import READ_ONLY
from chassis.database.postgresql.connector import Connector
from chassis.database.postgresql.failover import PrimaryWatch
from chassis.database.urls import PostgresUrl


def create_engine(url: PostgresUrl, options: dict[str, Any], *, standby_too: bool) -> AsyncEngine:
    standby_too = standby_too and len(url.hosts) == 1  # given a choice, take the newest rows
    connector = Connector(url, standby_too=standby_too)
    watch = PrimaryWatch(connector)
    engine = create_async_engine(
        "postgresql+asyncpg://",
        async_creator=connector.connect if standby_too else watch.connect,
        **{"isolation_level": "READ COMMITTED"} | options,  # our locks rely on it, whatever the database's default
    )
    event.listen(engine.sync_engine, "engine_disposed", lambda _: await_(watch.close()))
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
