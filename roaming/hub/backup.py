"""`csms-hub backup` and `csms-hub restore`."""

from functools import partial

from chassis.backup import commands
from chassis.backup.commands import PassphraseOption, TargetArgument
from chassis.backup.service import Service
from chassis.cli import ConfigOption
from chassis.nodes import forget_nodes
from roaming.hub.settings import ENV_PREFIX, Settings
from roaming.hub.tables import MIGRATIONS, nodes, outbox

SERVICE = Service(
    "hub", "csms-hub", Settings, ENV_PREFIX, MIGRATIONS, outbox, [partial(forget_nodes, nodes)], has_keys=False
)


def backup(target: TargetArgument, passphrase_file: PassphraseOption = None, config: ConfigOption = None) -> None:
    """Write the database and the settings to one encrypted file. The hub may be running."""
    commands.run_backup(SERVICE, SERVICE.load(config), target, passphrase_file)


restore = commands.restore_command(lambda: SERVICE)
