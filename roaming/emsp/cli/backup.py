"""`csms-emsp backup` and `csms-emsp restore`."""

import asyncio
from datetime import timedelta

from chassis.backup import commands
from chassis.backup.commands import CheckOption, PassphraseOption, SourceArgument, TargetArgument
from chassis.cli import ConfigOption


def backup(target: TargetArgument, passphrase_file: PassphraseOption = None, config: ConfigOption = None) -> None:
    """Write the database and the OPRF key to one encrypted file. The service may be running."""
    from roaming.emsp.oprf_key import KEY_NAME, key_file, key_to_back_up
    from roaming.emsp.settings import load

    settings = load(config)
    # Also when it is in the settings: the VIDs mean nothing without it.
    keys = {KEY_NAME: key_file(asyncio.run(key_to_back_up(settings)))}
    commands.run_backup(settings.storage, "emsp", target, passphrase_file, keys)


def restore(
    source: SourceArgument,
    passphrase_file: PassphraseOption = None,
    check: CheckOption = False,
    config: ConfigOption = None,
) -> None:
    """Put a backup in place. It never overwrites a database or a key."""
    from roaming.emsp.settings import load

    commands.run_restore(load(config).storage, "emsp", source, passphrase_file, check, _recover)


async def _recover(url: str, backup_age: timedelta) -> list[str]:
    from chassis.backup.recovery import recover
    from roaming.emsp.tables import MIGRATIONS, outbox

    return await recover(url, backup_age, MIGRATIONS, outbox)
