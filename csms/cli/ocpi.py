"""`csms partners`: the OCPI partners."""

from csms.cli.client import connect
from roaming.ocpi.cli import partner_commands

partners = partner_commands(connect)
