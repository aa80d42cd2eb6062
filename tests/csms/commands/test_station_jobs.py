"""The queue of work at a station, with a kind of job that these tests add."""

import asyncio
from datetime import timedelta

import pytest
import time_machine
from sqlalchemy import select

from chassis.clock import now
from csms.commands.outcome import NoAnswerError
from csms.commands.tables import station_jobs
from tests.support.servers import until

KIND = "a test's job"


def register(csms, work=None, **options):
    """Return the list of the jobs that have run."""
    runs = []

    async def run(job):
        runs.append(job)
        return await work(job) if work else None

    csms.app.station_jobs.register(KIND, run, **options)
    return runs


async def add(csms, station, subject="", at=None):
    await csms.app.db.write(lambda tx: csms.app.station_jobs.add(tx, [station], KIND, subject, at))


async def test_a_job_survives_a_restart_and_waits_for_its_station(csms):
    away = await csms.station()
    await add(csms, away, "waited")
    await csms.restart()
    runs, present = register(csms), await csms.charger()
    await add(csms, present.id)
    await until(lambda: runs)
    assert [job.station_id for job in runs] == [present.id]

    await csms.charger(id=away)
    await until(lambda: len(runs) == 2)
    assert (runs[1].station_id, runs[1].subject) == (away, "waited")


async def test_a_job_waits_for_its_time_unless_it_is_cancelled(csms):
    runs, station = register(csms, offline=True), await csms.station()
    for subject, minutes in [("cancelled", 9), ("later", 10), ("now", 0)]:
        await add(csms, station, subject, now() + timedelta(minutes=minutes))
    await csms.app.db.write(lambda tx: csms.app.station_jobs.cancel(tx, station, KIND, "cancelled"))
    await until(lambda: runs)
    assert [job.subject for job in runs] == ["now"]
    with time_machine.travel(now() + timedelta(minutes=11)):
        await until(lambda: len(runs) > 1)
    assert [job.subject for job in runs] == ["now", "later"]


async def test_a_failed_job_is_tried_again(csms):
    async def fail_once(job):
        if not job.failures:
            raise NoAnswerError("No answer.")

    runs = register(csms, fail_once)
    await add(csms, (await csms.charger()).id)
    await until(lambda: len(runs) == 2)
    assert [job.failures for job in runs] == [0, 1]


async def test_a_job_that_has_used_its_tries_waits_for_the_next_connection(csms):
    async def fail(_):
        raise NoAnswerError("No answer.")

    runs, charger = register(csms, fail, tries=1), await csms.charger()
    await add(csms, charger.id, "failing")
    await until(lambda: csms.app.db.scalar(select(station_jobs.c.failures).where(station_jobs.c.kind == KIND)))
    with time_machine.travel(now() + timedelta(hours=1)):
        await add(csms, charger.id, "later")
        await until(lambda: len(runs) > 1)
        assert [job.subject for job in runs] == ["failing", "later"]
        await csms.charger(id=charger.id)
        await until(lambda: [job.subject for job in runs].count("failing") == 2)


async def test_a_job_that_is_added_again_while_it_runs_runs_once_more(csms):
    go_on = asyncio.Event()

    async def wait(_):
        await go_on.wait()

    runs, charger = register(csms, wait), await csms.charger()
    await add(csms, charger.id)
    await until(lambda: runs)
    await add(csms, charger.id)
    go_on.set()
    await until(lambda: len(runs) == 2, "the second run")


async def test_a_kind_can_be_registered_only_once(csms):
    register(csms)
    with pytest.raises(ValueError, match="twice"):
        register(csms)
