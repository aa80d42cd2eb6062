"""`csms migrate`."""

import asyncio
import contextlib
from typing import TYPE_CHECKING

from chassis.cli import ConfigOption, progress
from chassis.errors import UserError

if TYPE_CHECKING:
    from chassis.settings import StorageSettings


def migrate(config: ConfigOption = None) -> None:
    """Copy the SQLite database in storage.data_dir to the empty PostgreSQL database at storage.url.

    Stop the server and set storage.url first. The SQLite file and the keys stay where they are.
    """
    from csms.settings import load_settings

    storage = load_settings(config).storage
    if not storage.database_url("csms").startswith("postgresql"):
        raise UserError("set storage.url (or CSMS_STORAGE__URL) to the PostgreSQL database to move to")
    if not (storage.data_dir / "csms.db").exists():
        raise UserError(f"there is no csms.db in {storage.data_dir}; check storage.data_dir")
    print(f"Copied {asyncio.run(_copy(storage)):,} rows. The server now uses PostgreSQL; keep the keys folder.")


async def _copy(storage: "StorageSettings") -> int:
    import csms.app  # noqa: F401 (for every feature's tables)
    from chassis.database import Database, StorageError
    from chassis.database.copy import copy_all, count_rows
    from chassis.single_server import only_server
    from csms.assembly import MIGRATIONS
    from csms.store.tables import metadata

    old = storage.model_copy(update={"url": None})
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(only_server(old, "csms"))
        source = await Database.open(old.database_url("csms"), MIGRATIONS)
        stack.push_async_callback(source.close)
        target = await Database.open(storage.database_url("csms"), MIGRATIONS)
        stack.push_async_callback(target.close)
        try:
            total = sum((await count_rows(source, metadata)).values())
            with progress("Copying") as (bar, task):
                bar.update(task, total=total)
                await copy_all(source, target, metadata, lambda rows: bar.advance(task, rows))
        except StorageError as error:
            raise UserError(f"nothing was copied: {error}") from None
    return total
