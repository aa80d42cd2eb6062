"""Group commit: whatever queued during the last commit goes into the next, so no write waits for a timer."""

import asyncio
import contextvars
import sqlite3
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import structlog
from sqlalchemy import event
from sqlalchemy.exc import DBAPIError, OperationalError, SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncEngine

from chassis.database.engines import cause
from chassis.database.sqlite_driver import EagerConnection, Step
from chassis.database.transaction import StorageError, Tx

log = structlog.get_logger()

# These bound how long an urgent write can find the writer busy. They also pace a flood: its senders wait for their
# answers, so the event loop gets one commit's worth of new messages at a time.
MAX_UNITS = 8
MAX_ITEMS = 200
_CONTENTION = ("40001", "40P01")  # PostgreSQL chose this transaction to break a deadlock

BatchWork = Callable[[Tx, list[Any]], Awaitable[Sequence[Any] | None]]
Script = Callable[[list[Any]], Sequence[Step]]


class Failure(NamedTuple):
    """`at` is by `time.monotonic`."""

    at: float
    cause: str


@dataclass(slots=True)
class _Unit:
    """Work on a list of items, each of which has somebody waiting for it."""

    work: BatchWork
    items: list[Any]
    waiters: list[asyncio.Future[Any]]
    retries: int = 3

    def finish(self, outcome: Sequence[Any] | BaseException | None) -> None:
        for index, waiter in enumerate(self.waiters):
            if waiter.done():
                continue
            if isinstance(outcome, BaseException):
                waiter.set_exception(outcome)
            else:
                waiter.set_result(None if outcome is None else outcome[index])

    def take(self, count: int) -> "_Unit":
        """Split off the first items."""
        first = _Unit(self.work, self.items[:count], self.waiters[:count])
        del self.items[:count], self.waiters[:count]
        return first

    def halves(self) -> list["_Unit"]:
        middle = len(self.items) // 2
        parts = (slice(middle), slice(middle, None))
        return [_Unit(self.work, self.items[part], self.waiters[part]) for part in parts]


class _SpoiltError(Exception):
    """One unit failed, and the transaction must be rolled back."""

    def __init__(self, index: int, error: Exception) -> None:
        self.index, self.error = index, error


async def _run_single(tx: Tx, works: list[Callable[[Tx], Awaitable[Any]]]) -> list[Any]:
    return [await works[0](tx)]


