"""A connection whose safeguards begin anew with each transaction.

Behind a pooler such as PgBouncer, each transaction may run in another session, which other clients use too. So
nothing is kept in the session there: no setting, and no prepared statement with a name.
"""

from collections.abc import Mapping
from typing import Any

import asyncpg

READ_ONLY = "the server is a standby or read-only; storage.url must lead to the primary"
# The second frees the locks of a node that froze in the middle of a transaction.
_SAFEGUARDS = {"synchronous_commit": "on", "idle_in_transaction_session_timeout": "30s"}
_IF_WRITABLE = " WHERE NOT pg_is_in_recovery() AND current_setting('default_transaction_read_only') = 'off'"


class GuardedConnection(asyncpg.Connection):  # type: ignore[misc]
    pooled = False
    _standby_too = False
    _after_begin = ""

    async def has_own_session(self) -> bool:
        """A pooler makes up the process id that it announces. Before version 14, a server reports no demotion."""
        same_process = await self.execute(f"SELECT WHERE pg_backend_pid() = {self.get_server_pid()}") == "SELECT 1"
        return same_process and hasattr(self.get_settings(), "default_transaction_read_only")

    async def guard(self, settings: Mapping[str, str], *, pooled: bool, standby_too: bool) -> None:
        """Put the user's `settings` and our safeguards in force, and refuse a server that is not the primary."""
        self.pooled, self._standby_too = pooled, standby_too
        in_force = _set({**settings, **_SAFEGUARDS}, local=pooled) + ("" if standby_too else _IF_WRITABLE)
        if pooled:
            self._after_begin = in_force
            await self.execute("BEGIN;")
            await self.execute("COMMIT;")
        elif await self.execute(in_force) == "SELECT 0":
            raise asyncpg.ReadOnlySQLTransactionError(READ_ONLY)

    def reports_demotion(self) -> bool:
        """The server says so with its answer to the first statement after the change. A pooler does not pass it on."""
        return not (self.pooled or self._standby_too) and self.get_settings().default_transaction_read_only == "on"

    async def execute(self, query: str, *args: Any, **options: Any) -> str:
        """The driver begins and ends transactions through this, so the safeguards cost no round trip of their own."""
        begins = query.startswith("BEGIN")
        status: str = await super().execute(query + self._after_begin if begins else query, *args, **options)
        if begins and (status == "SELECT 0" or self.reports_demotion()):
            # Leaving in mid-transaction also makes a pooler drop its own connection to that server.
            self.terminate()
            raise asyncpg.ReadOnlySQLTransactionError(READ_ONLY)
        if query.startswith("COMMIT") and status == "ROLLBACK":
            raise asyncpg.InFailedSQLTransactionError("a statement failed, so the transaction was rolled back")
        return status

    async def prepare(self, query: str, *, name: str | None = None, **options: Any) -> Any:
        return await super().prepare(query, name="" if self.pooled else name, **options)


def _set(settings: Mapping[str, str], *, local: bool) -> str:
    calls = (f"set_config({_literal(name)}, {_literal(value)}, {local})" for name, value in settings.items())
    return f"SELECT {', '.join(calls)}"


def _literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"
