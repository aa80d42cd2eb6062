"""Money that goes back to a visitor after it was captured."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.outbox import Outbox
from csms.features.payments.ids import new_id
from csms.features.payments.payment import Payment
from csms.features.payments.tables import refunds
from csms.store.rows import builder, columns


class RefundStatus(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Refund:
    """Asking again with the same `key` refunds nothing more."""

    id: str
    payment_id: str
    key: str
    amount: Decimal
    status: RefundStatus
    by: str
    note: str | None
    created_at: datetime
    error: str | None = None


def provider_destination(name: str) -> str:
    """Each provider has its own, so that after a change of provider none is asked about the other's payments."""
    return f"payments:provider:{name}"


async def refunds_of(reader: Reader, payment_id: str) -> list[Refund]:
    rows = await reader.all(select(refunds).where(refunds.c.payment_id == payment_id).order_by(refunds.c.created_at))
    return list(map(builder(Refund), rows))


async def queue_refund(
    tx: Tx, outbox: Outbox, payment: Payment, amount: Decimal, by: str, note: str | None, key: str | None = None
) -> Payment:
    """Return the payment with the refund counted, for the caller to save."""
    id = new_id()
    refund = Refund(id, payment.id, key or id, amount, RefundStatus.PENDING, by, note, now())
    await tx.execute(refunds.insert(), columns(refund))
    await outbox.add(tx, provider_destination(payment.provider), payment.id, "refund", id)
    return replace(payment, refunded=payment.refunded + amount)
