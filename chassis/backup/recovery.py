"""Makes a restored database safe to use, given that the world went on after its backup was made."""

from collections.abc import Awaitable, Callable, Sequence
from datetime import timedelta
from pathlib import Path

from sqlalchemy import Table

from chassis.backup.counters import skip_ids
from chassis.database import Database, StorageError, Tx
from chassis.errors import UserError

SetAside = Callable[[Tx], Awaitable[str | None]]
"""Marks what may have been settled since the backup. Returns a sentence for the operator, if there was any."""


async def recover(
    url: str, backup_age: timedelta, migrations: Path, outbox: Table, steps: Sequence[SetAside] = ()
) -> list[str]:
    """Return what the operator should know."""

    async def work(tx: Tx) -> list[str]:
        await tx.lift_time_limits()
        await skip_ids(tx, backup_age)
        # A message that counts as tried is looked for at its destination, where that can be done, before it is sent.
        await tx.execute(outbox.update().where(outbox.c.attempts == 0).values(attempts=1))
        notes = [await step(tx) for step in steps]
        return ["Ids go on well above those that may have been given out since.", *filter(None, notes)]

    try:
        db = await Database.open(url, migrations, restoring=True)
        try:
            return await db.write(work)
        finally:
            await db.close()
    except StorageError as error:
        raise UserError(f"the restore is not complete: {error}. Restore again, to an empty database") from None
