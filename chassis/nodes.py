"""The nodes that use a PostgreSQL database. Each stores a heartbeat, and none starts beside one that it would harm.

A row, unlike a session's lock, lasts through a failover and works behind a pool of connections.
"""

import asyncio
import contextlib
import hmac
import math
import os
import signal
import socket
from collections import deque
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import structlog
from sqlalchemy import Boolean, Column, Double, Integer, MetaData, Row, Table, Text, false, func, select, tuple_

from chassis import keys
from chassis.database import Database, StorageError, Tx, UtcDateTime
from chassis.errors import UserError
from chassis.ownership import declare
from chassis.service import Tasks
from chassis.settings import HttpSettings, StorageSettings

TIMEOUT = 20
_FEWEST_HEARTBEATS = 5
# A node that starts learns within this time that another is alive, however long the timeout.
_LONGEST_PAUSE_SECONDS = 2
_WATCH_SECONDS = 0.25

log = structlog.get_logger()


def nodes_table(metadata: MetaData, name: str = "nodes") -> Table:
    return Table(
        name,
        metadata,
        Column("id", Text, primary_key=True),
        Column("host", Text, nullable=False),
        Column("started_at", UtcDateTime, nullable=False),
        Column("heard_at", UtcDateTime, nullable=False),
        Column("timeout", Double, nullable=False, server_default=str(TIMEOUT)),
        Column("alone", Boolean, nullable=False, server_default=false()),
        Column("key_fingerprint", Text),
        Column("pid_namespace", Text),
        Column("pid", Integer),
        info=declare(kept="While the node is alive"),
    )


def api_key_fingerprint(api_key: str, secret: bytes) -> str:
    """`secret` is a key that all nodes have and the database has not, so that no guess can be tested against this."""
    return hmac.digest(secret, b"API key " + api_key.encode(), "sha256").hex()


@dataclass(frozen=True, slots=True)
class Terms:
    """On which a node shares its database. `advice` is for when it, or another, must be `alone`."""

    alone: bool = False
    advice: str = "Stop it first"
    key_fingerprint: str | None = None
    timeout: float = TIMEOUT
    """The seconds of silence after which it counts as dead."""

    def objection_to(self, other: Row[Any]) -> str | None:
        if self.alone or other.alone:
            return f"another server, on {other.host}, is using this database. {self.advice}"
        if other.key_fingerprint not in (None, self.key_fingerprint):
            return (
                f"this node's API key (http.api_key, or else keys/api.key) differs from that of the node on "
                f"{other.host}. Copy that node's key. To replace the key, stop all nodes, change it on each, "
                "and start them again"
            )
        return None


