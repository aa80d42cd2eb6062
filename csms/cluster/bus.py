"""Messages between nodes, over NATS."""

import asyncio
import contextlib
import hashlib
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

from chassis.errors import UserError
from chassis.service import Tasks
from csms.cluster.sealing import OVERHEAD, Sealer, TooLargeError

if TYPE_CHECKING:
    from nats.aio.msg import Msg

# Short messages pass between the parts of a long one.
_PART_BYTES = 1 << 16
_LEAST_MAX_PAYLOAD = 128


class UnreachableError(ConnectionError):
    """No node listens, or this one has lost NATS."""


class AnswerTooLargeError(Exception):
    """The request was carried out, but its answer cannot come back."""


class Bus:
    def __init__(self, key: bytes, tasks: Tasks, largest: int) -> None:
        """`largest` is the most bytes that a message may have, whatever the NATS server's own limit."""
        try:
            from csms.cluster.nats_connection import NatsConnection
        except ImportError:
            raise UserError(
                "cluster.nats_url needs its driver: install this project with the extra [cluster]"
            ) from None
        self._nats, self._sealer, self._tasks = NatsConnection(), Sealer(key, largest), tasks
        # Installations that share a NATS server do not hear each other.
        self._prefix = "csms." + hashlib.sha256(b"subject " + key).hexdigest()[:10]
        self._inbox = f"_INBOX.{secrets.token_hex(11)}"
        self._awaited: dict[str, asyncio.Future[bytes]] = {}
        self._long_message = asyncio.Lock()

    @property
    def connected(self) -> bool:
        return self._nats.connected

    @contextlib.asynccontextmanager
    async def open(self, urls: str, on_reconnect: Callable[[], object], ca: Path | None = None) -> AsyncIterator[None]:
        """Stay connected within the block. `on_reconnect` is called after each outage."""
        async with self._nats.open(urls.split(","), ca, on_reconnect):
            if self._nats.max_payload < _LEAST_MAX_PAYLOAD:
                raise UserError(
                    f"cluster.nats_url: raise the NATS server's max_payload to {_LEAST_MAX_PAYLOAD} or more"
                )
            await self._nats.subscribe(f"{self._inbox}.*", self._receive_answer)
            yield

    async def listen(self, subject: str, handle: Callable[[Any], Awaitable[Any]]) -> None:
        """Handle each message in a task of its own. What `handle` returns is the answer to a request."""

        async def serve(text: bytes, reply: str) -> None:
            answer = await handle(orjson.loads(text))
            if reply:
                await self._answer(reply, answer)

        async def receive(message: "Msg") -> None:
            if text := self._sealer.unseal(subject, message.data):
                self._tasks.spawn(serve(text, message.reply), name="message from another node")

        await self._nats.subscribe(f"{self._prefix}.{subject}", receive)

    async def publish(self, subject: str, content: Any) -> None:
        """Tell the other nodes, if they can be reached."""
        if self.connected:
            with contextlib.suppress(UnreachableError):
                await self._send(f"{self._prefix}.{subject}", subject, self._sealer.encode(content))

    async def request(self, subject: str, content: Any, timeout: float) -> Any:
        """Raises UnreachableError, TooLargeError, AnswerTooLargeError or TimeoutError."""
        text, reply = self._sealer.encode(content), f"{self._inbox}.{secrets.token_hex(8)}"
        self._awaited[reply] = answered = asyncio.get_running_loop().create_future()
        # In a task of its own, since the client swallows a cancellation while it waits to write.
        sending = self._tasks.spawn(self._send_request(subject, text, reply), name="request to another node")
        try:
            async with asyncio.timeout(timeout):
                answers = orjson.loads(await answered)
        finally:
            sending.cancel()
            del self._awaited[reply]
        if not answers:
            raise AnswerTooLargeError
        return answers[0]

    async def _send_request(self, subject: str, text: bytes, reply: str) -> None:
        try:
            await self._send(f"{self._prefix}.{subject}", subject, text, reply)
        except UnreachableError:
            self._fail(reply)

    async def _answer(self, reply: str, answer: Any) -> None:
        try:
            text = self._sealer.encode([answer])
        except TooLargeError:
            text = b"[]"
        # Unlike a request, an answer may wait in the client's buffer until NATS is back.
        with contextlib.suppress(UnreachableError):
            await self._send(reply, _answer_to(reply), text)

    async def _receive_answer(self, message: "Msg") -> None:
        reply = message.subject
        if not message.data:  # NATS says that nobody listens
            self._fail(reply)
        elif (text := self._sealer.unseal(_answer_to(reply), message.data)) and self._is_awaited(reply):
            self._awaited[reply].set_result(text)

    def _fail(self, reply: str) -> None:
        if self._is_awaited(reply):
            self._awaited[reply].set_exception(UnreachableError())

    def _is_awaited(self, reply: str) -> bool:
        return reply in self._awaited and not self._awaited[reply].done()

    async def _send(self, subject: str, purpose: str, text: bytes, reply: str = "") -> None:
        part_bytes = min(self._nats.max_payload, _PART_BYTES)
        async with self._long_message if len(text) + OVERHEAD > part_bytes else contextlib.nullcontext():
            for part in self._sealer.seal(purpose, text, part_bytes):
                # A request must not wait in the client's buffer, to be carried out long after its sender gave up.
                if reply and not (self.connected and self._is_awaited(reply)):
                    raise UnreachableError
                if not await self._nats.publish(subject, part, reply):
                    raise UnreachableError
                await asyncio.sleep(0)


def _answer_to(reply: str) -> str:
    return f"answer {reply.rpartition('.')[2]}"
