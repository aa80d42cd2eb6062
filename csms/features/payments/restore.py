"""Marks the payments that were under way in a restored backup."""

from datetime import timedelta

from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import Tx
from csms.features.payments.payment import AWAITING_SESSION, State
from csms.features.payments.tables import payments
from csms.store.tables import SETTLED, sessions

# The provider is asked whether payments this recent were refunded after the backup. Older ones, at their next refund.
_RECENT = timedelta(days=120)

c = payments.c


async def set_aside_payments(tx: Tx) -> str | None:
    await tx.execute(
        payments.update().where(c.state == State.PAID, c.created_at > now() - _RECENT).values(poll_at=now())
    )
    # The visitor may have charged and left, so the station is not asked to start again.
    await tx.execute(payments.update().where(c.state == State.STARTING).values(start_sent=True, due_at=now()))
    unsettled = select(sessions.c.id).where(sessions.c.billing.not_in(SETTLED))
    undecided = or_(c.state.in_((State.PAYING, *AWAITING_SESSION)), c.session_id.in_(unsettled))
    if count := await tx.execute(payments.update().where(undecided).values(restored=True)):
        return (
            f"Set aside {count} payment(s) of visitors, which may have been captured since. None is refunded by itself."
            " Compare them with the provider's records."
        )
    return None
