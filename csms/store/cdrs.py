"""CDRs. They are added, and only their state of delivery ever changes."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

from sqlalchemy import Select, func, literal_column, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.web import Page, PageRequest
from csms.core.authorization import Payer
from csms.core.events import CdrIssued
from csms.core.ledger.delivery import Delivery
from csms.core.ledger.session import Cdr, Cost, Session, TariffSnapshot
from csms.core.pricing import Bill
from csms.core.stations import Evse, Station
from csms.store.events import Events
from csms.store.rows import build, columns
from csms.store.tables import cdrs

# With a parameter in place of the literal, the database could not tell that the index of these rows applies.
UNDELIVERED = cdrs.c.delivery != literal_column("'delivered'")
"""The CDRs that have a partner who has not taken them."""


def cdr_from(row: Any) -> Cdr:
    return build(Cdr, row.document | {"delivery": row.delivery})


def draft(
    station: Station,
    evse: int | None,
    snapshot: TariffSnapshot,
    payer: Payer,
    bill: Bill,
    session: Session | None = None,
    signed: Sequence[Mapping[str, str]] = (),
) -> Cdr:
    """Make the CDR of a session, or of a reservation that none followed."""
    assert snapshot.tariff and snapshot.location
    tariff = snapshot.tariff
    if not tariff.valid_at(bill.start):  # a partner would find no tariff to check the CDR by
        tariff = replace(tariff, valid_from=None, valid_until=None)
    return Cdr(
        id=str(uuid.uuid4()),
        session_id=session.id if session else None,
        station_id=station.id,
        evse=station.evse(evse) or Evse(evse or 1),
        connector=session.connector if session else None,
        location=snapshot.location,
        payer=payer,
        started_at=bill.start,
        ended_at=bill.end,
        energy_wh=session.energy_wh if session else Decimal(0),
        cost=Cost(bill.total.excl_vat, bill.total.incl_vat, bill.currency),
        tariff=tariff.to_json(),
        bill=bill.to_json(),
        issued_at=now(),
        signed=tuple(signed),
    )


def credit_id(id: str) -> str:
    return f"{id}-C"


async def next_cdr_id(reader: Reader, session: Session) -> str:
    """The id follows from the session, so a bill that is issued again after a restore is known for the same one."""
    earlier = await reader.scalar(select(func.count()).where(cdrs.c.session_id == session.id, cdrs.c.credits.is_(None)))
    # The decision's id is random, which keeps two installations apart.
    name = f"{session.station_id}/{session.id}/{session.decision_id}/{earlier}"
    return str(uuid.uuid5(uuid.NAMESPACE_URL, name))


def credit(cdr: Cdr) -> Cdr:
    cost = Cost(0 - cdr.cost.excl_vat, 0 - cdr.cost.incl_vat, cdr.cost.currency)
    return replace(cdr, id=credit_id(cdr.id), credits=cdr.id, energy_wh=0 - cdr.energy_wh, cost=cost, issued_at=now())


@dataclass(frozen=True, slots=True)
class CdrFilter:
    """`since` and `until` bound the time of issue."""

    session: int | None = None
    partner: str | None = None
    account: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    delivery: Delivery | Literal["undelivered"] | None = None
    id: str | None = None
    """Or the start of one."""

    def query(self) -> Select[Any]:
        c = cdrs.c
        equal = {c.session_id: self.session, c.partner: self.partner, c.account: self.account}
        query = select(cdrs).where(*(column == value for column, value in equal.items() if value is not None))
        if self.id:
            start = self.id.lower().removesuffix("…").removesuffix("...")
            # The range is for the index. It has only a UUID's first digits, which every collation sorts alike.
            query = query.where(c.id.between(start[:8], f"{start[:8]}g"), c.id.istartswith(start, autoescape=True))
        if self.delivery and self.delivery != Delivery.DELIVERED:
            query = query.where(UNDELIVERED)
        if self.delivery and self.delivery != "undelivered":
            query = query.where(c.delivery == self.delivery)
        query = query.where(c.issued_at >= self.since) if self.since else query
        return query.where(c.issued_at < self.until) if self.until else query


class Cdrs:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events

    async def get(self, id: str) -> Cdr | None:
        return await self.read(self._db, id)

    async def read(self, reader: Reader, id: str) -> Cdr | None:
        row = await reader.one(select(cdrs.c.document, cdrs.c.delivery).where(cdrs.c.id == id))
        return cdr_from(row) if row else None

    async def first_of(self, session_id: int) -> Cdr | None:
        row = await self._db.one(select(cdrs).where(cdrs.c.session_id == session_id).order_by(cdrs.c.number).limit(1))
        return cdr_from(row) if row else None

    async def page(self, paging: PageRequest, only: CdrFilter | None = None) -> Page[Cdr]:
        """Newest first."""
        only = only or CdrFilter()
        key = (cdrs.c.issued_at, cdrs.c.number) if only.since or only.until else (cdrs.c.number,)
        return await paging.fetch(self._db, only.query(), *key, item=cdr_from, descending=True)

    async def issue(self, tx: Tx, cdr: Cdr) -> None:
        cdr = replace(cdr, delivery=Delivery.PENDING if cdr.payer.partner else None)
        own = ("id", "session_id", "station_id", "started_at", "ended_at", "issued_at", "energy_wh", "credits")
        values = {name: getattr(cdr, name) for name in own}
        values |= {name: getattr(cdr.payer, name) for name in ("channel", "partner", "account")}
        values |= {name: getattr(cdr.cost, name) for name in ("excl_vat", "incl_vat", "currency")}
        if cdr.credits:  # filed with the bill, which is set apart if its account's id was once given to another
            values["account"] = await tx.scalar(select(cdrs.c.account).where(cdrs.c.id == cdr.credits))
        values |= {"location_id": cdr.location.id, "delivery": cdr.delivery, "document": columns(cdr, "delivery")}
        await tx.execute(cdrs.insert(), values)
        await self._events.emit(tx, CdrIssued(cdr))
