"""`csms backup` and `csms restore`."""

import asyncio
from datetime import timedelta

from chassis.backup import commands
from chassis.backup.commands import CheckOption, PassphraseOption, SourceArgument, TargetArgument
from chassis.cli import ConfigOption
from chassis.errors import UserError


def backup(target: TargetArgument, passphrase_file: PassphraseOption = None, config: ConfigOption = None) -> None:
    """Write the database, keys and hosted files to one encrypted file. The server may be running."""
    from csms.cli.doctor import storage
    from csms.cli.doctor.checks import Result
    from csms.settings import load_settings

    settings = load_settings(config)
    # The billing records are worth saving even if a key is lost, but the backup must not pass for a good one.
    commands.run_backup(settings.storage, "csms", target, passphrase_file)
    if faults := [
        each.detail for each in asyncio.run(storage.database(settings.storage)) if each.result is Result.FAILED
    ]:
        raise UserError("\n".join(["the backup was written, but no server will start from it", *faults]))


def restore(
    source: SourceArgument,
    passphrase_file: PassphraseOption = None,
    check: CheckOption = False,
    config: ConfigOption = None,
) -> None:
    """Put a backup in place. It never overwrites a database or a key."""
    from csms.settings import load_settings

    def adjust(url: str, age: timedelta) -> None:
        asyncio.run(_skip_transaction_ids(url, age))

    commands.run_restore(load_settings(config).storage, "csms", source, passphrase_file, check, adjust)


async def _skip_transaction_ids(url: str, backup_age: timedelta) -> None:
    from chassis.database import Database
    from csms.assembly import MIGRATIONS
    from csms.store.transaction_ids import skip_after_restore

    db = await Database.open(url, MIGRATIONS)
    try:
        await db.write(lambda tx: skip_after_restore(tx, backup_age))
    finally:
        await db.close()
