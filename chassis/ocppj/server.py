"""A listening port for WebSockets, and the owner of their tasks."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable

from websockets.frames import CloseCode
from websockets.http11 import Request

from chassis.ocppj.peer import CLOSE_SECONDS
from chassis.ocppj.socket import HANDSHAKE_SECONDS, Socket
from chassis.ocppj.transport import Wait
from chassis.service import BACKLOG, Tasks

Welcome = Callable[[Socket, Request], Awaitable[None]]


@contextlib.asynccontextmanager
async def serve(
    listener: socket.socket, welcome: Welcome, *, max_size: int, tls: ssl.SSLContext | None = None
) -> AsyncIterator[None]:
    """Offer each request to `welcome`. Leaving the block closes all connections, and waits for their farewells."""
    async with Tasks() as tasks:
        port = _Port(tasks, welcome, max_size)
        server = await port.loop.create_server(
            lambda: Socket(port),
            sock=listener,
            backlog=BACKLOG,
            ssl=tls,
            ssl_handshake_timeout=HANDSHAKE_SECONDS if tls else None,
            ssl_shutdown_timeout=CLOSE_SECONDS if tls else None,
        )
        try:
            yield
        finally:
            server.close()
            while port.sockets or len(tasks):
                await asyncio.gather(*(each.close(CloseCode.GOING_AWAY, "") for each in port.sockets))
                await tasks.wait()


class _Port:
    def __init__(self, tasks: Tasks, welcome: Welcome, max_size: int) -> None:
        self._tasks, self._welcome, self.max_size = tasks, welcome, max_size
        self.loop = asyncio.get_running_loop()
        self.sockets: set[Socket] = set()

    def spawn(self, work: Wait, /) -> None:
        self._tasks.spawn(work, name="WebSocket")

    async def welcome(self, socket: Socket, request: Request, /) -> None:
        try:
            await self._welcome(socket, request)
        except Exception:
            if socket.open:
                await socket.close(CloseCode.INTERNAL_ERROR, "")
            else:
                socket.refuse(500, "Try again later.\n")
            raise
