"""Waits for a Central System's background work, so that a test can tell that something did not happen."""

from datetime import timedelta

from sqlalchemy import select

from chassis.clock import now
from csms.commands.tables import station_jobs
from csms.store.tables import jobs
from tests.support.charger import V16
from tests.support.servers import until


async def job_has_run(csms, name):
    """Wait for a whole run of a periodic job that begins after now."""
    ends = set()

    async def ran():
        ends.add(await csms.app.db.scalar(select(jobs.c.due_at).where(jobs.c.name == name, jobs.c.owner.is_(None))))
        return len(ends - {None}) > 2

    await until(ran, f"the job {name!r} to run")


async def late_messages_settled(csms):
    """Settle the sessions that wait for their queues to go quiet."""
    await csms.app.late_messages.settle_due(now() + timedelta(days=30))


async def first_boot_done(csms, charger):
    """Wait until a new 2.x charger has been asked about its meter readings, and forget that request."""
    if charger.version != V16:
        await until(lambda: charger.got("GetVariables"))
        await station_jobs_done(csms, charger.id)
        charger.received.clear()


async def station_jobs_done(csms, station_id):
    async def done():
        return not await csms.app.db.all(select(station_jobs).where(station_jobs.c.station_id == station_id))

    await until(done, "the station's jobs to be done")
