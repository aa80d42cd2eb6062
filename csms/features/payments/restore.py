"""Marks the payments that were under way in a restored backup."""

from chassis.clock import now
from chassis.database import Tx
from csms.features.payments.payment import AWAITING_SESSION, State
from csms.features.payments.tables import payments

c = payments.c


async def set_aside_payments(tx: Tx) -> str | None:
    # The visitor may have charged and left, so the station is not asked to start again.
    await tx.execute(payments.update().where(c.state == State.STARTING).values(start_sent=True, due_at=now()))
    undecided = c.state.in_((State.PAYING, *AWAITING_SESSION, State.CHARGING, State.BILLING))
    if count := await tx.execute(payments.update().where(undecided).values(restored=True)):
        return (
            f"Set aside {count} payment(s) of visitors, which may have been captured since. None is refunded by itself."
            " Compare them with the provider's records."
        )
    return None
