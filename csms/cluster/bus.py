"""Messages between nodes, over NATS.

Each is sealed (encrypted and authenticated) with a key that only the nodes have. A request to a station can hold a
password or a MAC, and whoever could publish one could command any station.
"""

import asyncio
import contextlib
import hashlib
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import orjson
import structlog
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from chassis.errors import UserError
from chassis.service import Tasks

if TYPE_CHECKING:
    from nats.aio.msg import Msg

_CONNECT_SECONDS = 10
# Beyond any difference between the nodes' clocks that the database's leases would survive.
_OLDEST_SECONDS = 300
_NONCE_BYTES = 12

log = structlog.get_logger()


class UnreachableError(ConnectionError):
    """No node listens, or this one has lost NATS."""


class TooLargeError(ValueError):
    """NATS takes no message of this size."""


class Bus:
    def __init__(self, key: bytes, tasks: Tasks) -> None:
        try:
            from nats import errors
            from nats.aio.client import Client
        except ImportError:
            raise UserError(
                "cluster.nats_url needs its driver: install this project with the extra [cluster]"
            ) from None
        self._client, self._errors, self._cipher, self._tasks = Client(), errors, AESGCM(key), tasks
        # Installations that share a NATS server do not hear each other.
        self._prefix = "csms." + hashlib.sha256(b"subject " + key).hexdigest()[:10]

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    @contextlib.asynccontextmanager
    async def open(self, urls: str, on_reconnect: Callable[[], object]) -> AsyncIterator[None]:
        """Stay connected within the block. `on_reconnect` is called after each outage."""
        cause = "no answer"

        async def failed(error: Exception) -> None:
            nonlocal cause
            cause = str(error) or type(error).__name__
            log.debug("NATS failed", cause=cause)

        async def lost() -> None:
            if not self._client.is_closed:
                log.warning("lost NATS; commands reach only this node's chargers until it is back")

        async def reconnected() -> None:
            log.info("NATS is back")
            on_reconnect()

        connecting = self._client.connect(
            urls.split(","),
            error_cb=failed,
            disconnected_cb=lost,
            reconnected_cb=reconnected,
            max_reconnect_attempts=-1,
            reconnect_time_wait=1,
            ping_interval=5,
            no_echo=True,
        )
        try:
            await asyncio.wait_for(connecting, _CONNECT_SECONDS)
        except (TimeoutError, OSError, self._errors.Error):
            raise UserError(f"cluster.nats_url: cannot connect to NATS: {cause}") from None
        try:
            yield
        finally:
            with contextlib.suppress(OSError, self._errors.Error):
                await self._client.close()

    async def listen(self, subject: str, handle: Callable[[Any], Awaitable[Any]]) -> None:
        """Handle each message in a task of its own. What `handle` returns is the answer to a request."""

        async def serve(message: "Msg") -> None:
            if (content := self._unseal(subject, message.data)) is None:
                return
            answer = await handle(content)
            if message.reply:
                with contextlib.suppress(self._errors.Error):
                    await message.respond(self._seal(f"{subject} answer", answer))

        async def receive(message: "Msg") -> None:
            self._tasks.spawn(serve(message), name="message from another node")

        await self._client.subscribe(f"{self._prefix}.{subject}", cb=receive)
        await self._client.flush()

    async def publish(self, subject: str, content: Any) -> None:
        """Tell the other nodes, if they can be reached."""
        if self.connected:
            with contextlib.suppress(self._errors.Error):
                await self._client.publish(f"{self._prefix}.{subject}", self._seal(subject, content))

    async def request(self, subject: str, content: Any, timeout: float) -> Any:
        """Raises UnreachableError, TooLargeError or TimeoutError."""
        # A request must not wait in the client's buffer, to be carried out long after its sender gave up.
        if not self.connected:
            raise UnreachableError
        try:
            reply = await self._client.request(f"{self._prefix}.{subject}", self._seal(subject, content), timeout)
        except self._errors.TimeoutError:
            raise TimeoutError from None
        except self._errors.MaxPayloadError:
            raise TooLargeError from None
        except self._errors.Error:
            raise UnreachableError from None
        if (answer := self._unseal(f"{subject} answer", reply.data)) is None:
            raise UnreachableError
        return answer

    def _seal(self, subject: str, content: Any) -> bytes:
        nonce, text = secrets.token_bytes(_NONCE_BYTES), orjson.dumps((time.time(), content), _number, orjson.OPT_UTC_Z)
        return nonce + self._cipher.encrypt(nonce, text, subject.encode())

    def _unseal(self, subject: str, data: bytes) -> Any:
        try:
            sent, content = orjson.loads(
                self._cipher.decrypt(data[:_NONCE_BYTES], data[_NONCE_BYTES:], subject.encode())
            )
        except (InvalidTag, ValueError):
            log.warning("ignored a message on NATS that no node of ours sealed")
            return None
        if abs(time.time() - sent) > _OLDEST_SECONDS:
            log.warning("ignored an old message from another node; check the nodes' clocks")
            return None
        return content


def _number(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal):
        return orjson.Fragment(f"{value:f}")
    raise TypeError(f"{type(value).__name__} cannot be sent to another node")
