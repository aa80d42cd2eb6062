"""Makes refunds at the provider, and follows each until it can no longer fail."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

import structlog

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.outbox import DeferredError, RetryError
from csms.core.errors import ConflictError, InvalidFieldError
from csms.features.payments import refunds as rules
from csms.features.payments.money import show, smallest
from csms.features.payments.payment import Payment
from csms.features.payments.providers.provider import (
    DeclinedError,
    IndeterminateError,
    Provider,
    RefundOrder,
    SpentKeyError,
    UnavailableError,
)
from csms.features.payments.refund_store import refunds_of
from csms.features.payments.refunds import Refund, RefundStatus
from csms.features.payments.store import PaymentStore

MAX_REFUNDS = 50
IN_DOUBT_SECONDS = 60
_POLL_AFTER_OUTAGE = timedelta(hours=1)
OUTDATED = "A refund was made or has failed meanwhile, so this one was not made. Look at the refunds first."
_IN_DOUBT = "The provider had an error, and may yet make this refund. If not, it is sent again after a day."

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class RefundRequest:
    """No `amount` is all that is left. A `manual` refund is only recorded."""

    by: str
    amount: Decimal | None
    note: str | None
    key: str | None
    manual: bool

    def repeats(self, refund: Refund) -> bool:
        """Whether it is the request that made `refund`, sent again."""
        same = (self.key, self.by, self.note, self.manual) == (refund.key, refund.by, refund.note, refund.manual)
        return same and self.amount in (None, refund.amount)


class RefundProcessor:
    def __init__(self, db: Database, store: PaymentStore, provider: Provider) -> None:
        self._db, self._store, self._provider = db, store, provider

    async def request(
        self, payment: Payment, asked: RefundRequest, check: Callable[[list[Refund]], None]
    ) -> tuple[Refund, bool]:
        """Return the refund, and whether this request made it, now or when it was first sent.

        `check` sees the earlier ones under the payment's lock.
        """
        made: list[tuple[Refund, bool]] = []

        def add(current: Payment, earlier: list[Refund]) -> list[Refund]:
            same = next((each for each in earlier if each.key == asked.key), None)
            if not (same and asked.repeats(same)):
                check(earlier)
            if same:
                if asked.amount not in (None, same.amount):
                    raise ConflictError(
                        f"{same.by} has refunded another amount under this key. Look at the refunds first."
                    )
                made.append((same, asked.repeats(same)))
                return earlier
            if current.provider != self._provider.name and not asked.manual:
                raise ConflictError(f"This was paid through {current.provider}, which is no longer the provider.")
            _check(current, asked.amount, earlier)
            amount = asked.amount or current.refundable
            refund = rules.new_refund(current, amount, asked.by, asked.note, asked.key, now())
            refund = replace(refund, manual=True, status=RefundStatus.SENT) if asked.manual else refund
            made.append((refund, True))
            return [*earlier, refund]

        await self._store.change_refunds(payment, add)
        return made[-1]

    async def send(self, payment: Payment, id: str) -> None:
        """Read first: a try whose answer was lost, or was an error, may have made the refund."""
        assert payment.reservation
        refund = await self._get(payment, id)
        if not refund.queued:
            return
        try:
            await self.read(payment)
            if not (refund := await self._get(payment, id)).queued:
                return
            order = RefundOrder(payment.id, id, refund.key, refund.amount, payment.currency)
            made = await self._provider.refund(payment.reservation, order, refund.attempt)
        except DeclinedError as error:
            why = str(error)
            await self._change(payment, id, lambda it: rules.fail(it, why, now()))
        except UnavailableError as error:
            # The provider may still complete it. If there is room for it twice, the key stays until it is forgotten.
            in_doubt = isinstance(error, IndeterminateError) and refund.amount <= payment.refundable
            why = _IN_DOUBT if in_doubt else str(error)
            attempt = refund.attempt + (isinstance(error, SpentKeyError) and not in_doubt)
            if (why, attempt) != (refund.error, refund.attempt):
                await self._change(payment, id, lambda it: rules.held_up(it, why, attempt))
            raise (DeferredError(why, after=IN_DOUBT_SECONDS) if in_doubt else RetryError(why)) from error
        else:
            await self._store.change_refunds(payment, lambda it, known: rules.adopt(it, known, [made], now()))

    async def read(self, payment: Payment) -> None:
        """Store the refunds as the provider has them."""
        assert payment.reservation
        listed = await self._provider.refunds(payment.reservation, payment.currency)
        await self._store.change_refunds(payment, lambda it, known: rules.adopt(it, known, listed, now()))

    async def poll(self, payment: Payment) -> None:
        again = None
        try:
            await self.read(payment)
        except UnavailableError:
            again = now() + _POLL_AFTER_OUTAGE
        except DeclinedError as error:
            log.warning("the provider did not list a payment's refunds", payment=payment.id, why=str(error))

        async def schedule(tx: Tx) -> None:
            await self._store.lock(tx, payment)
            due = filter(None, (again, rules.next_poll(await refunds_of(tx, payment.id), now())))
            poll_at = min(due, default=None)
            await self._store.apply(tx, payment, lambda it: replace(it, poll_at=poll_at))

        await self._db.write(schedule)

    async def _get(self, payment: Payment, id: str) -> Refund:
        return next(each for each in await refunds_of(self._db, payment.id) if each.id == id)

    async def _change(self, payment: Payment, id: str, rule: Callable[[Refund], Refund]) -> None:
        await self._store.change_refunds(
            payment, lambda _, known: [rule(each) if each.id == id else each for each in known]
        )


def _check(payment: Payment, amount: Decimal | None, earlier: list[Refund]) -> None:
    if payment.refundable <= 0:
        raise ConflictError("All of it has been refunded." if payment.captured else "Nothing has been captured.")
    if len(earlier) >= MAX_REFUNDS:
        raise ConflictError(f"A payment takes at most {MAX_REFUNDS} refunds.")
    currency, step = payment.currency, smallest(payment.currency)
    if amount is not None and amount > payment.refundable:
        raise InvalidFieldError(
            "amount", f"Refund at most {show(payment.refundable, currency)}, which is what is left."
        )
    if amount is not None and amount % step:
        raise InvalidFieldError("amount", f"Cards take amounts only in steps of {show(step, currency)}.")
