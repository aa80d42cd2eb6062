"""What an eMSP has yet to be billed."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row, func, select

from chassis.database import Reader
from chassis.money import format_amount
from chassis.outbox import Message
from csms.core.ledger.delivery import Delivery
from csms.core.ledger.session import Billing
from csms.features.ocpi.payers import CHANNEL
from csms.store.tables import cdrs, sessions
from roaming.ocpi.admin import QueuedCdr
from roaming.ocpi.owed import Owed


async def read_owed(db: Reader, partner: Row[Any], messages: int) -> Owed:
    c, s = cdrs.c, sessions.c
    undelivered = c.delivery.in_((Delivery.PENDING, Delivery.LISTED, Delivery.REFUSED))
    sums = select(c.currency, func.count().label("number"), func.sum(c.incl_vat).label("amount"))
    rows = await db.all(sums.where(c.partner == partner.id, c.channel == CHANNEL, undelivered).group_by(c.currency))
    unbilled = s.billing.in_((Billing.OPEN, Billing.REVIEW, Billing.WAITING))
    return Owed(
        cdrs=sum(row.number for row in rows),
        amounts={row.currency: row.amount for row in rows},
        sessions=await db.scalar(select(func.count()).where(s.partner == partner.id, unbilled)),
        messages=messages,
    )


async def read_queued_cdrs(db: Reader, messages: Sequence[Message]) -> dict[int, QueuedCdr]:
    wanted = {message.id: message.body["cdr"] for message in messages if message.kind.startswith("cdr:")}
    c = cdrs.c
    query = select(c.id, c.session_id, c.credits, c.incl_vat, c.currency).where(c.id.in_(list(wanted.values())))
    found = {row.id: _queued(row) for row in await db.all(query)}
    return {number: found[id] for number, id in wanted.items() if id in found}


def _queued(row: Row[Any]) -> QueuedCdr:
    total = format_amount(row.incl_vat, row.currency)
    return QueuedCdr(id=row.id, session=row.session_id, credit=bool(row.credits), incl_vat=total, currency=row.currency)
