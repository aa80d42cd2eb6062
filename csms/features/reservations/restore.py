"""Waives the fees of the reservations that were open in a restored backup."""

from chassis.database import Tx
from csms.features.reservations.reservation import OPEN, Reason
from csms.features.reservations.tables import reservations


async def set_aside_reservations(tx: Tx) -> str | None:
    """They stay open, since their stations may still hold them."""
    count = await tx.execute(
        reservations.update().where(reservations.c.status.in_(OPEN)).values(reason=Reason.RESTORED)
    )
    return f"Set aside {count} reservation(s), which may have been used since. None brings a fee." if count else None
