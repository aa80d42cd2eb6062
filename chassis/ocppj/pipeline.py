"""A link between two of our services, which carries many stations' traffic."""

import contextlib

from websockets.asyncio.connection import Connection
from websockets.asyncio.server import broadcast
from websockets.exceptions import ConnectionClosed
from websockets.protocol import State

from chassis.ocppj.peer import Handler, Limits, Peer
from chassis.ocppj.version import Version

# Both ends have the same number of calls open, so neither has to stop reading results.
_LIMITS = Limits(window=1024, in_flight=1024, queued=10_000, rate=20_000, burst=200_000, one_station=False)


class Pipeline(Peer):
    """Speaks OCPP 1.6-J on a server's or a client's connection, but with many calls open at once."""

    __slots__ = ("_connection",)

    def __init__(self, connection: Connection, handler: Handler, *, call_timeout: float) -> None:
        super().__init__(_ClientWebSocket(connection), Version.V16, handler, call_timeout=call_timeout, limits=_LIMITS)
        self._connection = connection

    async def run(self) -> None:
        """Serve until the connection has closed and the handlers in flight have finished."""
        try:
            with contextlib.suppress(ConnectionClosed):
                while not self._closed:
                    if wait := self.receive(await self._connection.recv(decode=False)):
                        await wait
            await self.finish()
        finally:
            self.abandon()


class _ClientWebSocket:
    def __init__(self, connection: Connection) -> None:
        self._connection, self.transport = connection, connection.transport

    @property
    def open(self) -> bool:
        return self._connection.state is State.OPEN and not self.transport.is_closing()

    @property
    def paused(self) -> bool:
        return self._connection.paused

    def send(self, data: bytes, /) -> bool:
        if not self.open:
            return False
        # The library's one way to write without awaiting.
        broadcast((self._connection,), data, text=True)
        return True

    async def drain(self) -> None:
        with contextlib.suppress(OSError):
            await self._connection.drain()

    async def close(self, code: int, reason: str, /) -> None:
        await self._connection.close(code, reason)
