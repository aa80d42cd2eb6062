"""The connection to NATS. It is imported only in a cluster, since its library is an extra.

The library reconnects by itself, with two gaps. It sends the user, password or token of a URL undecoded, and takes
only one of each as an option. And it gives up for good when a server drops it with an error, as it does a slow
consumer. So there is a new client for each login in turn, and after each that has given up.
"""

import asyncio
import contextlib
import itertools
import ssl
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import structlog
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error

from chassis.errors import UserError
from chassis.service import Tasks

_CONNECT_SECONDS = 10
_RETRY_SECONDS = 1

Login = tuple[str | None, str | None]
Receiver = Callable[[Msg], Awaitable[None]]

log = structlog.get_logger()


class NatsConnection:
    def __init__(self) -> None:
        self._client, self._gave_up = Client(), asyncio.Event()
        self._subscriptions: dict[str, Receiver] = {}
        self._causes: set[str] = set()

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    @property
    def max_payload(self) -> int:
        return self._client.max_payload

    @contextlib.asynccontextmanager
    async def open(self, urls: list[str], ca: Path | None, on_reconnect: Callable[[], object]) -> AsyncIterator[None]:
        self._servers, self._on_reconnect = _by_login(urls), on_reconnect
        self._logins = itertools.cycle(self._servers)
        needs_tls = ca or any(urlsplit(url).scheme == "tls" for url in urls)
        self._tls = await asyncio.to_thread(_trusting, ca) if needs_tls else None
        async with contextlib.AsyncExitStack() as stack:
            stack.push_async_callback(self._close)
            try:
                async with asyncio.timeout(_CONNECT_SECONDS):
                    await self._connect()
            except TimeoutError:
                # A server that refuses a password may reset the connection before its reason is read.
                raise UserError(
                    f"cluster.nats_url: cannot connect to NATS: {'; '.join(sorted(self._causes)) or 'no answer'}. "
                    "Check its address, and the user, password or token"
                ) from None
            tasks = await stack.enter_async_context(Tasks())
            tasks.spawn(self._stay_connected(), name="NATS")
            yield

    async def subscribe(self, subject: str, receive: Receiver) -> None:
        self._subscriptions[subject] = receive
        await self._client.subscribe(subject, cb=receive)
        await self._flush()

    async def publish(self, subject: str, data: bytes, reply: str) -> bool:
        """Say whether the client took it."""
        try:
            await self._client.publish(subject, data, reply)
        except Error:
            return False
        return True

    async def _stay_connected(self) -> None:
        while True:
            await self._gave_up.wait()
            log.warning("the connection to NATS has ended; making a new one", cause=str(self._client.last_error))
            await asyncio.sleep(_RETRY_SECONDS)
            await self._connect()
            await self._reconnected()

    async def _connect(self) -> None:
        """Try until a server accepts."""
        while True:
            try:
                return await self._connect_as(next(self._logins))
            except (OSError, Error):
                await self._close()
                await asyncio.sleep(_RETRY_SECONDS)

    async def _close(self) -> None:
        with contextlib.suppress(OSError, Error):
            await self._client.close()

    async def _connect_as(self, login: Login) -> None:
        user, password = login
        credentials: dict[str, Any] = {"token": user} if password is None else {"user": user, "password": password}
        client, gave_up = Client(), asyncio.Event()
        self._client, self._gave_up = client, gave_up

        async def closed() -> None:
            gave_up.set()

        await client.connect(
            self._servers[login],
            **credentials,
            tls=self._tls,
            error_cb=self._failed,
            disconnected_cb=self._lost,
            reconnected_cb=self._reconnected,
            closed_cb=closed,
            max_reconnect_attempts=1 if len(self._servers) > 1 else -1,
            reconnect_time_wait=_RETRY_SECONDS,
            ping_interval=5,
            no_echo=True,
        )
        for subject, receive in list(self._subscriptions.items()):
            await client.subscribe(subject, cb=receive)
        await self._flush()

    async def _flush(self) -> None:
        # Twice, since the client's first ping may overtake a subscription in its buffer.
        await self._client.flush()
        await self._client.flush()

    async def _failed(self, error: Exception) -> None:
        cause = str(error) or type(error).__name__
        self._causes.add(cause)
        log.debug("NATS failed", cause=cause)

    async def _lost(self) -> None:
        if not self._client.is_closed:
            log.warning("lost NATS; commands reach only this node's chargers until it is back")

    async def _reconnected(self) -> None:
        log.info("NATS is back")
        self._on_reconnect()


def _by_login(urls: list[str]) -> dict[Login, list[str]]:
    """Group the servers by their user and password. A token stands in the user's place."""
    servers = defaultdict(list)
    for url in map(urlsplit, urls):
        login = url.username and unquote(url.username), url.password and unquote(url.password)
        servers[login].append(f"{url.scheme}://{url.netloc.rpartition('@')[2]}")
    return servers


def _trusting(ca: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca)
    except ssl.SSLError:
        raise UserError(f"cluster.nats_ca: {ca} holds no certificates in PEM") from None
    except OSError as error:
        raise UserError(f"cluster.nats_ca: cannot read {ca}: {error.strerror}") from None
