"""Reads that many callers ask for at once, answered by one query."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Mapping
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

# Bounds how long turning the rows into values holds up the event loop.
MAX_KEYS = 100


class Lookup(Generic[K, V]):
    """Finds a value by its key. Each answer comes from a query that began after the question: nothing is cached."""

    def __init__(self, find: Callable[[list[K]], Awaitable[Mapping[K, V]]]) -> None:
        self._find = find
        self._waiting: list[tuple[K, asyncio.Future[V | None]]] = []
        self._task: asyncio.Task[None] | None = None

    def __call__(self, key: K) -> asyncio.Future[V | None]:
        loop = asyncio.get_running_loop()
        waiter: asyncio.Future[V | None] = loop.create_future()
        self._waiting.append((key, waiter))
        if self._task is None:
            self._task = loop.create_task(self._drain(), name="database look-up")
        return waiter

    async def close(self) -> None:
        if self._task:
            await asyncio.shield(self._task)

    async def _drain(self) -> None:
        try:
            while asked := self._waiting[:MAX_KEYS]:
                del self._waiting[:MAX_KEYS]
                try:
                    found = await self._find(list({key for key, _ in asked}))
                except Exception as error:
                    for _, waiter in asked:
                        if not waiter.done():
                            waiter.set_exception(error)
                else:
                    for key, waiter in asked:
                        if not waiter.done():
                            waiter.set_result(found.get(key))
        finally:
            self._task = None
