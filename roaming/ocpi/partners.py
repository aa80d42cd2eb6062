"""The connected partners: stored in the database, mirrored in memory, and discovered in the background."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Coroutine, Mapping, Sequence
from datetime import datetime
from typing import Any

import structlog
from sqlalchemy import Row, select, update

from chassis import clock
from chassis.credentials import digest
from chassis.database import Database, StorageError, Tx
from chassis.errors import UserError
from chassis.ratelimit import RateLimit
from chassis.service import Backoff, Tasks
from roaming.ocpi.client import UnavailableError
from roaming.ocpi.discovery import Discovery, DiscoveryError, discover
from roaming.ocpi.extension import has_extension
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.pauses import Pause, PausedError
from roaming.ocpi.settings import PartnerSettings, Switches, repeated
from roaming.ocpi.status import Status
from roaming.ocpi.tables import PartnerTables

log = structlog.get_logger()
_REDISCOVER_SECONDS = 24 * 3600
_REFRESH_SECONDS = 1.0
_LOCK = "ocpi partners"
_DISCOVERY = "versions"
SUSPENDED = "Its entry is missing from the settings. Put it back and restart, or end the connection."


class PartyTakenError(UserError):
    """Two connections for one party would let one read the other's sessions and CDRs."""


class Partners:
    def __init__(
        self, db: Database, tables: PartnerTables, identity: Identity, switches: type[Switches] = Switches
    ) -> None:
        self.db = db
        self.tables = tables
        self.identity = identity
        self.switches = switches
        self._table = tables.partners
        self._connected: dict[str, Partner] = {}
        self._in_settings: set[str] = set()
        self._suspended: dict[str, Partner] = {}
        self._by_digest: dict[str, Partner] = {}
        self._revisions: dict[str, int] = {}
        self._tasks = Tasks()
        self._running = False
        self._discovering: dict[str, tuple[asyncio.Task[None], asyncio.Event]] = {}
        self._when_ready: list[Callable[[Partner], Awaitable[object]]] = []
        self._when_connected: list[Callable[[Tx, str], Awaitable[object]]] = []
        self._when_ended: list[Callable[[Tx, str], Awaitable[object]]] = []
        self._when_extension_changed: list[Callable[[Tx, str], Awaitable[object]]] = []
        self._rechecks: dict[str, asyncio.Task[object]] = {}
        self._recheck_rate = RateLimit("30/minute")
        self._row_by_digest = db.lookup(self._rows_by_digest)

    def all(self) -> list[Partner]:
        """On PostgreSQL, another node's change shows here within a second."""
        return list(self._connected.values())

    def get(self, partner_id: str) -> Partner | None:
        return self._connected.get(partner_id.upper())

    def suspended(self, partner_id: str) -> Partner | None:
        """A partner that was set up in the settings, and whose entry this node lacks.

        All that is stored of it stays, but this node neither calls it nor takes its word.
        """
        return self._suspended.get(partner_id.upper())

    def receivers(self) -> list[Partner]:
        """Those to queue changes for. A suspended one gets them when its entry is back."""
        return [*self._connected.values(), *self._suspended.values()]

    async def find(self, partner_id: str) -> Partner | None:
        """As `get`, but sure of a partner that another node has only just connected."""
        if self.db.shared and not self.get(partner_id):
            await self.refresh()
        return self.get(partner_id)

    def when_ready(self, work: Callable[[Partner], Awaitable[object]]) -> None:
        """Run `work` in the background whenever this node has read a partner's endpoints: at start, then daily."""
        self._when_ready.append(work)

    def when_connected(self, work: Callable[[Tx, str], Awaitable[object]]) -> None:
        """Run `work` in the transaction that stores a new partner."""
        self._when_connected.append(work)

    def when_ended(self, work: Callable[[Tx, str], Awaitable[object]]) -> None:
        """Run `work` in the transaction that ends a connection."""
        self._when_ended.append(work)

    def when_extension_changed(self, work: Callable[[Tx, str], Awaitable[object]]) -> None:
        """Run `work` in the transaction in which a partner that we knew gains or loses the Autocharge extension."""
        self._when_extension_changed.append(work)

    def spawn(self, work: Coroutine[Any, Any, object], *, name: str) -> asyncio.Task[object]:
        """Run `work` in the background, until the connections close at the latest."""
        return self._tasks.spawn(work, name=name)

    async def load(self, configured: Sequence[PartnerSettings]) -> None:
        """Bring the stored partners in line with the settings, and read them."""
        if fault := repeated(configured):
            raise UserError(fault)
        self._in_settings = {entry.party for entry in configured}
        their_tokens = {digest(entry.their_token) for entry in configured}

        async def work(tx: Tx) -> None:
            await tx.lock(_LOCK)
            stored = {row.id: row for row in await tx.all(select(self._table))}
            for missing in filter(self._lacks_entry, stored.values()):
                if not missing.token:
                    await self.change(tx, missing.id, settings_digest=None)
                elif missing.their_token_digest in their_tokens:
                    # Its entry now names another party. If its own returns, that counts as changed.
                    await self.change(tx, missing.id, their_token_digest=None, settings_digest="")
            changed = [e for e in configured if getattr(stored.get(e.party), "settings_digest", None) != _digest(e)]
            new_tokens = [entry for entry in changed if not _keeps_tokens(entry, stored.get(entry.party))]
            for entry in new_tokens:
                # First of all, since two entries may have swapped their tokens.
                await self.change(tx, entry.party, their_token_digest=None)
            for entry in configured:
                row = stored.get(entry.party)
                switches = (row.switches if row else {}) | self._set_in(entry)
                columns: dict[str, Any] = {"switches": switches, "settings_tokens_digest": _tokens_digest(entry)}
                if entry in new_tokens:
                    columns |= {"token": entry.token, "their_token_digest": digest(entry.their_token)}
                if entry in changed:
                    await self.connect(tx, [entry.party], _columns(entry, row) | columns, replace=True)
                elif any(getattr(row, name) != value for name, value in columns.items()):
                    await self.change(tx, entry.party, **columns)

        await self.db.write(work)
        await self.refresh()

    async def run(self) -> None:
        """Keep every partner's endpoints known. Cancel it to close all connections."""
        self._running = True
        try:
            for partner in self.all():
                self._begin_discovery(partner)
            while True:
                await asyncio.sleep(_REFRESH_SECONDS if self.db.shared else _REDISCOVER_SECONDS)
                with contextlib.suppress(StorageError):
                    await self.refresh()
        finally:
            self._running = False
            await self._tasks.close()
            await asyncio.gather(*(partner.client.close() for partner in self.receivers()))

    async def refresh(self) -> None:
        for row in await self.db.all(select(self._table)):
            self._follow(row)

    async def authenticate(self, digests: Sequence[str]) -> Partner | None:
        """The partner whose token has one of these hashes. A token that any node has ended is dead at once."""
        for candidate in digests:
            if self.db.shared:
                if not (row := await self._row_by_digest(candidate)):
                    continue
                self._follow(row)
            if partner := self._by_digest.get(candidate):
                if partner.discovery_error and partner.id in self._discovering:
                    self._discovering[partner.id][1].set()  # it is evidently back
                return partner
        return None

    async def connect(self, tx: Tx, parties: Sequence[str], columns: Mapping[str, Any], *, replace: bool) -> None:
        """Store a connection under its first party. With `replace`, that party's own earlier one gives way."""
        await tx.lock(_LOCK)
        partner_id, earlier = parties[0], None
        for row in await tx.all(select(self._table)):
            if row.id == partner_id:
                earlier = row
            if row.token and not (replace and row.id == partner_id) and (taken := set(parties) & set(row.parties)):
                raise PartyTakenError(f"{min(taken)} is already connected. End that connection first.")
        values = {"parties": list(parties), **columns}
        new = not (earlier and earlier.token)
        if new:
            values["connected_at"] = clock.now()
        if earlier:
            await self.change(tx, partner_id, **values)
        else:
            await tx.execute(self._table.insert(), {"id": partner_id, "switches": {}, "revision": 1} | values)
            await self._follow_after_commit(tx, partner_id)
        for work in self._when_connected if new else ():
            await work(tx, partner_id)

    async def change(self, tx: Tx, partner_id: str, **columns: Any) -> None:
        table = self._table
        before = await self.stored(tx, partner_id) if "endpoints" in columns else None
        changed = before and _lists_extension(before.endpoints) != _lists_extension(columns["endpoints"])
        if changed:
            columns["extension_changed_at"] = clock.now()
        await tx.execute(update(table).where(table.c.id == partner_id).values(revision=table.c.revision + 1, **columns))
        await self._follow_after_commit(tx, partner_id)
        # One whose endpoints are forgotten, for a new URL, may come back with the extension.
        if before and before.token and before.discovered_at and (changed or not columns["endpoints"]):
            for work in self._when_extension_changed:
                await work(tx, partner_id)

    async def end(self, tx: Tx, partner_id: str) -> None:
        # An entry that is still there must not undo this at the next start. One that is put back later connects anew.
        columns = {"settings_digest": None} if self.suspended(partner_id) else {}
        await self.change(
            tx, partner_id, token=None, their_token_digest=None, pauses=None, failed_polls=None, **columns
        )
        for work in self._when_ended:
            await work(tx, partner_id)

    async def stored(self, tx: Tx, partner_id: str) -> Row[Any] | None:
        """The partner's row, which no other node changes until the commit."""
        await tx.lock(_LOCK)
        return await tx.one(select(self._table).where(self._table.c.id == partner_id))

    async def rediscover(self, partner: Partner) -> None:
        """Read the partner's endpoints again and store them, or raise `DiscoveryError`."""
        token = partner.token
        try:
            found = await _discover(partner)
        except DiscoveryError as error:
            partner.discovery_error = str(error)
            raise
        partner.discovery_error = partner.client.error = None

        async def work(tx: Tx) -> None:
            if (row := await self.stored(tx, partner.id)) and row.token == token:
                await self.change(tx, partner.id, discovered_at=clock.now(), **found.columns())

        await self.db.write(work)

    def recheck(self, partner: Partner) -> asyncio.Task[object] | None:
        """Read the partner's endpoints again in the background, unless it has had us do so too often."""

        async def read() -> None:
            with contextlib.suppress(DiscoveryError, StorageError):
                await self.rediscover(partner)

        task = self._rechecks.get(partner.id)
        if task is None or task.done():
            if not self._recheck_rate.allow(partner.id):
                return None
            task = self._rechecks[partner.id] = self.spawn(read(), name=f"discovery of {partner.id}")
        return task

    async def note_poll(self, partner: Partner, module: str, error: str | None) -> None:
        """Keep why a poll failed, for every node to show until one succeeds."""

        async def work(tx: Tx) -> None:
            if (row := await self.stored(tx, partner.id)) and row.token:
                failed, now = dict(row.failed_polls or {}), clock.timestamp(clock.now())
                earlier = failed.pop(module, None)
                if error:
                    failed[module] = {"since": earlier["since"] if earlier else now, "at": now, "error": error}
                if error or earlier:
                    await self.change(tx, partner.id, failed_polls=failed)

        # Another node's failure may not have reached us yet.
        if error or module in partner.failed_polls or self.db.shared:
            await self.db.write(work)

    async def lift_pauses(self, partner: Partner) -> None:
        partner.pauses.lift()
        await self.db.write(lambda tx: self.change(tx, partner.id, pauses=None))

    def _store_pause(self, partner: Partner, pause: Pause) -> None:
        async def work(tx: Tx) -> None:
            if (row := await self.stored(tx, partner.id)) and row.token and partner.pauses.get(pause.requests):
                stored = row.pauses or {}
                ends = [datetime.fromisoformat(stored[pause.requests])] if pause.requests in stored else []
                until = clock.timestamp(max([pause.until, *ends]), "microseconds")
                await self.change(tx, partner.id, pauses=stored | {pause.requests: until})

        async def store() -> None:
            with contextlib.suppress(StorageError):
                await self.db.write(work)

        log.warning("a partner asks us to wait", partner=partner.id, requests=pause.requests, until=str(pause.until))
        self.spawn(store(), name=f"pause of {partner.id}")

    def _lacks_entry(self, row: Row[Any]) -> bool:
        return row.settings_digest is not None and row.id not in self._in_settings

    def _set_in(self, entry: PartnerSettings) -> dict[str, Any]:
        return entry.model_dump(mode="json", include=entry.model_fields_set & self.switches.model_fields.keys())

    async def _rows_by_digest(self, digests: list[str]) -> dict[str, Row[Any]]:
        rows = await self.db.all(select(self._table).where(self._table.c.their_token_digest.in_(digests)))
        return {row.their_token_digest: row for row in rows}

    async def _follow_after_commit(self, tx: Tx, partner_id: str) -> None:
        if row := await tx.one(select(self._table).where(self._table.c.id == partner_id)):
            tx.after_commit(lambda: self._follow(row))

    def _follow(self, row: Row[Any]) -> None:
        # A read that began before a write may end after it.
        if row.revision <= self._revisions.get(row.id, 0):
            return
        self._revisions[row.id] = row.revision
        group = self._suspended if self._lacks_entry(row) else self._connected
        if row.token and row.id in group:
            group[row.id].follow(row)
        else:
            self._drop(row.id)
            if row.token:
                group[row.id] = partner = Partner(row, self.identity, self._store_pause)
                if group is self._connected:
                    self._begin_discovery(partner)
                else:
                    log.warning("a partner is suspended", partner=row.id, why=SUSPENDED)
        self._by_digest = {each.their_token_digest: each for each in self.receivers()}

    def _drop(self, partner_id: str) -> None:
        if partner := self._connected.pop(partner_id, None) or self._suspended.pop(partner_id, None):
            if discovering := self._discovering.pop(partner_id, None):
                discovering[0].cancel()
            self._tasks.spawn(partner.client.close(), name=f"closing {partner_id}")

    def _begin_discovery(self, partner: Partner) -> None:
        if self._running:
            wake = asyncio.Event()
            task = self._tasks.spawn(self._keep_discovered(partner, wake), name=f"discovery of {partner.id}")
            self._discovering[partner.id] = task, wake

    async def _keep_discovered(self, partner: Partner, wake: asyncio.Event) -> None:
        backoff = Backoff()
        while True:
            wake.clear()
            try:
                await self.rediscover(partner)
            except (DiscoveryError, StorageError) as error:
                (log.debug if backoff.failures else log.warning)("discovery failed", partner=partner.id, why=str(error))
                pause = partner.pauses.get(_DISCOVERY)
                # No longer than the usual wait, in case the operator lifts the pause. Nothing is sent meanwhile.
                delay = min(backoff.next(), (pause.until - clock.now()).total_seconds()) if pause else backoff.next()
                # The least wait, however often the partner calls us meanwhile.
                await asyncio.sleep(0.1 * min(backoff.failures, 10))
            else:
                log.info("partner discovered", partner=partner.id, endpoints=len(partner.endpoints))
                backoff.reset()
                delay = _REDISCOVER_SECONDS
                wake.clear()
                for work in self._when_ready:
                    self._tasks.spawn(_run(work, partner), name=f"first contact with {partner.id}")
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(delay):
                    await wake.wait()


