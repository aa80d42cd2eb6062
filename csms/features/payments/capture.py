"""Finds a payment's preauthorization at the provider, and captures, releases or refunds it."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import structlog

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.outbox import Message, Outbox, RetryError
from csms.core.errors import ConflictError, InvalidError
from csms.features.payments import payment as rules
from csms.features.payments.money import show, smallest
from csms.features.payments.payment import Payment, Reason, State
from csms.features.payments.providers.provider import (
    DeclinedError,
    Preauthorization,
    Provider,
    TooSmallError,
    UnavailableError,
    Unpaid,
)
from csms.features.payments.refunds import Refund, RefundStatus, queue_refund, refunds_of
from csms.features.payments.store import PaymentStore
from csms.features.payments.tables import refunds

MAX_REFUNDS = 50

log = structlog.get_logger()


class PaymentProcessor:
    def __init__(
        self, db: Database, outbox: Outbox, store: PaymentStore, provider: Provider, start_timeout: timedelta
    ) -> None:
        self.provider = provider
        self._db, self._outbox, self._store, self._start_timeout = db, outbox, store, start_timeout

    async def refresh(self, payment: Payment) -> Payment:
        """Ask the provider for news. Callbacks and returning browsers only prompt this, so they can forge nothing."""
        if payment.provider != self.provider.name:
            return payment
        if payment.state is State.PAYING and payment.checkout:
            try:
                outcome = await self.provider.outcome(payment.checkout)
            except DeclinedError:
                outcome = Unpaid.CLOSED
            if isinstance(outcome, Preauthorization):
                return await self.accept(payment, outcome)
            if outcome is Unpaid.CLOSED:
                return await self._store.change(payment, rules.unpaid)
        if payment.refunded and payment.reservation:
            for id in await self.provider.failed_refunds(payment.reservation):
                await self._refund_failed(payment, id, "The refund did not reach the card.")
        return payment

    async def accept(self, payment: Payment, preauthorization: Preauthorization | None) -> Payment:
        """Give the EVSE to a visitor whose money is there, or who needs none. Of two, the first gets it."""

        async def accept(tx: Tx) -> Payment:
            current, at = await self._store.lock(tx, payment), now()
            id = preauthorization.id if preauthorization else None
            refusal = await self._reason_to_release(tx, current, preauthorization)
            after = await self._store.apply(
                tx, current, lambda it: rules.reserved(it, id, at, self._start_timeout, refusal)
            )
            if current.state is State.PAYING and after.state is State.STARTING:
                for other in await self._store.at_evse(tx, after.station_id, after.evse, State.PAYING):
                    await self._store.apply(tx, other, lambda it: rules.release(it, Reason.TAKEN))
            return after

        return await self._db.write(accept)

    async def refund(
        self, payment: Payment, amount: Decimal | None, by: str, note: str | None, key: str | None
    ) -> None:
        """Pay back `amount`, or all that is left."""

        async def refund(tx: Tx) -> None:
            current = await self._store.lock(tx, payment)
            earlier = await refunds_of(tx, payment.id)
            if same := next((each for each in earlier if each.key == key), None):
                if amount not in (None, same.amount):
                    raise ConflictError(
                        f"{same.by} has refunded another amount under this key. Look at the refunds first."
                    )
                return
            self._check_refund(current, amount, earlier)
            after = await queue_refund(tx, self._outbox, current, amount or current.refundable, by, note, key)
            await self._store.apply(tx, current, lambda _: after)

        await self._db.write(refund)

    async def deliver(self, message: Message) -> None:
        payment = await self._store.get(message.topic)
        if payment is None:
            return
        try:
            if message.kind == "refund":
                await self._send_refund(payment, message.body)
            elif message.kind == "capture" and payment.state is State.CAPTURING:
                assert payment.reservation
                amount = await self.provider.capture(payment.reservation, payment.to_capture, payment.currency)
                await self._store.change(payment, lambda it: rules.captured(it, amount))
            elif message.kind == "release" and payment.state is State.RELEASING:
                assert payment.checkout
                await self.provider.release(payment.checkout)
                await self._store.change(payment, rules.released)
        except TooSmallError:
            await self._store.change(payment, rules.too_small)
        except DeclinedError as error:
            why = str(error)
            log.error("the provider refused a payment's settlement", payment=payment.id, step=message.kind, why=why)
            await self._store.change(payment, lambda it: rules.declined(it, why))
        except UnavailableError as error:
            why = str(error)
            if why != payment.error:
                await self._store.change(payment, lambda it: replace(it, error=why))
            raise RetryError(why) from error

    async def _reason_to_release(
        self, tx: Tx, payment: Payment, preauthorization: Preauthorization | None
    ) -> Reason | None:
        if preauthorization and (
            preauthorization.currency != payment.currency or preauthorization.amount < payment.reserve
        ):
            return Reason.WRONG_AMOUNT
        # Found this late, as after an outage, the visitor may have left and another car be plugged in.
        if payment.due_at and now() > payment.due_at:
            return Reason.NOT_PAID
        return Reason.TAKEN if await self._store.is_evse_taken(tx, payment.station_id, payment.evse) else None

    def _check_refund(self, payment: Payment, amount: Decimal | None, earlier: list[Refund]) -> None:
        if payment.provider != self.provider.name:
            raise ConflictError(f"This was paid through {payment.provider}, which is no longer the provider.")
        if not payment.refundable:
            raise ConflictError("All of it has been refunded." if payment.captured else "Nothing has been captured.")
        if len(earlier) >= MAX_REFUNDS:
            raise ConflictError(f"A payment takes at most {MAX_REFUNDS} refunds.")
        step = smallest(payment.currency)
        if amount is not None and (amount > payment.refundable or amount % step):
            raise InvalidError(
                f"amount: Expected at most {show(payment.refundable, payment.currency)}, in steps of {step}."
            )

    async def _send_refund(self, payment: Payment, id: str) -> None:
        assert payment.reservation
        refund = next(each for each in await refunds_of(self._db, payment.id) if each.id == id)
        try:
            await self.provider.refund(payment.id, payment.reservation, id, refund.amount, payment.currency)
        except DeclinedError as error:
            await self._refund_failed(payment, id, str(error))
            return

        async def sent(tx: Tx) -> None:
            # While money is still owed, the failure of an earlier refund must stay in sight.
            await self._store.apply(tx, payment, lambda it: it if it.overpaid else replace(it, error=None))
            pending = refunds.update().where(refunds.c.id == id, refunds.c.status == RefundStatus.PENDING)
            await tx.execute(pending.values(status=RefundStatus.SENT))

        await self._db.write(sent)

    async def _refund_failed(self, payment: Payment, id: str, why: str) -> None:
        c = refunds.c
        counted = refunds.update().where(c.id == id, c.payment_id == payment.id, c.status != RefundStatus.FAILED)

        async def undo(tx: Tx) -> None:
            await self._store.lock(tx, payment)
            if amount := await tx.scalar(counted.values(status=RefundStatus.FAILED, error=why).returning(c.amount)):
                await self._store.apply(tx, payment, lambda it: replace(it, refunded=it.refunded - amount, error=why))
                tx.after_commit(lambda: log.error("a refund failed", payment=payment.id, why=why))

        await self._db.write(undo)
