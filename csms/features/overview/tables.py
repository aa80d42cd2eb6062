"""The totals that the overview shows."""

from sqlalchemy import BigInteger, Column, Table, Text

from chassis.database import Fixed
from chassis.ownership import declare
from csms.store.tables import metadata

# Ended sessions by quarter of an hour since 1970, which adds up to days in every time zone. Each node has rows of
# its own, so that no commit waits for another node's.
session_totals = Table(
    "session_totals",
    metadata,
    Column("quarter", BigInteger, primary_key=True),
    Column("currency", Text, primary_key=True),
    Column("node", Text, primary_key=True),
    Column("sessions", BigInteger, nullable=False),
    Column("energy_wh", Fixed(3), nullable=False),
    Column("excl_vat", Fixed(4), nullable=False),
    info=declare(kept="For ever, as the sessions are"),
)
