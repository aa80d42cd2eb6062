"""Serves an application on a socket, inside a process that does other work too."""

import asyncio
import contextlib
import socket
from collections.abc import AsyncIterator, Generator
from typing import Any

import uvicorn
from starlette.types import ASGIApp

from chassis.service import BACKLOG

GRACE_SECONDS = 3
# A proxy must be the one to close an idle connection, or it may send a request into one that we are closing, and answer
# 502. Caddy keeps one for 120 s, nginx and AWS's load balancer for 60, and Google's for 600.
IDLE_SECONDS = 620


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.serving = asyncio.Event()

    @contextlib.contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """Leave signals to the service, which has more to stop than this server."""
        yield

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.serving.set()


@contextlib.asynccontextmanager
async def serve(app: ASGIApp, listener: socket.socket, **options: Any) -> AsyncIterator[None]:
    """Serve within the block. On leaving it, requests under way get a short grace. `options` go to uvicorn."""
    config = uvicorn.Config(
        app,
        lifespan="off",
        ws="websockets-sansio",
        ws_max_size=64 << 10,
        ws_per_message_deflate=False,
        log_config=None,
        # Payment and callback URLs hold secrets.
        access_log=False,
        server_header=False,
        backlog=BACKLOG,
        timeout_keep_alive=IDLE_SECONDS,
        timeout_graceful_shutdown=GRACE_SECONDS,
        **options,
    )
    server = _Server(config)
    running = asyncio.create_task(server.serve([listener]), name="http")
    running.add_done_callback(lambda _: server.serving.set())
    try:
        await server.serving.wait()
        if running.done():
            running.result()
        yield
    finally:
        server.should_exit = True
        await running
        if cancelled := server.server_state.tasks:
            await asyncio.wait(cancelled, timeout=GRACE_SECONDS)
