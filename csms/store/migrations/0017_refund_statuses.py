"""A refund has the provider's status and its VAT, and is polled. Calls to the provider count their attempts."""

from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

TIME = sa.DateTime(timezone=True)

# Payments and refunds count in hundredths; CDRs and the new columns in ten-thousandths.
_PAYMENTS = sa.text("""
    SELECT id, session_id, currency, captured * 100 AS captured FROM payments
    WHERE id IN (SELECT payment_id FROM payment_refunds)
""")
_REFUNDS = sa.text("""
    SELECT id, amount * 100 AS amount, "by", status FROM payment_refunds WHERE payment_id = :id ORDER BY created_at, id
""")
_CDRS = sa.text("""
    SELECT id, excl_vat, incl_vat, credits FROM cdrs WHERE session_id = :id AND channel = 'payments' ORDER BY number
""")
_SET = sa.text("""
    UPDATE payment_refunds SET cdr_id = :cdr, vat = :vat, goodwill = :goodwill, goodwill_vat = :goodwill_vat
    WHERE id = :id
""")
_POLL = sa.text("""
    UPDATE payments SET poll_at = :at WHERE provider = 'stripe' AND id IN (SELECT payment_id FROM payment_refunds)
""").bindparams(sa.bindparam("at", type_=TIME))
_NO_DECIMALS = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF"
_THREE_DECIMALS = "BHD IQD JOD KWD LYD OMR TND"
_STEPS = dict.fromkeys(_NO_DECIMALS.split(), 10_000) | dict.fromkeys(_THREE_DECIMALS.split(), 10)


def upgrade() -> None:
    op.add_column("payments", sa.Column("attempt", sa.Integer, nullable=False, server_default="0"))
    op.add_column("payments", sa.Column("poll_at", TIME))
    op.create_index("ix_payments_poll_at", "payments", ["poll_at"])
    op.add_column("payment_refunds", sa.Column("attempt", sa.Integer, nullable=False, server_default="0"))
    op.add_column("payment_refunds", sa.Column("changed_at", TIME))
    for name in ("reference", "provider_status", "cdr_id"):
        op.add_column("payment_refunds", sa.Column(name, sa.Text))
    for name in ("vat", "goodwill", "goodwill_vat"):
        op.add_column("payment_refunds", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.execute("UPDATE payment_refunds SET changed_at = created_at")
    with op.batch_alter_table("payment_refunds") as table:
        table.alter_column("changed_at", existing_type=TIME, nullable=False)
    connection = op.get_bind()
    connection.execute(_POLL, {"at": datetime.now(UTC)})
    for payment in connection.execute(_PAYMENTS).all():
        _share_vat(connection, payment)


def _share_vat(connection: sa.Connection, payment: sa.Row[Any]) -> None:
    cdrs = connection.execute(_CDRS, {"id": payment.session_id}).all()
    if not (bills := [cdr for cdr in cdrs if not cdr.credits]):
        return
    step = _STEPS.get(payment.currency, 100)
    billed = _rounded(Decimal(sum(cdr.incl_vat for cdr in cdrs)), max(step, 100))
    bill = next((each for each in reversed(bills) if each.incl_vat), None)

    def vat(amount: int) -> int:
        return _rounded(Decimal(amount) * (bill.incl_vat - bill.excl_vat) / bill.incl_vat, step) if bill else 0

    left = payment.captured
    for refund in sorted(connection.execute(_REFUNDS, {"id": payment.id}), key=lambda each: each.by != "payments"):
        rest = left if refund.status == "failed" else left - refund.amount
        before, after = min(left, billed), min(rest, billed)
        shares = {"vat": vat(left) - vat(rest), "goodwill": before - after, "goodwill_vat": vat(before) - vat(after)}
        connection.execute(_SET, {"id": refund.id, "cdr": bills[-1].id, **shares})
        left = rest


def _rounded(amount: Decimal, step: int) -> int:
    return int((amount / step).to_integral_value(ROUND_HALF_UP)) * step
