"""Money that goes back to a visitor after it was captured, and the rules by which a refund follows the provider's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum

from csms.features.payments.ids import new_id
from csms.features.payments.money import show
from csms.features.payments.payment import BY, ZERO, Payment
from csms.features.payments.providers.provider import ProviderRefund, ProviderStatus

# A bank can send a refund back for 30 days. Stripe gives up on a pending one after 45.
WATCH_SENT = timedelta(days=31)
WATCH_PENDING = timedelta(days=90)
LONGEST_PENDING = timedelta(days=7)
SHORTEST_POLL = timedelta(seconds=5)
LONGEST_POLL = timedelta(days=1)

_ENDED = (ProviderStatus.FAILED, ProviderStatus.CANCELED)
_SLOW = "The refund has been pending for over a week. Look it up at the provider."
_WITHDRAWN = "The refund was not sent: the provider has made another that was not known here. Look at the refunds."


class RefundStatus(StrEnum):
    PENDING = "pending"
    """The provider does not have it yet, or has not paid it out."""
    SENT = "sent"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Refund:
    """Asking again with the same `key` refunds nothing more. `changed_at` is when it got its `status`."""

    id: str
    payment_id: str
    key: str
    amount: Decimal
    status: RefundStatus
    by: str
    note: str | None
    created_at: datetime
    changed_at: datetime
    error: str | None = None

    attempt: int = 0
    reference: str | None = None
    provider_status: ProviderStatus | None = None
    manual: bool = False
    """The operator has paid it another way, such as by bank transfer."""

    cdr_id: str | None = None
    vat: Decimal = ZERO
    goodwill: Decimal = ZERO
    """The part of the amount that no credit CDR covers."""
    goodwill_vat: Decimal = ZERO

    @property
    def failed(self) -> bool:
        return self.status is RefundStatus.FAILED

    @property
    def queued(self) -> bool:
        """The provider is not known to have it."""
        return self.status is RefundStatus.PENDING and self.reference is None


@dataclass(frozen=True, slots=True)
class RefundChanged:
    """A refund is new, or has another status here or at the provider."""

    payment: Payment
    refund: Refund


def new_refund(payment: Payment, amount: Decimal, by: str, note: str | None, key: str | None, at: datetime) -> Refund:
    id = new_id()
    return Refund(id, payment.id, key or id, amount, RefundStatus.PENDING, by, note, at, at)


def total(refunds: Sequence[Refund]) -> Decimal:
    return sum((each.amount for each in refunds if not each.failed), ZERO)


def fail(refund: Refund, why: str, at: datetime) -> Refund:
    return replace(refund, status=RefundStatus.FAILED, error=why, changed_at=at) if refund.queued else refund


def held_up(refund: Refund, why: str, attempt: int) -> Refund:
    return replace(refund, error=why, attempt=max(attempt, refund.attempt)) if refund.queued else refund


def follow(refund: Refund, theirs: ProviderRefund, at: datetime) -> Refund:
    """An answer that was read before the refund failed may be stored after that, and does not revive it."""
    if refund.provider_status in _ENDED:
        return refund
    status = RefundStatus.SENT if theirs.status is ProviderStatus.SUCCEEDED else RefundStatus.PENDING
    status = RefundStatus.FAILED if theirs.status in _ENDED else status
    changed_at = refund.changed_at if status is refund.status else at
    slow = status is RefundStatus.PENDING and at - changed_at > LONGEST_PENDING
    return replace(
        refund,
        status=status,
        changed_at=changed_at,
        error=theirs.problem or (_SLOW if slow else None),
        reference=theirs.reference,
        provider_status=theirs.status,
    )


def adopt(payment: Payment, known: Sequence[Refund], listed: Sequence[ProviderRefund], at: datetime) -> list[Refund]:
    """Take in the provider's refunds, also those made in its dashboard, or after the backup that was restored."""
    refunds, ids = {each.id: each for each in known}, {each.id for each in known}
    for theirs in sorted(listed, key=lambda each: (each.id not in ids, each.created_at)):
        ours = _counterpart(theirs, list(refunds.values())) or _found(payment, theirs, list(refunds.values()))
        refunds[ours.id] = follow(ours, theirs, at)
    if refunds.keys() != ids:
        left = payment.captured - total([each for each in refunds.values() if not each.queued])
        for refund in [each for each in refunds.values() if each.queued]:
            if refund.amount > left - ((payment.cost or ZERO) if refund.by == BY else ZERO):
                refunds[refund.id] = fail(refund, _WITHDRAWN, at)
            else:
                left -= refund.amount
    return list(refunds.values())


def next_poll(refunds: Sequence[Refund], at: datetime) -> datetime | None:
    """When to ask the provider again: after half the time for which a refund has not changed, while it still can."""
    ages = [
        age
        for each in refunds
        if not each.manual
        and each.provider_status not in _ENDED
        and (age := at - each.changed_at) < (WATCH_PENDING if each.status is RefundStatus.PENDING else WATCH_SENT)
    ]
    return at + min(max(min(ages) / 2, SHORTEST_POLL), LONGEST_POLL) if ages else None


def problem(payment: Payment, refunds: Sequence[Refund]) -> str | None:
    """What the operator should look at in a paid payment. A failed refund is in sight until another is made."""
    for refund in reversed(refunds):
        if not refund.failed:
            is_open = True
        elif payment.overpaid or refund.by == BY:
            is_open = bool(payment.overpaid)
        else:
            made_since = any(not each.failed and each.created_at >= refund.changed_at for each in refunds)
            is_open = bool(payment.refundable) and not made_since
        if refund.error and is_open:
            return refund.error
    if payment.overpaid:
        return (
            f"The provider has captured {show(payment.overpaid, payment.currency)} more than the cost that is known "
            "here, as after a restore from a backup. Correct the session, or refund the difference."
        )
    return None


def _counterpart(theirs: ProviderRefund, refunds: Sequence[Refund]) -> Refund | None:
    same = [each for each in refunds if each.reference == theirs.reference]
    same += [each for each in refunds if each.id == theirs.id and each.reference is None]
    if theirs.id and theirs.status not in _ENDED and all(each.id != theirs.id for each in refunds):
        # A restore has lost it, and it was asked for again.
        same += [each for each in refunds if each.queued and each.amount == theirs.amount]
    return next(iter(same), None)


def _found(payment: Payment, theirs: ProviderRefund, refunds: Sequence[Refund]) -> Refund:
    if any(each.id == theirs.id for each in refunds):
        note = f"The provider made refund {theirs.id} twice, after an error of its own."
    else:
        note = "Made after the backup that was restored." if theirs.id else "Made at the provider."
    key = None if any(each.key == theirs.key for each in refunds) else theirs.key
    return new_refund(payment, theirs.amount, payment.provider, note, key, theirs.created_at)
