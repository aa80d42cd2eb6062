"""The queue of work that must be done at a station. A job survives restarts, and waits for its station to connect."""

import asyncio
import contextlib
import math
import secrets
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import structlog
from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import Database, StorageError, Tx
from chassis.service import Backoff, Tasks
from csms.commands.outcome import CommandError
from csms.commands.priority import unasked
from csms.commands.tables import station_jobs
from csms.core.events import StationReady, StationsConnected
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.tables import stations

_POLL_SECONDS = 1
_AT_ONCE = 100
_SIGNAL = "station jobs"
_RETRY = Backoff(first=1, limit=900)
_LONG_WAIT = timedelta(days=1)

log = structlog.get_logger()
c = station_jobs.c


@dataclass(frozen=True, slots=True)
class Job:
    """`subject` tells a station's jobs of one kind apart. `failures` counts the failed runs in a row."""

    station_id: str
    kind: str
    subject: str
    failures: int


Work = Callable[[Job], Awaitable[datetime | None]]
"""Returns when to run the job again, or None if it is done. If it raises, the job is retried with a backoff."""


class _Kind(NamedTuple):
    work: Work
    offline: bool
    urgent: bool
    tries: float


class StationJobs:
    """Each node runs the jobs of the stations that it holds, so none needs a claim. A job may run twice."""

    def __init__(self, db: Database, events: Events, links: Links, tasks: Tasks, node: str) -> None:
        self._db, self._events, self._links, self._tasks, self._node = db, events, links, tasks, node
        self._kinds: dict[str, _Kind] = {}
        self._running: set[tuple[str, str, str]] = set()
        self._finished: set[tuple[str, str, str]] = set()
        self._look = asyncio.Event()
        events.on_signal(_SIGNAL, lambda _: self._look.set())
        events.after(StationReady, self._ready)
        events.during(StationsConnected, lambda tx, event: _retry_now(tx, event.ids))

    def register(
        self, kind: str, work: Work, *, offline: bool = False, urgent: bool = False, tries: float = math.inf
    ) -> None:
        """Add a kind of job. Its name is stored, so changing it takes a migration.

        An `offline` one does not wait for its station, and may be run by several nodes at once. An `urgent` one
        waits for no other. One that has failed `tries` times in a row waits a day, or until its station reconnects.
        """
        if kind in self._kinds:
            raise ValueError(f"The station job {kind!r} is registered twice.")
        self._kinds[kind] = _Kind(work, offline, urgent, tries)

    async def add(
        self, tx: Tx, station_ids: Iterable[str], kind: str, subject: str = "", at: datetime | None = None
    ) -> None:
        """Queue a job for now, or `at` a time. It replaces one that is waiting with the same kind and subject."""
        if await store_jobs(tx, station_ids, kind, subject, at) and at is None:
            tx.after_commit(lambda: self._events.signal(_SIGNAL, kind))

    async def cancel(self, tx: Tx, station_id: str, kind: str, *subjects: str) -> None:
        await tx.execute(
            station_jobs.delete().where(c.station_id == station_id, c.kind == kind, c.subject.in_(subjects))
        )

    async def run(self) -> None:
        while True:
            self._look.clear()
            with contextlib.suppress(StorageError):
                await self._start_due()
            # A storm of reconnects costs a few reads a second.
            await asyncio.sleep(0.02)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await self._look.wait()

    def _ready(self, event: StationReady) -> Coroutine[Any, Any, None] | None:
        self._look.set()
        return self._retry_after_boot(event.station.id) if event.again else None

    async def _retry_after_boot(self, station_id: str) -> None:
        with contextlib.suppress(StorageError):
            await self._db.write(lambda tx: _retry_now(tx, [station_id]))
        self._look.set()

    async def _start_due(self) -> None:
        offline = [name for name, kind in self._kinds.items() if kind.offline]
        urgent = [name for name, kind in self._kinds.items() if kind.urgent]
        ours = or_(stations.c.node == self._node, c.kind.in_(offline))
        due = select(station_jobs).join(stations, stations.c.id == c.station_id).where(c.due_at <= now(), ours)
        # One that finishes during the read may still be in its result, so it counts as running until the next.
        self._running -= self._finished
        self._finished.clear()
        for row in await self._db.all(due.order_by(c.kind.not_in(urgent), c.due_at).limit(5 * _AT_ONCE)):
            key, link = (row.station_id, row.kind, row.subject), self._links.get(row.station_id)
            ready = row.kind in offline or (link is not None and link.ready)
            room = 3 * _AT_ONCE if row.kind in urgent else _AT_ONCE
            if ready and key not in self._running and len(self._running) < room:
                self._running.add(key)
                self._tasks.spawn(self._run_one(Job(*key, row.failures), row.turn), name=f"station job {row.kind}")

    async def _run_one(self, job: Job, turn: str) -> None:
        this = c.station_id == job.station_id, c.kind == job.kind, c.subject == job.subject, c.turn == turn
        try:
            again, failures = await self._attempt(job)
            change = station_jobs.update().values(due_at=again, failures=failures) if again else station_jobs.delete()
            await self._db.write(lambda tx: tx.execute(change.where(*this)))
        except StorageError:
            await asyncio.sleep(5)
        finally:
            self._finished.add((job.station_id, job.kind, job.subject))
            self._look.set()

    async def _attempt(self, job: Job) -> tuple[datetime | None, int]:
        """Return when the job is due again, and its failures in a row."""
        try:
            with unasked():
                return await self._kinds[job.kind].work(job), 0
        except Exception as error:
            if not isinstance(error, CommandError | StorageError):
                log.exception("a station job failed and will be retried", kind=job.kind, station=job.station_id)
            failures = job.failures + 1
            wait = timedelta(seconds=_RETRY.delay(failures)) if failures < self._kinds[job.kind].tries else _LONG_WAIT
            return now() + wait, failures


async def store_jobs(
    tx: Tx, station_ids: Iterable[str], kind: str, subject: str = "", at: datetime | None = None
) -> bool:
    """Queue jobs where no server runs that could be told. Return whether there were any."""
    job = {"kind": kind, "subject": subject, "due_at": at or now(), "failures": 0, "turn": secrets.token_hex(6)}
    rows = [job | {"station_id": id} for id in sorted(set(station_ids))]
    await tx.upsert(station_jobs, rows)
    return bool(rows)


async def _retry_now(tx: Tx, ids: Iterable[str]) -> None:
    await tx.execute(station_jobs.update().where(c.station_id.in_(ids), c.failures > 0).values(due_at=now()))
