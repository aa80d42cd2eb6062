"""Periodic work: payments whose time is up, and reserves whose callback never came."""

import asyncio
import contextlib
from functools import partial

from chassis.clock import now
from csms.features.payments import payment as rules
from csms.features.payments.capture import Cashier
from csms.features.payments.payment import ZERO, Payment, State
from csms.features.payments.providers.provider import UnavailableError
from csms.features.payments.store import Register
from csms.features.payments.tables import payments
from csms.services import Services

_POLLS_AT_ONCE = 8


async def enforce_deadlines(services: Services, register: Register) -> None:
    at, c = now(), payments.c
    overdue = await register.where(services.db, c.due_at <= at)
    if any(payment.state is State.OPEN for payment in overdue):
        await services.db.write(lambda tx: tx.execute(payments.delete().where(c.due_at <= at, c.state == State.OPEN)))
    for payment in overdue:
        if payment.state is not State.OPEN:
            session = await services.sessions.get(payment.session_id or 0)
            bill = await services.settlement.bill_so_far(session) if session else None
            await register.change(
                payment, partial(rules.overdue, at=at, cost_so_far=bill.total.incl_vat if bill else ZERO)
            )


async def poll_checkouts(services: Services, register: Register, cashier: Cashier) -> None:
    room = asyncio.Semaphore(_POLLS_AT_ONCE)

    async def poll(payment: Payment) -> None:
        async with room:
            with contextlib.suppress(UnavailableError):
                await cashier.refresh(payment)

    async with asyncio.TaskGroup() as polls:
        for payment in await register.where(services.db, payments.c.state == State.PAYING):
            polls.create_task(poll(payment))