async def _discover(partner: Partner) -> Discovery:
    try:
        partner.pauses.check(_DISCOVERY)
        try:
            return await discover(partner.versions_url, partner.token)
        except DiscoveryError as error:
            if isinstance(error.cause, UnavailableError):
                partner.pauses.note(_DISCOVERY, error.cause)
            raise
    except PausedError as error:
        raise DiscoveryError(Status.CLIENT_API_UNUSABLE, f"Cannot read {partner.versions_url}: {error}") from None


def _lists_extension(endpoints: Sequence[Mapping[str, Any]]) -> bool:
    return has_extension(endpoint["identifier"] for endpoint in endpoints)


async def _run(work: Callable[[Partner], Awaitable[object]], partner: Partner) -> None:
    await work(partner)


def _digest(entry: PartnerSettings) -> str:
    return digest(" ".join((entry.versions_url, entry.token, entry.their_token)))


def _tokens_digest(entry: PartnerSettings) -> str:
    return digest(f"{entry.token} {entry.their_token}")


def _keeps_tokens(entry: PartnerSettings, row: Row[Any] | None) -> bool:
    """The stored tokens may have been rotated, and then those of the entry open nothing."""
    return bool(row and row.their_token_digest and row.settings_tokens_digest == _tokens_digest(entry))


def _columns(entry: PartnerSettings, row: Row[Any] | None) -> dict[str, Any]:
    columns: dict[str, Any] = {
        "name": row.name if row else entry.party,
        "versions_url": entry.versions_url,
        "settings_digest": _digest(entry),
    }
    if row is None or row.versions_url != entry.versions_url:
        columns |= {"endpoints": [], "plain_token": False, "discovered_at": None}
    return columns
