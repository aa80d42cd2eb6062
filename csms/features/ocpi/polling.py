"""Polls the eMSPs' tokens and vehicles, for what their pushes did not bring."""

import asyncio
import contextlib
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Protocol

import structlog
from sqlalchemy import Column, ColumnElement, delete, select

from chassis import clock
from chassis.database import Tx
from csms.features.ocpi.list_limits import Stored, list_full
from csms.features.ocpi.tables import partner_polls
from roaming.ocpi.client import PartnerError
from roaming.ocpi.models import Interface, Model
from roaming.ocpi.paging import EndlessError, IncompleteError
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.polls import Polls
from roaming.ocpi.status import ListFullError
from roaming.quota import Quota

log = structlog.get_logger()
# Some changes move no date, such as DO_NOT_ASK at an eMSP that follows the extension to the letter.
FULL_EVERY = timedelta(days=1)
# A list that is short of its count may have lost a page. But some counts are always too high.
SHORT_LIST_GRACE = timedelta(days=7)
# For the eMSP's clock, and for records that it dates some time before it lists them.
OVERLAP = timedelta(hours=1)
# Small, so that a charger's message never waits behind a whole page.
_BATCH = 100
# Pages may overlap, and hold objects that we skip.
_SPARE_OBJECTS = 1000


class PolledList(Protocol):
    quota: Quota

    @property
    def module(self) -> str: ...

    @property
    def model(self) -> type[Model]: ...

    @property
    def key(self) -> Column[Any]:
        """The first of its table's primary key. The table also has `partner` and `seen_at`."""

    async def store(self, tx: Tx, partner_id: str, items: Sequence[Any], received: datetime) -> Stored: ...

    async def poll_from(self, partner_id: str, since: datetime) -> datetime:
        """Return the date from which to ask, in order to learn of all changes since then."""

    async def drop(self, tx: Tx, which: Sequence[ColumnElement[bool]]) -> None:
        """The eMSP no longer lists these."""

    async def forget(self, tx: Tx, partner_id: str) -> None: ...


def as_received(stated: datetime, received: datetime) -> datetime:
    """A date in the future counts as the time of receipt, or its record could never be replaced."""
    # In whole seconds, since that may be all the precision that the next record has.
    return stated if stated <= received else received.replace(microsecond=0)


class Poller:
    def __init__(self, partners: Partners, lists: Sequence[PolledList]) -> None:
        self._partners = partners
        self._db = partners.db
        self._lists = lists
        self._polls = Polls(partners)
        partners.when_ready(self.poll)
        partners.when_extension_changed(self._poll_after_commit)
        partners.when_ended(self._forget)

    async def poll_all(self) -> None:
        """Begin a poll of each partner. None waits for another."""
        for partner in self._partners.all():
            self._partners.spawn(self.poll(partner), name=f"poll of {partner.id}")

    async def poll(self, partner: Partner, *, full: bool = False) -> None:
        offered = [each for each in self._lists if partner.offers(each.module, Interface.SENDER)]
        fetches = {each.module: partial(self._fetch, partner, each, full) for each in offered}
        await asyncio.gather(*(self._polls.run(partner, name, fetch, full=full) for name, fetch in fetches.items()))

    async def _poll_after_commit(self, tx: Tx, partner_id: str) -> None:
        if partner := self._partners.get(partner_id):
            tx.after_commit(lambda: self._partners.spawn(self.poll(partner), name=f"poll of {partner_id}"))

    async def _fetch(self, partner: Partner, polled: PolledList, full: bool) -> None:
        key, began = {"partner": partner.id, "module": polled.module}, clock.now()
        last = await self._db.one(select(partner_polls).filter_by(**key))
        last_full_at = last.full_at if last else began
        # A list that is reordered while we page through it can hide a record, so it must be missed twice.
        missed_since = began if full else last_full_at
        whole = full or last is None or began - last_full_at > FULL_EVERY
        try:
            await self._read(partner, polled, last.polled_at if last and not whole else None)
        except IncompleteError as error:
            log.warning("a list is incomplete", partner=partner.id, module=polled.module, why=str(error))
            missed_since = min(last_full_at, began - SHORT_LIST_GRACE)
        except ListFullError:
            if last and whole:
                # A block may stand in a part of the list that was not reached.
                with contextlib.suppress(PartnerError):
                    await self._read(partner, polled, last.polled_at)
            raise
        if whole:
            await self._drop_unseen(partner, polled, missed_since)

        async def finish(tx: Tx) -> None:
            if self._partners.get(partner.id) is partner:
                await tx.upsert(partner_polls, key | {"polled_at": began, "full_at": began if whole else last_full_at})

        await self._db.write(finish)

    async def _read(self, partner: Partner, polled: PolledList, changed_since: datetime | None) -> None:
        """Store a list's pages. One that is over the limit is read on for its blocks, and then raises ListFullError."""
        since = changed_since and await polled.poll_from(partner.id, changed_since - OVERLAP)
        longest, refused, asked = 2 * polled.quota.most + _SPARE_OBJECTS, 0, clock.now()
        try:
            async for page in partner.pages(polled.module, polled.model, since=since, item_limit=longest):
                for start in range(0, len(page), _BATCH):
                    await polled.quota.refresh(partner.id)
                    batch = page[start : start + _BATCH]
                    refused += await self._db.write(partial(self._store, partner, polled, batch, asked))
                # A page tells how things stood when we asked for it, however late it comes.
                asked = clock.now()
        except (EndlessError, IncompleteError):
            if not refused:
                raise
        if refused:
            raise list_full(polled.module, polled.quota)

    async def _store(self, partner: Partner, polled: PolledList, items: Sequence[Any], at: datetime, tx: Tx) -> int:
        """Return how many were refused."""
        if self._partners.get(partner.id) is not partner:
            return 0
        return (await polled.store(tx, partner.id, items, at)).refused

    async def _drop_unseen(self, partner: Partner, polled: PolledList, since: datetime) -> None:
        """There may be millions, so they are looked for outside the writer, and dropped a few at a time."""
        key, c = polled.key, polled.key.table.c
        # Joined with "", so that the database walks the primary key once, and does not sort the list for each batch.
        unseen = c.partner + "" == partner.id, c.seen_at < since
        keys = [""]
        while rows := await self._db.all(select(key).where(*unseen, key > keys[-1]).order_by(key).limit(_BATCH)):
            if self._partners.get(partner.id) is not partner:
                return
            keys = [row[0] for row in rows]
            await self._db.write(partial(polled.drop, which=(*unseen, key.in_(keys))))

    async def _forget(self, tx: Tx, partner_id: str) -> None:
        await tx.execute(delete(partner_polls).where(partner_polls.c.partner == partner_id))
        for each in self._lists:
            await each.forget(tx, partner_id)
