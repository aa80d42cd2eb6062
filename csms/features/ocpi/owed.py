"""What an eMSP has yet to be billed."""

from typing import Any

from sqlalchemy import Row, func, select

from chassis.database import Reader
from csms.core.ledger.delivery import Delivery
from csms.core.ledger.session import Billing
from csms.features.ocpi.payers import CHANNEL
from csms.store.tables import cdrs, sessions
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