class Membership:
    """All times are the database's, so the nodes' own clocks do not matter."""

    def __init__(self, db: Database, table: Table, node: str, terms: Terms) -> None:
        self._db, self._table, self._node, self._terms = db, table, node, terms
        self._ousted: UserError | None = None

    @contextlib.asynccontextmanager
    async def held(self) -> AsyncIterator[None]:
        """Be a member within the block, or raise UserError. On SQLite, `only_server` does this job."""
        if not self._db.shared:
            yield
            return
        await self._join()
        try:
            async with Tasks() as tasks:
                tasks.spawn(self._run(), name="membership")
                yield
        finally:
            with contextlib.suppress(StorageError):
                await self._db.write(partial(self._remove, ids=[self._node]))
        if self._ousted:
            raise self._ousted

    async def clean_up(self, tx: Tx) -> None:
        """A hook: release what is held by nodes that are no longer members."""

    async def taken_for_dead(self) -> None:
        """A hook: the others have released what this node held."""

    def database_returned(self) -> None:
        """A hook: the database was out of reach, and is back."""

    async def _join(self) -> None:
        while in_the_way := await self._db.write(self._try_to_join):
            if other := await _first_alive(self._db, self._table, in_the_way):
                raise UserError(self._terms.objection_to(other))

    async def _try_to_join(self, tx: Tx) -> list[Row[Any]]:
        """Join, or change nothing and return the nodes that are in the way."""
        table, terms = self._table, self._terms
        await tx.lock(table.name)
        others = await tx.all(select(table).where(table.c.id != self._node))
        dead = [other.id for other in others if _has_exited(other)]
        if in_the_way := [other for other in others if other.id not in dead and terms.objection_to(other)]:
            return in_the_way
        process = {"host": socket.gethostname(), "pid_namespace": _pid_namespace(), "pid": os.getpid()}
        agreed = {"alone": terms.alone, "key_fingerprint": terms.key_fingerprint, "timeout": terms.timeout}
        times = dict.fromkeys(("started_at", "heard_at"), func.clock_timestamp())
        await tx.insert_new(table, {"id": self._node} | process | agreed | times)
        await self._remove(tx, dead)
        return []

    async def _run(self) -> None:
        """Silence is counted in our own heartbeats, so a database that is down or slow makes no node look dead."""
        timeout = self._terms.timeout
        per_timeout = max(_FEWEST_HEARTBEATS, math.ceil(timeout / _LONGEST_PAUSE_SECONDS))
        beats: deque[datetime] = deque(maxlen=per_timeout + 1)
        failed = dropped = False
        while not self._ousted:
            await asyncio.sleep(timeout / per_timeout)
            try:
                if beat := await self._db.write(self._heartbeat):
                    beats.append(beat)
                # A join that seemed to fail may have been stored.
                if dropped := dropped or not beat:
                    await self._rejoin()
                    dropped = False
                if failed:
                    failed = False
                    self.database_returned()
                if len(beats) == beats.maxlen and not self._terms.alone:
                    await self._db.write(partial(self._remove_dead, silent_since=beats[0]))
            except StorageError:
                failed = True
                beats.clear()

    async def _heartbeat(self, tx: Tx) -> datetime | None:
        """Return the time, or None if this node has been taken for dead."""
        c = self._table.c
        ours = self._table.update().where(c.id == self._node).values(heard_at=func.clock_timestamp())
        at: datetime | None = await tx.scalar(ours.returning(c.heard_at))
        return at

    async def _rejoin(self) -> None:
        log.warning("another node took this one for dead")
        try:
            await self._join()
        except UserError as error:
            self._ousted = error
            signal.raise_signal(signal.SIGTERM)
        else:
            await self.taken_for_dead()

    async def _remove_dead(self, tx: Tx, silent_since: datetime) -> None:
        silent = self._table.delete().where(self._table.c.heard_at < silent_since)
        if dead := await tx.all(silent.returning(self._table.c.host)):
            log.warning("a node is gone", hosts=[row.host for row in dead])
            await self.clean_up(tx)

    async def _remove(self, tx: Tx, ids: Sequence[str]) -> None:
        await tx.execute(self._table.delete().where(self._table.c.id.in_(ids)))
        await self.clean_up(tx)


async def load_api_key(db: Database, table: Table, http: HttpSettings, storage: StorageSettings) -> str:
    """Return the API key. A missing one is not made while another node runs, since it would differ from that node's."""
    path = storage.key_path("api")
    if db.shared and not http.api_key and not await asyncio.to_thread(path.exists):
        other = await _first_alive(db, table, [row for row in await db.all(select(table)) if not _has_exited(row)])
        # That node may share the folder, and have just made the key.
        if other and not await asyncio.to_thread(path.exists):
            raise UserError(
                f"the key file {path} is missing, and the node on {other.host} runs with an API key. "
                "Copy that node's api.key, or set the same http.api_key"
            )
    return await asyncio.to_thread(keys.api_key, http, storage)


async def forget_nodes(table: Table, tx: Tx) -> None:
    """After a restore: the nodes in a backup never used the new database."""
    await tx.execute(table.delete())


async def _first_alive(db: Database, table: Table, watched: Sequence[Row[Any]]) -> Row[Any] | None:
    """Return the first of these nodes to store a heartbeat. Those that stay silent have crashed, and are removed.

    They must be watched, since an old heartbeat proves nothing after a failover.
    """
    for other in watched:
        log.info("waiting to see whether another node still runs", host=other.host, seconds=other.timeout)
    c, waited = table.c, 0.0
    heard_at = {other.id: other.heard_at for other in watched}
    while heard_at and (rows := await db.all(select(table).where(c.id.in_(list(heard_at))))):
        if alive := [row for row in rows if row.heard_at != heard_at[row.id]]:
            return alive[0]
        if waited >= max(row.timeout for row in rows):
            unchanged = table.delete().where(tuple_(c.id, c.heard_at).in_(list(heard_at.items())))
            await db.write(partial(Tx.execute, statement=unchanged))
        else:
            await asyncio.sleep(_WATCH_SECONDS)
            waited += _WATCH_SECONDS
    return None


def _has_exited(node: Row[Any]) -> bool:
    """Spares a restart on the same machine the wait."""
    if node.pid_namespace and node.pid_namespace == _pid_namespace():
        try:
            os.kill(node.pid, 0)  # sends nothing
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False


@cache
def _pid_namespace() -> str | None:
    """Name the processes whose ids mean the same as ours: this container, until its machine restarts. Linux only."""
    with contextlib.suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {Path('/proc/self/ns/pid').readlink()}"
    return None
