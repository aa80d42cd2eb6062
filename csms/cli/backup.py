"""`csms backup` and `csms restore`."""

from chassis.backup import commands
from chassis.backup.commands import CheckOption, PassphraseOption, SourceArgument, TargetArgument
from chassis.cli import ConfigOption


def backup(target: TargetArgument, passphrase_file: PassphraseOption = None, config: ConfigOption = None) -> None:
    """Write the database, keys and hosted files to one encrypted file. The server may be running."""
    from csms.settings import load_settings

    commands.run_backup(load_settings(config).storage, "csms", target, passphrase_file)


def restore(
    source: SourceArgument,
    passphrase_file: PassphraseOption = None,
    check: CheckOption = False,
    config: ConfigOption = None,
) -> None:
    """Put a backup in place. It never overwrites a database or a key."""
    from csms.settings import load_settings

    commands.run_restore(load_settings(config).storage, "csms", source, passphrase_file, check)
