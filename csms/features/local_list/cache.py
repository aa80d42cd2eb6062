"""Clears the authorization cache of each station that may remember a revoked token as good."""

from sqlalchemy import select, union

from chassis.database import Tx
from csms.commands.models import ClearCache
from csms.commands.outcome import StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.authorization import Outcome
from csms.core.events import TokensRevoked
from csms.store.tables import decisions, sessions

CLEAR_CACHE = "clear cache"
_MOST_KEYS = 2000


async def tokens_revoked(station_jobs: StationJobs, tx: Tx, event: TokensRevoked) -> None:
    for start in range(0, len(event.tokens), _MOST_KEYS):
        tokens = event.tokens[start : start + _MOST_KEYS]
        told = select(decisions.c.station_id).where(
            decisions.c.token.in_(tokens), decisions.c.outcome == Outcome.ACCEPTED
        )
        served = select(sessions.c.station_id).where(sessions.c.token.in_(tokens), sessions.c.payer.is_not(None))
        await station_jobs.add(tx, [row.station_id for row in await tx.all(union(told, served))], CLEAR_CACHE)


async def clear_cache(sender: Sender, job: Job) -> None:
    try:
        await sender.send(job.station_id, ClearCache(), by="revocation")
    except StationError as error:
        if not error.unsupported:
            raise
