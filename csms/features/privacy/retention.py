"""Has old records deleted, as each table declares."""

from datetime import timedelta
from functools import partial

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.jobs import Jobs
from chassis.ownership import Periods, Records, batches
from chassis.remembered import retention_days
from csms.settings.retention import RetentionSettings
from csms.store import tables
from csms.store.tables import SETTLED, facts, sessions
from csms.store.vehicles import Vehicles

_SESSIONS_AT_ONCE = 20


async def schedule(db: Database, jobs: Jobs, records: Records, vehicles: Vehicles, settings: RetentionSettings) -> None:
    periods = await retention_days(db, tables.remembered_settings, settings)
    records.expire_with(facts, _seal_old_sessions)
    records.expire_with(tables.vehicles, lambda *_: vehicles.forget_seen())
    for seconds in records.sweeps:
        jobs.every(f"retention every {seconds} s", seconds, partial(records.expire, periods, seconds))


async def _seal_old_sessions(db: Database, periods: Periods) -> int:
    """Delete their facts, and mark them so that they are never computed again."""
    if not periods["readings_days"]:
        return 0
    c, limit = sessions.c, now() - timedelta(days=periods["readings_days"])
    # Written so that no index fits: walking the ids costs one pass, where an index would be sorted for every batch.
    old = ~c.sealed, c.billing.concat("").in_(SETTLED), c.updated_at < limit, c.heard_at < limit

    async def seal(ids: list[int], tx: Tx) -> int:
        for station in sorted({row[0] for row in await tx.all(select(c.station_id).where(c.id.in_(ids)))}):
            await tx.lock(f"station:{station}")
        sealed = await tx.all(sessions.update().where(c.id.in_(ids), *old).values(sealed=True).returning(c.id))
        return await tx.execute(facts.delete().where(facts.c.session_id.in_([row.id for row in sealed])))

    found = batches(db, sessions, select(c.id).where(*old), _SESSIONS_AT_ONCE)
    return sum([await db.write(partial(seal, [row.id for row in rows])) async for rows in found])
