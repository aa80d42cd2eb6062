"""Periodic work: payments whose time is up, and checkouts and refunds whose callback never came."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from functools import partial

from chassis.clock import now
from chassis.database import Database
from csms.core.ledger.session import Hold
from csms.features.payments import payment as rules
from csms.features.payments.capture import PaymentProcessor
from csms.features.payments.payment import ZERO, Payment, State
from csms.features.payments.providers.provider import UnavailableError
from csms.features.payments.store import PaymentStore
from csms.features.payments.tables import payments
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement

_POLLS_AT_ONCE = 8


async def enforce_deadlines(db: Database, store: PaymentStore, sessions: Sessions, settlement: Settlement) -> None:
    at, c = now(), payments.c
    overdue = await store.where(db, c.due_at <= at)
    if any(payment.state is State.OPEN for payment in overdue):
        await db.write(lambda tx: tx.execute(payments.delete().where(c.due_at <= at, c.state == State.OPEN)))
    for payment in overdue:
        if payment.state is not State.OPEN:
            session = await sessions.get(payment.session_id or 0)
            # No card is charged, unseen, for energy that its holder may not have got.
            doubted = session and any(flag.hold is Hold.EXCESS for flag in session.flags)
            bill = await settlement.bill_so_far(session) if session and not doubted else None
            await store.change(
                payment, partial(rules.overdue, at=at, cost_so_far=bill.total.incl_vat if bill else ZERO)
            )


async def poll_checkouts(db: Database, store: PaymentStore, processor: PaymentProcessor) -> None:
    await _poll(await store.where(db, payments.c.state == State.PAYING), processor.refresh)


async def poll_refunds(db: Database, store: PaymentStore, processor: PaymentProcessor) -> None:
    due = await store.where(db, payments.c.poll_at <= now(), payments.c.provider == processor.provider.name)
    await _poll(due, processor.refunds.poll)


async def _poll(due: list[Payment], ask: Callable[[Payment], Awaitable[object]]) -> None:
    slots = asyncio.Semaphore(_POLLS_AT_ONCE)

    async def poll(payment: Payment) -> None:
        async with slots:
            with contextlib.suppress(UnavailableError):
                await ask(payment)

    async with asyncio.TaskGroup() as polls:
        for payment in due:
            polls.create_task(poll(payment))
