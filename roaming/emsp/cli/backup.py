"""`csms-emsp backup` and `csms-emsp restore`."""

import asyncio
from functools import partial
from typing import TYPE_CHECKING

from chassis.backup import commands
from chassis.backup.commands import PassphraseOption, TargetArgument
from chassis.cli import ConfigOption

if TYPE_CHECKING:
    from chassis.backup.service import Service


def backup(target: TargetArgument, passphrase_file: PassphraseOption = None, config: ConfigOption = None) -> None:
    """Write the database, the OPRF key and the settings to one encrypted file. The service may be running."""
    from roaming.emsp.oprf_key import KEY_NAME, key_file, key_to_back_up

    loaded = service().load(config)
    # Also when it is in the settings: the VIDs mean nothing without it.
    keys = {KEY_NAME: key_file(asyncio.run(key_to_back_up(loaded.settings)))}
    commands.run_backup(service(), loaded, target, passphrase_file, keys=keys)


def service() -> "Service":
    from chassis.backup.service import Service
    from chassis.nodes import forget_nodes
    from roaming.emsp.settings import ENV_PREFIX, Settings
    from roaming.emsp.tables import MIGRATIONS, nodes, outbox

    return Service("emsp", "csms-emsp", Settings, ENV_PREFIX, MIGRATIONS, outbox, [partial(forget_nodes, nodes)])


restore = commands.restore_command(service)
