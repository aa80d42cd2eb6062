"""The limits on what one CPO may store with us. They count bytes, since one object may be a thousand times another."""

from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from typing import TypeVar

import orjson
from sqlalchemy import Table, func, select

from chassis.database import Database, Tx
from roaming.emsp.settings import LimitSettings
from roaming.emsp.tables import cdrs, locations, sessions, tariffs
from roaming.ocpi.models import Cdr, Location, Session, Tariff
from roaming.ocpi.partner import OBJECT_LIMIT, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.status import ListFullError, MalformedError
from roaming.quota import Quota

T = TypeVar("T")
Listed = Location | Tariff | Session | Cdr

_TABLES: dict[type[Listed], Table] = {Location: locations, Tariff: tariffs, Session: sessions, Cdr: cdrs}
# A new status or an end is taken even when the list is full.
_SMALL_CHANGE_BYTES = 256
_RETRY_SECONDS = 3600


class ListLimits:
    """Sessions and CDRs stay for good, so their limit is on what a day adds, as this node has seen it."""

    def __init__(self, db: Database, partners: Partners, settings: LimitSettings) -> None:
        self._db, self._partners, self._settings = db, partners, settings
        daily = Quota(settings.daily_mb << 20, _nothing_yet, timedelta(days=1))
        whole = {table: Quota(settings.list_mb << 20, partial(self._size, table)) for table in (locations, tariffs)}
        self._quotas = whole | {sessions: daily, cdrs: daily}

    async def write(self, partner: Partner, model: type[Listed], work: Callable[[Tx], Awaitable[T]]) -> T:
        """Run a transaction that calls `admit` for each such object before it stores it."""
        await self._quotas[_TABLES[model]].refresh(partner.id)
        return await self._db.write(work)

    async def put(self, partner: Partner, item: Listed, put: Callable[[Tx], Awaitable[T]]) -> T:
        """Store one object with `put`, if it fits."""

        async def work(tx: Tx) -> T:
            await self.admit(tx, partner, item)
            return await put(tx)

        return await self.write(partner, type(item), work)

    async def admit(self, tx: Tx, partner: Partner, item: Listed) -> None:
        """Count what an object adds, or raise ListFullError, or MalformedError for one that is too large."""
        table, size = _TABLES[type(item)], len(orjson.dumps(item.to_json()))
        if size > OBJECT_LIMIT:
            raise MalformedError(f"An object has at most {OBJECT_LIMIT >> 20} MiB")
        known = await tx.scalar(select(table.c.body).filter_by(cpo=item.party, id=item.id.upper()))
        growth = size - len(orjson.dumps(known)) if known else size
        is_small_change = bool(known) and growth <= _SMALL_CHANGE_BYTES
        if growth <= 0 or self._quotas[table].take(partner.id, growth, reserve=is_small_change):
            return
        if table is locations or table is tariffs:
            raise ListFullError(f"of {self._settings.list_mb} MiB of {table.name} (limits.list_mb)")
        # It is money, so the CPO must send it again.
        limit = f"of {self._settings.daily_mb} MiB of sessions and CDRs a day (limits.daily_mb)"
        raise ListFullError(limit, retry_after=_RETRY_SECONDS)

    async def _size(self, table: Table, partner_id: str) -> int:
        partner = self._partners.get(partner_id)
        theirs = table.c.cpo.in_(partner.parties if partner else ())
        return int(await self._db.scalar(select(func.sum(func.length(table.c.body))).where(theirs)) or 0)


async def _nothing_yet(partner_id: str) -> int:
    return 0
