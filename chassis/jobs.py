"""Periodic work that one node at a time does, on a schedule that survives a restart."""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import structlog
from sqlalchemy import Column, MetaData, Table, Text, select

from chassis.clock import now
from chassis.database import Database, StorageError, Tx, UtcDateTime
from chassis.ownership import declare
from chassis.service import Backoff, Tasks

LEASE = timedelta(seconds=20)
POLL_SECONDS = 5.0

log = structlog.get_logger()


def jobs_table(metadata: MetaData, name: str = "jobs") -> Table:
    return Table(
        name,
        metadata,
        Column("name", Text, primary_key=True),
        # When to run next or, while there is an owner, when its lease ends.
        Column("due_at", UtcDateTime, nullable=False),
        Column("owner", Text),
        info=declare(kept="One row for each job"),
    )


@dataclass(frozen=True, slots=True)
class _Job:
    name: str
    seconds: float
    work: Callable[[], Awaitable[object]]
    at_start: bool


class Jobs:
    def __init__(self, db: Database, table: Table) -> None:
        self._db = db
        self._table = table
        self._node = secrets.token_hex(8)
        self._added: asyncio.Queue[_Job] = asyncio.Queue()

    def every(
        self, name: str, seconds: float, work: Callable[[], Awaitable[object]], *, at_start: bool = False
    ) -> None:
        """Run `work` now if it never ran (or if `at_start`), then `seconds` after each run. A failed run is retried."""
        self._added.put_nowait(_Job(name, seconds, work, at_start))

    async def run(self) -> None:
        """Run the jobs until cancelled."""
        async with Tasks() as tasks:
            while True:
                job = await self._added.get()
                tasks.spawn(self._repeat(job), name=f"job {job.name}")

    async def _repeat(self, job: _Job) -> None:
        backoff = Backoff(first=min(1, job.seconds), limit=job.seconds)
        enrolled = False
        while True:
            try:
                if not enrolled:
                    await self._db.write(partial(self._enrol, job))
                    enrolled = True
                due_at = await self._db.scalar(select(self._table.c.due_at).where(self._table.c.name == job.name))
                if (wait := (due_at - now()).total_seconds()) > 0:
                    await asyncio.sleep(min(wait, job.seconds, POLL_SECONDS if self._db.shared else wait))
                elif await self._db.write(partial(self._claim, job)):
                    await self._run_once(job, backoff)
            except StorageError:
                await asyncio.sleep(1)

    async def _enrol(self, job: _Job, tx: Tx) -> None:
        c = self._table.c
        await tx.insert_new(self._table, {"name": job.name, "due_at": now()})
        row = self._table.update().where(c.name == job.name)
        if not self._db.shared:
            await tx.execute(row.where(c.owner.is_not(None)).values(due_at=now(), owner=None))
        # The interval may have been shortened since the last run.
        latest = now() + timedelta(seconds=0 if job.at_start else job.seconds)
        await tx.execute(row.where(c.owner.is_(None), c.due_at > latest).values(due_at=latest))

    async def _claim(self, job: _Job, tx: Tx) -> int:
        due = self._table.update().where(self._table.c.name == job.name, self._table.c.due_at <= now())
        return await tx.execute(due.values(due_at=now() + LEASE, owner=self._node))

    async def _run_once(self, job: _Job, backoff: Backoff) -> None:
        wait = 0.0
        work = asyncio.ensure_future(job.work())
        try:
            while not (await asyncio.wait([work], timeout=LEASE.total_seconds() / 4))[0]:
                if not await self._set(job, LEASE, self._node):
                    log.warning("a job lost its lease and was stopped", job=job.name)
                    return
            work.result()
            backoff.reset()
            wait = job.seconds
        except Exception:
            log.exception("a job failed and will be retried", job=job.name)
            wait = backoff.next()
        finally:
            work.cancel()
            await asyncio.wait([work])
            with contextlib.suppress(StorageError):
                await self._set(job, timedelta(seconds=wait), None)

    async def _set(self, job: _Job, due_in: timedelta, owner: str | None) -> int:
        ours = self._table.update().where(self._table.c.name == job.name, self._table.c.owner == self._node)
        return await self._db.write(lambda tx: tx.execute(ours.values(due_at=now() + due_in, owner=owner)))
