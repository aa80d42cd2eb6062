"""Whether this node can store what it is sent: the answer behind `GET /readyz`."""

import asyncio
import contextlib
import math
import shutil
import time
from collections.abc import Callable
from pathlib import Path

import structlog
from prometheus_client.core import GaugeMetricFamily, Metric
from sqlalchemy import text

from chassis.database import Database, StorageError, Tx
from chassis.outbox import Outbox
from chassis.service import Tasks

FRESH_SECONDS = 1.0
WAIT_SECONDS = 1.5
# One statement of an import may take this long.
LONG_STATEMENT_SECONDS = 30.0
# On a full disk, a small write still fits in a file's spare pages while others fail.
MIN_FREE_BYTES = 1 << 20
# A quota does not show in the free space. So any write that found no room counts, for this long.
NO_ROOM_SECONDS = 5.0
# PostgreSQL does not tell its free space. These rows outgrow `work_mem`, so it writes them to a temporary file.
_USE_DISK = text("SELECT count(*) FROM generate_series(length(set_config('work_mem', '64kB', true)), 10000)")

_DISK_FULL = "The database's disk is full."
_DISK_FAILS = "The database's disk is full or failing."
_READ_ONLY = "The database is read-only."
# Anybody may ask, and a driver's own words can hold an address or a path. So they go only to the log.
_CAUSES = {
    "disk is full": _DISK_FULL,
    "No space left": _DISK_FULL,
    "quota exceeded": _DISK_FULL,
    "disk I/O error": _DISK_FAILS,
    "read-only": _READ_ONLY,
    "readonly": _READ_ONLY,
    "is locked": "The database is locked.",
}

log = structlog.get_logger()


class Health:
    """Checks only when asked, and all who ask share one check."""

    def __init__(self, db: Database, outbox: Outbox, data_dir: Path, tasks: Tasks) -> None:
        self._stopping = False
        self.optional: dict[str, Callable[[], bool]] = {}
        """By name, whether a server that the node can work without is up."""
        self._db, self._outbox, self._data_dir, self._tasks = db, outbox, data_dir, tasks
        self._check: asyncio.Task[None] | None = None
        self._checked_at = -math.inf
        self._fault: str | None = None

    async def fault(self) -> str | None:
        """Say why the node is not ready, in words that a stranger may read. None if it is ready."""
        if self._stopping:
            return "This node is stopping."
        if time.monotonic() - self._checked_at < FRESH_SECONDS:
            return self._fault
        if self._check is None or self._check.done():
            self._check = self._tasks.spawn(self._run_check(), name="readiness check")
        done, _ = await asyncio.wait([self._check], timeout=WAIT_SECONDS)
        if done or self._writer_is_busy():
            return self._fault
        return self._fault or "The database does not answer, or is locked."

    def stop(self) -> None:
        self._stopping = True

    def down(self) -> list[str]:
        return [name for name, is_up in self.optional.items() if not is_up()]

    async def metrics(self) -> list[Metric]:
        ready = GaugeMetricFamily("csms_ready", "Whether /readyz gives 200", await self.fault() is None)
        servers = [
            GaugeMetricFamily(f"csms_{n}_up", f"Whether {n} is reached", up()) for n, up in self.optional.items()
        ]
        return [ready, *servers]

    def _writer_is_busy(self) -> bool:
        """Tell a queue that moves, as in an import or a storm of reconnects, from a database that hangs."""
        patience = LONG_STATEMENT_SECONDS if self._db.long_writes else WAIT_SECONDS
        return time.monotonic() - self._db.writer_answered_at < patience

    async def _run_check(self) -> None:
        fault = cause = await asyncio.to_thread(_file_fault, self._data_dir, self._db.file)
        if fault is None and (cause := self._recent_lack_of_room() or await self._try_writing()):
            fault = _for_strangers(cause)
        if fault != self._fault:
            if fault:
                log.error("this node is not ready", cause=cause)
            else:
                log.info("this node is ready again")
        self._fault, self._checked_at = fault, time.monotonic()

    def _recent_lack_of_room(self) -> str | None:
        failure = self._db.last_failed_write
        if failure is None or time.monotonic() - failure.at >= NO_ROOM_SECONDS:
            return None
        return failure.cause if _for_strangers(failure.cause) in (_DISK_FULL, _DISK_FAILS) else None

    async def _try_writing(self) -> str | None:
        try:
            await self._db.write(self._write)
        except StorageError as error:
            return str(error)
        return None

    async def _write(self, tx: Tx) -> None:
        await self._outbox.try_writing(tx)
        if tx.shared:
            await tx.scalar(_USE_DISK)
            await tx.execute(text("SET LOCAL work_mem TO DEFAULT"))


def _for_strangers(cause: str) -> str:
    known = (words for sign, words in _CAUSES.items() if sign in cause)
    return next(known, "The database cannot be reached, or refuses to write.")


def _file_fault(data_dir: Path, database: Path | None) -> str | None:
    # SQLite goes on writing to a file that was deleted.
    if database and not database.exists():
        return "The database's file is gone."
    if database and _is_full(database):
        return _DISK_FULL
    return "The data folder's disk is full." if _is_full(data_dir) else None


def _is_full(path: Path) -> bool:
    with contextlib.suppress(OSError):
        usage = shutil.disk_usage(path)
        # A volume of secrets, or of a network store, may state no size at all.
        return usage.free < MIN_FREE_BYTES <= usage.total
    return False
