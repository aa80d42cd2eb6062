"""Whose each token is, and the list of tokens that every member keeps a copy of."""

import asyncio
import contextlib
import secrets
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, Row, bindparam, func, or_, select

from chassis.clock import now
from chassis.database import Database, StorageError, Tx
from chassis.ownership import Person, Rows, keyed
from roaming.hub.messages import PAGE, Changes, GetChanges, Hello, Listing, Publish, Published, listing_key
from roaming.hub.tables import claims, epoch, listings, members
from roaming.hub.transfer import RejectedError

log = structlog.get_logger()

WATCH_SECONDS = 1.0
SUSPENDED = "Its entry is missing from the settings. Put it back and restart, or run `csms-hub remove`."
# An erasure writes beside the running hub.
_LOCK = "hub directory"
_EPOCH = select(epoch.c.name)
_CLAIMED = ("status", "expires_at", "granted_at", "mac_shaped")
_CLAIMS = (
    select(claims, members.c.mode, members.c.endpoint, members.c.suspended)
    .join(members, members.c.id == claims.c.member)
    .order_by(claims.c.id.desc())
)


def _holders(claimed: Sequence[Row[Any]]) -> dict[str, Row[Any]]:
    """Return the oldest claim on each key, with its member's mode and endpoint."""
    return {row.key: row for row in claimed}


def _is_listed(holder: Row[Any]) -> bool:
    return not holder.suspended and (holder.kind == "vehicle" or holder.mac_shaped or holder.mode == "whitelist")


async def _begin_epoch(tx: Tx) -> None:
    """Delete the withdrawals. Members no longer need them, since they drop what the new epoch does not name."""
    await tx.lock(_LOCK)
    await tx.execute(listings.delete().where(listings.c.withdrawn))
    await tx.execute(epoch.delete())
    await tx.execute(epoch.insert(), {"name": secrets.token_hex(8)})


