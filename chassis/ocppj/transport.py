"""What a peer needs of a WebSocket."""

import asyncio
from collections.abc import Coroutine
from typing import Any, Protocol

Wait = Coroutine[Any, Any, None]
"""What a reader must await before it hands over the next message."""


class WebSocket(Protocol):
    @property
    def transport(self) -> asyncio.Transport: ...

    @property
    def open(self) -> bool: ...

    @property
    def paused(self) -> bool:
        """The other side has not read much of what was sent."""

    def send(self, data: bytes, /) -> bool:
        """Write a text message without waiting. False if the connection is no longer open."""

    async def drain(self) -> None:
        """Wait until it is no longer `paused`, or is lost."""

    async def close(self, code: int, reason: str, /) -> None: ...
