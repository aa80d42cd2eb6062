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

    commands.run_restore(load_settings(config).storage, "csms", source, passphrase_file, check, _recover)


async def _recover(url: str, backup_age: timedelta) -> list[str]:
    from chassis.backup.recovery import recover
    from csms.assembly import MIGRATIONS
    from csms.commands.transaction_status import check_after_restore
    from csms.features.ocpi.restore import mark_partner_sessions
    from csms.features.payments.restore import set_aside_payments
    from csms.features.reservations.restore import set_aside_reservations
    from csms.store.restore import set_aside_sessions
    from csms.store.tables import outbox

    steps = set_aside_sessions, check_after_restore, set_aside_reservations, set_aside_payments, mark_partner_sessions
    return await recover(url, backup_age, MIGRATIONS, outbox, steps)
