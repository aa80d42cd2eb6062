"""Leaves a server that has been replaced but gives no sign of it: it hangs, or was left writable."""

import asyncio
import contextlib
import contextvars
from datetime import datetime

import structlog

from chassis.database.postgresql.connection import GuardedConnection
from chassis.database.postgresql.connector import FAILURES, Connector
from chassis.database.postgresql.parameters import CONNECT_SECONDS

log = structlog.get_logger()

CHECK_SECONDS = 20


class PrimaryWatch:
    """Now and then it sees where a new connection leads, and ends those that lead elsewhere."""

    def __init__(self, connector: Connector) -> None:
        self._connector = connector
        self._servers: dict[GuardedConnection, datetime] = {}
        self._task: asyncio.Task[None] | None = None

    async def connect(self) -> GuardedConnection:
        connection, server = await self._connect()
        self._servers = {each: its for each, its in self._servers.items() if not each.is_closed()}
        self._servers[connection] = server
        if self._task is None:
            self._task = asyncio.create_task(self._watch(), name="primary watch", context=contextvars.Context())
        return connection

    async def close(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()
            await asyncio.wait([task])

    async def _connect(self) -> tuple[GuardedConnection, datetime]:
        """A server is known by its start time, since a standby is a copy in all else."""
        connection = await self._connector.connect()
        try:
            return connection, await connection.fetchval("SELECT pg_postmaster_start_time()", timeout=CONNECT_SECONDS)
        except BaseException:
            connection.terminate()
            raise

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            with contextlib.suppress(*FAILURES):  # with no better server in sight, keep what there is
                await self._check()

    async def _check(self) -> None:
        known = dict(self._servers)  # one that is made meanwhile may know better than the probe
        probe, primary = await self._connect()
        probe.terminate()
        if stale := [each for each, server in known.items() if server != primary and not each.is_closed()]:
            log.warning("PostgreSQL's primary has changed", connections_dropped=len(stale))
            for connection in stale:
                connection.terminate()
