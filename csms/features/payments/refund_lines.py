"""What a receipt says about refunds."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from csms.core.ledger.session import Cdr
from csms.features.payments.money import show
from csms.features.payments.payment import BY, Payment
from csms.features.payments.providers.provider import ProviderStatus
from csms.features.payments.receipt import ReceiptLine, vat_lines
from csms.features.payments.refunds import Refund, RefundStatus, total
from csms.features.payments.vat import statement


def refund_lines(payment: Payment, refunds: Sequence[Refund], cdrs: Sequence[Cdr], zone: ZoneInfo) -> list[ReceiptLine]:
    """From what was taken to what is paid, so that the amounts add up, and the VAT of each rate too."""
    if not refunds:
        return []
    currency, vat = payment.currency, statement(payment, refunds, cdrs)
    lines = [ReceiptLine("Taken from your card", show(payment.captured, currency)), *vat_lines(vat.captured, currency)]
    for refund in refunds:
        label = "Refund after a correction" if refund.by == BY else "Refund"
        detail = f"{refund.created_at.astimezone(zone):%d %b %Y}, {_status(refund)}"
        if refund.failed:
            lines.append(ReceiptLine(f"{label} of {show(refund.amount, currency)}", "Not paid", detail))
        else:
            lines.append(ReceiptLine(label, show(-refund.amount, currency), detail))
            lines += vat_lines({rate: -tax for rate, tax in vat.refunds[refund.id].items() if tax}, currency)
    paid = ReceiptLine("Paid after refunds", show(payment.refundable, currency), total=True)
    return [*lines, paid, *vat_lines(vat.kept, currency, payment.refundable)]


def refund_notes(payment: Payment, refunds: Sequence[Refund]) -> list[str]:
    currency, said = payment.currency, []
    pending = total([each for each in refunds if each.status is RefundStatus.PENDING])
    if sent := payment.refunded - pending:
        said.append(f"{show(sent, currency)} of the {show(payment.captured, currency)} taken is refunded.")
    if pending:
        said.append(f"A refund of {show(pending, currency)} is pending, and has not reached your card yet.")
    if refunds and refunds[-1].failed and payment.error:
        said.append(f"A refund of {show(refunds[-1].amount, currency)} did not reach your card. Please contact us.")
    return said


def _status(refund: Refund) -> str:
    if refund.manual:
        return "paid another way"
    if refund.provider_status is ProviderStatus.REQUIRES_ACTION:
        return "pending: see the email from the payment provider"
    return "cancelled" if refund.provider_status is ProviderStatus.CANCELED else refund.status
