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
from csms.features.payments.refunds import Refund, total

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
    if not bill or not (billed := Decimal(bill["total_cost"]["incl_vat"])):
        return {}
    currency = bill["currency"]
    share = 1 if amount == payable(billed, currency) else amount / billed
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


def with_bill(payment: Payment, cdr: Cdr) -> Payment:
    """Take in the VAT that the receipt shows for a new CDR, and what it gave away. A credit leaves neither."""
    if cdr.credits:
        return replace(payment, cost_vat=ZERO, beyond_limits=ZERO)
    vat = _sum(vat_in(payable(cdr.cost.incl_vat, payment.currency), cdr.bill))
    beyond = payable(Decimal(cdr.bill.get("beyond_limits", 0)), payment.currency)
    return replace(payment, cost_vat=vat, beyond_limits=beyond)


def with_vat(payment: Payment, refunds: Sequence[Refund], cdrs: Sequence[Cdr]) -> list[Refund]:
    """Give each refund its VAT, and the part of it that the CDRs' credits do not cover."""
    latest = next((cdr for cdr in reversed(cdrs) if not cdr.credits), None)
    billed = payable(sum((cdr.cost.incl_vat for cdr in cdrs), ZERO), payment.currency)
    receipt, bill = statement(payment, refunds, cdrs), latest.bill if latest else None
    kept = payment.captured - total(refunds)

    def vat_of(amount: Decimal) -> Decimal:
        """A correction may have changed the bill's proportions since the last refund. The receipt's VAT holds."""
        return _sum(receipt.kept if amount == kept < billed else vat_in(amount, bill))

    left, done = payment.captured, {}
    # What was taken beyond the bill goes back first, and by the refunds that were made for it.
    for refund in sorted(refunds, key=lambda each: each.by != BY):
        before = min(left, billed)
        left -= ZERO if refund.failed else refund.amount
        after = min(left, billed)
        done[refund.id] = replace(
            refund,
            cdr_id=latest.id if latest else None,
            vat=_sum(receipt.refunds.get(refund.id, {})),
            goodwill=before - after,
            goodwill_vat=vat_of(before) - vat_of(after),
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