class Directory:
    def __init__(self, db: Database, *, max_tokens: int, on_change: Callable[[], object]) -> None:
        self._db = db
        self._max_tokens = max_tokens
        self._on_change = on_change
        self._withdrawals = 0
        self.holder = db.lookup(self._find)
        self._by_key = db.by_key(_CLAIMS, claims.c.key)

    async def prepare(self, member_ids: Collection[str]) -> None:
        """Suspend the members that the settings lack, list those that are back, and begin an epoch."""
        known = await self._db.all(select(members))
        missing = [row.id for row in known if row.id not in member_ids]
        back = [row.id for row in known if row.suspended and row.id in member_ids]
        for member in missing:
            log.warning("a member is suspended", member=member, why=SUSPENDED)

        async def work(tx: Tx) -> None:
            await tx.execute(members.update().values(suspended=members.c.id.in_(missing)))
            await tx.execute(listings.delete().where(listings.c.member.in_(missing)))
            for member in back:
                await self._relist_all(tx, member)
            # Each start has members copy the list afresh, which also heals a database that was restored from a backup.
            await _begin_epoch(tx)

        await self._db.write(work)

    async def remove(self, member: str) -> None:
        """Forget a suspended member. Each of its cards goes to the next member that claims it."""
        await self._withdraw(claims.c.member == member)

        async def work(tx: Tx) -> None:
            await tx.execute(members.delete().where(members.c.id == member))
            await _begin_epoch(tx)

        await self._db.write(work)

    async def watch(self) -> None:
        """Announce the changes that `csms-hub erase` and `remove` make from another process, until cancelled."""
        known = None
        while True:
            with contextlib.suppress(StorageError):
                current = await self._db.scalar(_EPOCH)
                if known not in (None, current):
                    self._on_change()
                known = current
            await asyncio.sleep(WATCH_SECONDS)

    async def greet(self, member: str, hello: Hello) -> None:
        """Keep the member's mode. The round that it publishes next brings the list in line with it."""
        values = {"id": member, "mode": hello.mode, "endpoint": hello.endpoint, "connected_at": now()}
        await self._db.write(lambda tx: tx.upsert(members, values))

    async def knows(self, member: str) -> bool:
        """True also of a suspended member."""
        return await self._db.one(select(members.c.id).where(members.c.id == member)) is not None

    async def direct_endpoint(self, member: str) -> str | None:
        query = select(members.c.endpoint).where(
            members.c.id == member, members.c.mode == "direct", ~members.c.suspended
        )
        endpoint: str | None = await self._db.scalar(query)
        return endpoint

    async def publish(self, member: str, request: Publish) -> Published:
        published = await self._db.write(partial(self._store, member, request))
        if not published.superseded and request.round and request.last:
            await self._withdraw(
                claims.c.member == member,
                or_(claims.c.round < request.round, claims.c.round > request.round),
                select(members.c.round).where(members.c.id == member).scalar_subquery() == request.round,
            )
        return published

    async def changes(self, _member: str, request: GetChanges) -> Changes:
        # Read first: rows from a later epoch do no harm, since the member is then told to start again.
        current = await self._db.scalar(_EPOCH)
        cursor = request.cursor if request.epoch == current else 0
        query = select(listings).where(listings.c.position > cursor).order_by(listings.c.position).limit(PAGE)
        rows = await self._db.all(query)
        return Changes(
            epoch=current,
            cursor=rows[-1].position if rows else cursor,
            more=len(rows) == PAGE,
            listings=[
                Listing(
                    kind=row.kind,
                    digest=row.key.rpartition(":")[2],
                    home_operator_id=row.member,
                    status=row.status,
                    expires_at=row.expires_at,
                    granted_at=row.granted_at,
                    withdrawn=row.withdrawn,
                )
                for row in rows
            ],
        )

    async def erase_claims(self, tx: Tx, rows: Rows, _: Person) -> None:
        listed = await tx.one(select(listings).where(listings.c.key.in_([row.key for row in rows])))
        await self._withdraw_page([keyed(claims, rows)], tx)
        if listed:
            await _begin_epoch(tx)

    async def erase_listings(self, tx: Tx, _rows: Rows, _: Person) -> None:
        """These have no claim left, so they are withdrawals."""
        await _begin_epoch(tx)

    async def _find(self, keys: list[str]) -> dict[str, Row[Any]]:
        return _holders(await self._by_key(keys))

    async def _store(self, member: str, request: Publish, tx: Tx) -> Published:
        await tx.lock(_LOCK)
        known = await tx.one(select(members).where(members.c.id == member))
        if known is None:
            raise RejectedError("say hello first")
        current = request.round if request.round and request.first else known.round
        if request.round and request.round != current:
            return Published(superseded=True)
        entries = {listing_key(entry.kind, entry.digest, member): entry for entry in request.entries}
        earlier = await tx.all(select(claims.c.id, claims.c.key, claims.c.member).where(claims.c.key.in_(entries)))
        own = {row.key: row.id for row in earlier if row.member == member}
        kept = {
            key: {name: getattr(entry, name) for name in _CLAIMED} | {"round": current or ""}
            for key, entry in entries.items()
            if not entry.withdrawn
        }
        new = [{"key": k, "member": member, "kind": entries[k].kind} | v for k, v in kept.items() if k not in own]
        gone = [id for key, id in own.items() if key not in kept]
        total = known.tokens + len(new) - len(gone)
        if over_limit := len(new) if total > self._max_tokens else 0:
            # The rest still counts: a member at its limit must be able to block a card.
            log.error("a member is over limits.tokens, and its new tokens are not listed", member=member)
            total, new = total - len(new), []
        first = _holders(sorted(earlier, key=lambda row: row.id, reverse=True))
        if contested := [key for key in kept if key in first and first[key].member != member]:
            log.warning("a member listed cards that are another's", member=member, cards=len(contested))
        await tx.execute(claims.insert(), new)
        changed = [{"claim": own[key]} | values for key, values in kept.items() if key in own]
        await tx.execute(claims.update().where(claims.c.id == bindparam("claim")), changed)
        await tx.execute(claims.delete().where(claims.c.id.in_(gone)))
        await tx.execute(members.update().where(members.c.id == member).values(round=current, tokens=total))
        await self._relist(tx, entries)
        return Published(over_limit=over_limit, contested=contested)

    async def _withdraw(self, *where: ColumnElement[bool]) -> None:
        """Delete claims a page at a time, so that other members' writes get their turn."""
        while await self._db.write(partial(self._withdraw_page, where)) == PAGE:
            pass

    async def _withdraw_page(self, where: Sequence[ColumnElement[bool]], tx: Tx) -> int:
        await tx.lock(_LOCK)
        rows = await tx.all(select(claims.c.id, claims.c.key, claims.c.member).where(*where).limit(PAGE))
        await tx.execute(claims.delete().where(claims.c.id.in_([row.id for row in rows])))
        for member in {row.member for row in rows}:
            fewer = members.c.tokens - sum(row.member == member for row in rows)
            await tx.execute(members.update().where(members.c.id == member).values(tokens=fewer))
        await self._relist(tx, {row.key for row in rows})
        return len(rows)

    async def _relist_all(self, tx: Tx, member: str) -> None:
        page, after = select(claims.c.key, claims.c.member).order_by(claims.c.key).limit(PAGE), ""
        while rows := await tx.all(page.where(claims.c.key > after)):
            await self._relist(tx, [row.key for row in rows if row.member == member])
            after = rows[-1].key

    async def _relist(self, tx: Tx, keys: Collection[str]) -> None:
        """Bring the list in line with the claims. It holds whitelists, vehicles, and cards shaped like a MAC."""
        holders = _holders(await tx.all(_CLAIMS.where(claims.c.key.in_(keys))))
        listed = {row.key: row._asdict() for row in await tx.all(select(listings).where(listings.c.key.in_(keys)))}
        changes = []
        for key in keys:
            holder, old = holders.get(key), listed.get(key)
            if holder and _is_listed(holder):
                # Without a status, members must ask.
                decided = holder.mode == "whitelist"
                new = {"key": key, "member": holder.member, "kind": holder.kind, "granted_at": holder.granted_at}
                new["withdrawn"] = False
                new |= {name: getattr(holder, name) if decided else None for name in ("status", "expires_at")}
            elif old:
                new = old | {"status": None, "expires_at": None, "granted_at": None, "withdrawn": True}
            else:
                continue
            if old is None or old | new != old:
                changes.append(new)
        if changes:
            last = await tx.scalar(select(func.max(listings.c.position))) or 0
            await tx.upsert(listings, [row | {"position": last + n} for n, row in enumerate(changes, 1)])
            tx.after_commit(self._on_change)
            # They stay on the list, so a member that lists and withdraws ever new tokens would fill the disk.
            self._withdrawals += sum(row["withdrawn"] for row in changes)
            if self._withdrawals > self._max_tokens:
                self._withdrawals = 0
                await _begin_epoch(tx)
