"""`csms partners`."""

from csms.cli.server import connect
from roaming.ocpi.cli import partner_commands

partners = partner_commands(connect)
