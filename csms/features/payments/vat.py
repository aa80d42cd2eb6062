"""The VAT in what a visitor paid and got back. Each share is a difference of two rounded sums, so all add up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from chassis.money import in_currency
from csms.core.ledger.session import Cdr
from csms.features.payments.money import payable
from csms.features.payments.payment import BY, ZERO, Payment
from csms.features.payments.refunds import Refund

Vat = Mapping[Decimal | None, Decimal]
"""Amounts by their rate in percent. None stands for several rates that cannot be told apart."""


@dataclass(frozen=True, slots=True)
class Statement:
    """The VAT in what was captured, in each refund that has not failed, and in what is left."""

    captured: Vat
    refunds: Mapping[str, Vat]
    kept: Vat


def vat_in(amount: Decimal, bill: Mapping[str, Any] | None) -> Vat:
    """Return the VAT in `amount`, which has each rate in the same proportion as `Bill.to_json()` has it."""
    if not bill or not (total := Decimal(bill["total_cost"]["incl_vat"])):
        return {}
    currency = bill["currency"]
    share = 1 if amount == payable(total, currency) else amount / total
    return {rate: in_currency(tax * share, currency) for rate, tax in _taxes(bill["lines"]).items()}


def statement(payment: Payment, refunds: Sequence[Refund], cdrs: Sequence[Cdr]) -> Statement:
    """A refund leaves the VAT that the bill of its time has in the rest. `refunds` and `cdrs` are oldest first."""
    bills = [cdr for cdr in cdrs if not cdr.credits]
    kept, bill = payment.captured, bills[0].bill if bills else None
    captured = before = vat_in(kept, bill)
    shares = {}
    for refund in refunds:
        if not refund.failed:
            kept -= refund.amount
            after = vat_in(kept, next((cdr.bill for cdr in bills[::-1] if cdr.issued_at <= refund.created_at), bill))
            shares[refund.id] = {rate: before.get(rate, ZERO) - after.get(rate, ZERO) for rate in {**before, **after}}
            before = after
    return Statement(captured, shares, before)


def with_vat(payment: Payment, refunds: Sequence[Refund], cdrs: Sequence[Cdr]) -> list[Refund]:
    """Give each refund its VAT, and the part of it that the CDRs' credits do not cover."""
    latest = next((cdr for cdr in reversed(cdrs) if not cdr.credits), None)
    billed = payable(sum((cdr.cost.incl_vat for cdr in cdrs), ZERO), payment.currency)
    shares, bill = statement(payment, refunds, cdrs).refunds, latest.bill if latest else None
    left, done = payment.captured, {}
    # What was taken beyond the bill goes back first, and by the refunds that were made for it.
    for refund in sorted(refunds, key=lambda each: each.by != BY):
        before = min(left, billed)
        left -= ZERO if refund.failed else refund.amount
        after = min(left, billed)
        done[refund.id] = replace(
            refund,
            cdr_id=latest.id if latest else None,
            vat=_sum(shares.get(refund.id, {})),
            goodwill=before - after,
            goodwill_vat=_sum(vat_in(before, bill)) - _sum(vat_in(after, bill)),
        )
    return [done[refund.id] for refund in refunds]


def _sum(vat: Vat) -> Decimal:
    return sum(vat.values(), ZERO)


def _taxes(items: Sequence[Mapping[str, Any]]) -> Vat:
    """An adjustment to a minimum or a maximum has no rate of its own, so with several rates there is one sum."""
    rates = {rate for item in items if (rate := Decimal(item.get("vat") or 0))}
    adjusted = any("unit" not in item for item in items)
    shared = next(iter(rates)) if len(rates) == 1 else None
    taxes: defaultdict[Decimal | None, Decimal] = defaultdict(lambda: ZERO)
    for item in items:
        if tax := Decimal(item["incl_vat"]) - Decimal(item["excl_vat"]):
            taxes[shared if adjusted else Decimal(item["vat"])] += tax
    return taxes
