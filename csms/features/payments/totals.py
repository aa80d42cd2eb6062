"""Refunds and shortfalls as the totals count them."""

from sqlalchemy import Subquery, case, select, type_coerce

from csms.features.payments.payment import State
from csms.features.payments.refunds import RefundStatus
from csms.features.payments.tables import payments, refunds
from csms.store.tables import cdrs, sessions

_FILED = [cdrs.c[name] for name in ("location_id", "partner", "account", "currency", "started_at")]

REFUNDS = (
    select(
        *_FILED,
        refunds.c.created_at.label("issued_at"),
        *(refunds.c[name] for name in ("amount", "vat", "goodwill", "goodwill_vat")),
    )
    .join_from(refunds, cdrs, cdrs.c.id == refunds.c.cdr_id)
    .where(refunds.c.status != RefundStatus.FAILED)
    .subquery("refunds")
)
"""Each refund that has not failed, filed as its session's CDR is. Only `goodwill` is not in a credit CDR as well."""


def for_totals() -> list[Subquery]:
    """Return the refunds, and `Payment.shortfall` of each payment that has one, filed likewise."""
    c = payments.c
    collected = c.captured - case((c.corrected < c.refunded, c.corrected), else_=c.refunded)
    shortfalls = (
        select(*_FILED, cdrs.c.issued_at, type_coerce(c.cost - collected, c.cost.type).label("shortfall"))
        .join_from(payments, sessions, sessions.c.id == c.session_id)
        .join(cdrs, cdrs.c.id == sessions.c.cdr_id)
        .where(c.state.in_([state for state in State if state.final]), c.cost > collected)
    )
    return [REFUNDS, shortfalls.subquery()]
