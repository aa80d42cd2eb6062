"""Fetching from the CPOs what their pushes did not bring."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import structlog
from sqlalchemy import Table, delete, select

from chassis import clock
from chassis.database import Database, Tx
from chassis.ratelimit import RateLimit
from roaming.emsp.billing import Billing
from roaming.emsp.list_limits import Listed, ListLimits
from roaming.emsp.locations import put_location, put_tariff
from roaming.emsp.tables import locations, pulls, tariffs
from roaming.ocpi.client import PartnerError
from roaming.ocpi.models import Cdr, Interface, Location, Session, Tariff
from roaming.ocpi.paging import IncompleteError
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.polls import Polls
from roaming.ocpi.status import ListFullError, MalformedError

log = structlog.get_logger()
# For the CPO's clock, and for objects that it dates some time before it lists them.
OVERLAP = timedelta(hours=2)
# OCPI lists sessions only from a given date.
FIRST_SESSIONS = timedelta(days=30)
ON_DEMAND_SECONDS = 5


@dataclass(frozen=True)
class _Module:
    name: str
    model: type[Listed]
    put: Callable[[Tx, Any], Awaitable[object]]
    # Set if a full pull replaces what we knew.
    replaces: Table | None = None


class Puller:
    def __init__(self, db: Database, partners: Partners, limits: ListLimits, billing: Billing) -> None:
        self._limits = limits
        self._db = db
        self._partners = partners
        self._polls = Polls(partners)
        self._on_demand = RateLimit("30/minute")
        self._sessions = _Module("sessions", Session, billing.put_session)
        self._modules = (
            _Module("locations", Location, put_location, locations),
            _Module("tariffs", Tariff, put_tariff, tariffs),
            self._sessions,
            _Module("cdrs", Cdr, billing.add_cdr),
        )

    async def pull_changes(self) -> None:
        """Begin a pull from each CPO. None waits for another."""
        for partner in self._partners.all():
            self._partners.spawn(self.pull(partner, full=False), name=f"pull from {partner.id}")

    async def pull(self, partner: Partner, *, full: bool = True, again: bool = False) -> None:
        """Fetch what changed. With `full`, all locations and tariffs; with `again`, all sessions and CDRs too."""
        if again:
            await self._db.write(lambda tx: tx.execute(delete(pulls).filter_by(cpo=partner.id)))
        for module in self._modules:
            if partner.offers(module.name, Interface.SENDER):
                await self._polls.run(partner, module.name, partial(self._pull, partner, module, full), full=full)

    async def pull_recent_sessions(self, partner: Partner) -> None:
        """For a binding from a CPO that does not push its sessions, which OCPI allows, or whose push was lost."""
        if not (partner.offers("sessions", Interface.SENDER) and self._on_demand.allow(partner.id)):
            return
        with contextlib.suppress(PartnerError, ListFullError, TimeoutError):
            async with asyncio.timeout(ON_DEMAND_SECONDS):
                await self._pull(partner, self._sessions, full=False)

    async def _pull(self, partner: Partner, module: _Module, full: bool) -> None:
        key, began = {"cpo": partner.id, "module": module.name}, clock.now()
        last = await self._db.scalar(select(pulls.c.started_at).filter_by(**key))
        since = last - OVERLAP if last and not (full and module.replaces is not None) else None
        if module.model is Session:
            since = since or began - FIRST_SESSIONS
        whole = since is None
        try:
            async for page in partner.pages(module.name, module.model, since=since):
                # In small groups, so that an authorization never waits behind a whole page.
                for start in range(0, len(page), 50):
                    store = partial(self._store, partner, module, page[start : start + 50], began)
                    if full_list := await self._limits.write(partner, module.model, store):
                        raise full_list
        except IncompleteError as error:
            log.warning("nothing is dropped for a list", partner=partner.id, module=module.name, why=str(error))
            whole = False

        async def finish(tx: Tx) -> None:
            if whole and (table := module.replaces) is not None:
                await tx.execute(delete(table).where(table.c.cpo.in_(partner.parties), table.c.received_at < began))
            await tx.upsert(pulls, key | {"started_at": began})

        await self._db.write(finish)

    async def _store(
        self, partner: Partner, module: _Module, items: list[Any], began: datetime, tx: Tx
    ) -> ListFullError | None:
        """Return the refusal of an object that did not fit. To raise it would undo the others."""
        refusal = None
        for item in items:
            if (table := module.replaces) is not None:
                await tx.lock("locations")
                received_at = await tx.scalar(select(table.c.received_at).filter_by(cpo=item.party, id=item.id.upper()))
                if received_at and received_at > began:
                    continue  # a push has overtaken this page
            try:
                await self._limits.admit(tx, partner, item)
                await module.put(tx, item)
            except ListFullError as error:
                refusal = error
            except MalformedError as error:
                skipped = partial(log.warning, "object skipped", cpo=item.party, module=module.name, why=str(error))
                tx.after_commit(skipped)
        return refusal
