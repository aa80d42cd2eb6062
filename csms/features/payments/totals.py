"""Refunds as the totals count them."""

from sqlalchemy import select

from csms.features.payments.refunds import RefundStatus
from csms.features.payments.tables import refunds
from csms.store.tables import cdrs

REFUNDS = (
    select(
        *(cdrs.c[name] for name in ("location_id", "partner", "account", "currency", "started_at")),
        refunds.c.created_at.label("issued_at"),
        *(refunds.c[name] for name in ("amount", "vat", "goodwill", "goodwill_vat")),
    )
    .join_from(refunds, cdrs, cdrs.c.id == refunds.c.cdr_id)
    .where(refunds.c.status != RefundStatus.FAILED)
    .subquery("refunds")
)
"""Each refund that has not failed, filed as its session's CDR is. Only `goodwill` is not in a credit CDR as well."""
