"""Stores a payment's refunds, each with its VAT and with the outbox message that sends it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.outbox import Outbox
from csms.core.ledger.session import Cdr
from csms.features.payments import refunds as rules
from csms.features.payments.payment import Payment
from csms.features.payments.refunds import Refund, RefundChanged
from csms.features.payments.tables import refunds
from csms.features.payments.vat import with_vat
from csms.store import tables
from csms.store.cdrs import CdrFilter, cdr_from
from csms.store.events import Events
from csms.store.rows import builder, columns

RefundRule = Callable[[Payment, list[Refund]], Sequence[Refund]]


def provider_destination(name: str) -> str:
    """Each provider has its own, so that after a change of provider none is asked about the other's payments."""
    return f"payments:provider:{name}"


async def refunds_of(reader: Reader, payment_id: str) -> list[Refund]:
    """Oldest first."""
    rows = await reader.all(select(refunds).where(refunds.c.payment_id == payment_id))
    return _in_order(list(map(builder(Refund), rows)))


async def cdrs_of(reader: Reader, payment: Payment) -> list[Cdr]:
    """Return the bills that were made out to a payment, and their credits, oldest first."""
    rows = await reader.all(CdrFilter(payment.session_id or 0).query().order_by(tables.cdrs.c.number))
    return [cdr for cdr in map(cdr_from, rows) if cdr.payer.reference == payment.id]


async def save_refunds(tx: Tx, outbox: Outbox, events: Events, payment: Payment, rule: RefundRule) -> Payment:
    """Return the paid payment as its refunds leave it, for the caller to save, who also holds its lock."""
    before = {each.id: each for each in await refunds_of(tx, payment.id)}
    after = _in_order(rule(payment, list(before.values())))
    after = with_vat(payment, after, await cdrs_of(tx, payment)) if after else []
    payment = replace(payment, refunded=rules.total(after))
    polls = filter(None, (payment.poll_at, rules.next_poll(after, now())))
    payment = replace(payment, error=rules.problem(payment, after), poll_at=min(polls, default=None))
    for refund in after:
        if (old := before.get(refund.id)) is None:
            await tx.execute(refunds.insert(), columns(refund))
            if refund.queued:
                await outbox.add(tx, provider_destination(payment.provider), payment.id, "refund", refund.id)
        elif refund != old:
            await tx.execute(refunds.update().where(refunds.c.id == refund.id).values(columns(refund, "id")))
        if old is None or (old.status, old.provider_status) != (refund.status, refund.provider_status):
            await events.emit(tx, RefundChanged(payment, refund))
    return payment


def _in_order(unordered: Sequence[Refund]) -> list[Refund]:
    return sorted(unordered, key=lambda each: (each.created_at, each.id))