class Writer:
    def __init__(self, engine: AsyncEngine) -> None:
        self._engine, self._loop = engine, asyncio.get_running_loop()
        self.last_failure: Failure | None = None
        self._batches: dict[BatchWork, _Unit] = {}
        self._units: list[_Unit] = []
        self._task: asyncio.Task[None] | None = None
        self._closed = False
        self._scripts: dict[BatchWork, Script] = {}
        self._sqlite: EagerConnection | None = None
        if engine.dialect.name == "sqlite":
            event.listen(engine.sync_engine, "connect", self._note_connection)

    def add_script(self, work: BatchWork, script: Script) -> None:
        """Say which SQLite statements do all that `work` does for some items."""
        self._scripts[work] = script

    def submit(self, work: Callable[[Tx], Awaitable[Any]]) -> asyncio.Future[Any]:
        if asyncio.current_task() is self._task:
            raise RuntimeError("a write inside a write would wait for itself; use the transaction that you have")
        waiter = self._waiter()
        self._units.append(_Unit(_run_single, [work], [waiter]))
        return waiter

    def submit_item(self, work: BatchWork, item: Any) -> asyncio.Future[Any]:
        waiter = self._waiter()
        if batch := self._batches.get(work):
            batch.items.append(item)
            batch.waiters.append(waiter)
        else:
            self._batches[work] = _Unit(work, [item], [waiter])
        return waiter

    async def close(self) -> None:
        """Commit what is queued, and take no more."""
        self._closed = True
        if self._task:
            await asyncio.shield(self._task)

    def _waiter(self) -> asyncio.Future[Any]:
        if self._closed:
            raise StorageError("the database is closed")
        if self._task is None:
            self._task = self._loop.create_task(self._drain(), name="database writer", context=contextvars.Context())
        return self._loop.create_future()

    async def _drain(self) -> None:
        try:
            while self._batches or self._units:
                group = [*(batch.take(MAX_ITEMS) for batch in self._batches.values()), *self._units[:MAX_UNITS]]
                self._batches = {work: batch for work, batch in self._batches.items() if batch.items}
                del self._units[:MAX_UNITS]
                if not await self._commit_directly(group):
                    await self._settle(group)
        finally:
            self._task = None

    def _note_connection(self, connection: Any, _: object) -> None:
        self._sqlite = connection.driver_connection

    async def _commit_directly(self, group: list[_Unit]) -> bool:
        """Work that reads nothing takes one trip to SQLite's thread, with its commit. False if the group is left."""
        if not (self._sqlite and all(unit.work in self._scripts for unit in group)):
            return False
        try:
            await self._sqlite.transact([step for unit in group for step in self._scripts[unit.work](unit.items)])
        except sqlite3.OperationalError as error:
            self._fail(group, error)
        except Exception:  # nothing was stored, and the usual way finds whose fault it is
            return False
        else:
            for unit in group:
                unit.finish(None)
        return True

    async def _settle(self, group: list[_Unit]) -> None:
        """Commit the group, leaving out only what fails by its own fault."""
        reconnected = False
        while group:
            try:
                await self._commit(group)
                return
            except _SpoiltError as spoilt:
                unit, error = group[spoilt.index], spoilt.error
                if getattr(getattr(error, "orig", None), "sqlstate", None) in _CONTENTION and unit.retries:
                    unit.retries -= 1
                    for each in group:  # alone, each holds fewer locks
                        await self._settle([each])
                    return
                if _is_disconnect(error) and not reconnected:  # before the commit, so nothing was stored
                    reconnected = True
                    continue
                if _is_outage(error):
                    self._fail(group, error)
                    return
                if len(unit.items) > 1:
                    group[spoilt.index : spoilt.index + 1] = unit.halves()
                elif isinstance(error, SQLAlchemyError):
                    self._fail([group.pop(spoilt.index)], error)
                else:
                    group.pop(spoilt.index).finish(error)
            except Exception as error:  # connecting, beginning or committing: drivers raise errors of their own
                self._fail(group, error)
                return

    async def _commit(self, group: list[_Unit]) -> None:
        outcomes: list[Sequence[Any] | Exception | None] = []
        callbacks: list[Callable[[], object]] = []
        async with self._engine.begin() as connection:
            for index, unit in enumerate(group):
                tx = Tx(connection)
                try:
                    outcomes.append(await unit.work(tx, unit.items))
                    callbacks += tx.callbacks
                except Exception as error:
                    if tx.wrote or len(unit.items) > 1 or isinstance(error, SQLAlchemyError | OSError):
                        raise _SpoiltError(index, error) from None
                    outcomes.append(error)
        for callback in callbacks:
            try:
                callback()
            except Exception:
                log.exception("a step after a commit failed")
        for unit, outcome in zip(group, outcomes, strict=True):
            unit.finish(outcome)

    def _fail(self, group: list[_Unit], error: Exception) -> None:
        self.last_failure = Failure(time.monotonic(), cause(error))
        log.error("the database could not store a change", cause=cause(error), writes=len(group))
        for unit in group:
            unit.finish(StorageError(f"the database could not store the change: {cause(error)}"))


def _is_outage(error: Exception) -> bool:
    """Whether the database itself is in trouble (full, locked, gone), so that no other write would do better."""
    if isinstance(error, OperationalError):
        return getattr(error.orig, "sqlite_errorname", None) != "SQLITE_ERROR"  # that one is a wrong statement
    return isinstance(error, OSError) or _is_disconnect(error)


def _is_disconnect(error: Exception) -> bool:
    return isinstance(error, DBAPIError) and error.connection_invalidated
