"""A database that holds only the chassis's own tables, and running things in the background."""

import asyncio
import contextlib

from chassis.database import Database, new_metadata
from chassis.jobs import jobs_table
from chassis.outbox import outbox_table
from chassis.remembered import remembered_table

metadata = new_metadata()
OUTBOX = outbox_table(metadata)
JOBS = jobs_table(metadata)
REMEMBERED = remembered_table(metadata)

_REVISION = """
from alembic import op
from tests.support.queues import metadata
revision, down_revision = "0001", None
def upgrade():
    metadata.create_all(op.get_bind())
"""


@contextlib.asynccontextmanager
async def open_database(url, folder):
    migrations = folder / "queues" / "migrations"
    migrations.mkdir(parents=True, exist_ok=True)
    (migrations / "0001_queues.py").write_text(_REVISION)
    db = await Database.open(url, migrations)
    try:
        yield db
    finally:
        await db.close()


@contextlib.asynccontextmanager
async def running(*services):
    """Call `run()` of each for the length of the block."""
    tasks = [asyncio.create_task(service.run()) for service in services]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        for outcome in await asyncio.gather(*tasks, return_exceptions=True):
            assert isinstance(outcome, asyncio.CancelledError), outcome
