"""Finds the primary among a URL's hosts, and connects to it."""

import asyncio
import ssl
from functools import cache

import asyncpg

from chassis.database.postgresql import parameters
from chassis.database.postgresql.connection import GuardedConnection
from chassis.database.urls import PostgresUrl

Host = tuple[str, str]
FAILURES = (OSError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError)


@cache
def _in_order_to_try(*hosts: Host) -> list[Host]:
    """The writer and the readers share this list, so that they agree on the primary."""
    return list(hosts)


class Connector:
    def __init__(self, url: PostgresUrl, *, standby_too: bool) -> None:
        self._url, self._standby_too = url, standby_too
        self._hosts = _in_order_to_try(*parameters.hosts(url))
        self._arguments = parameters.driver_arguments(url)
        self._pooled = url.extras.get("pgbouncer") == "true"
        self._tls: ssl.SSLContext | None = None

    async def connect(self) -> GuardedConnection:
        """The driver's own loop over hosts has one timeout for all, so a silent host would hide those after it."""
        failures = []
        for host in list(self._hosts):
            try:
                async with asyncio.timeout(parameters.connect_seconds(self._url)):
                    connection = await self._connect(host)
            except FAILURES as error:
                self._tls = None  # its files may have been renewed
                where = f"{':'.join(filter(None, host))}: " if len(self._hosts) > 1 else ""
                failures.append(where + parameters.explain(error, self._url))
            else:
                self._hosts.remove(host)
                self._hosts.insert(0, host)
                return connection
        raise ConnectionError("; ".join(failures))

    async def _connect(self, host: Host) -> GuardedConnection:
        pooled = self._pooled
        connection: GuardedConnection = await asyncpg.connect(
            host=host[0] or None,
            port=host[1] or None,
            ssl=self._tls,
            connection_class=GuardedConnection,
            statement_cache_size=0 if pooled else 100,
            timeout=None,
            **self._arguments,
        )
        try:
            # Loading root certificates holds the event loop for tens of milliseconds, so it is done once.
            if (tls := connection._params.ssl) and tls.verify_mode == ssl.CERT_REQUIRED:
                self._tls = tls
            parameters.keep_alive(connection, self._url)
            if pooled or await connection.has_own_session():
                settings = parameters.server_settings(self._url)
                await connection.guard(settings, pooled=pooled, standby_too=self._standby_too)
                return connection
        except BaseException:
            connection.terminate()
            raise
        connection.terminate()  # the driver's cache of statements cannot be switched off later
        self._pooled = True
        return await self._connect(host)
