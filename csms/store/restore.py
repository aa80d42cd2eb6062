"""Sets aside the sessions that were unsettled in a restored backup, since they may have been billed after it."""

from dataclasses import replace

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from csms.core.ledger.session import Flag
from csms.store.sessions import session_from
from csms.store.tables import SETTLED, sessions

c = sessions.c


async def set_aside_sessions(tx: Tx) -> str | None:
    found = [session_from(row) for row in await tx.all(select(sessions).where(c.billing.not_in(SETTLED)))]
    for session in found:
        flags = session.flags if session.active else (*_without_mark(session.flags), Flag.RESTORED)
        # A ruling after an earlier restore does not answer for this one.
        reviews = [replace(review, flags=_without_mark(review.flags)) for review in session.reviews]
        marking = {"restored_at": now(), "flags": flags, "reviews": reviews, "review_due_at": None}
        await tx.execute(sessions.update().where(c.id == session.id), marking)
    if not found:
        return None
    running = sum(session.active for session in found)
    return (
        f"Set aside {running} running and {len(found) - running} ended session(s), which may have been billed since. "
        "A running one is billed if its stop still comes. Any other waits for you, flagged as restored: "
        "see `csms sessions list --review`."
    )


def _without_mark(flags: tuple[Flag, ...]) -> tuple[Flag, ...]:
    return tuple(flag for flag in flags if flag is not Flag.RESTORED)
