"""The hub's tables. Their prefix lets them share a PostgreSQL database with a Central System.

The hub knows no drivers. A row is a token's, at the member that is its home.
"""

from pathlib import Path

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, Table, Text, UniqueConstraint, false

from chassis.database import Serial, UtcDateTime, new_metadata
from chassis.nodes import nodes_table
from chassis.outbox import outbox_table
from chassis.ownership import Supplied, declare

MIGRATIONS = Path(__file__).parent / "migrations"

metadata = new_metadata()
nodes = nodes_table(metadata, "nap_nodes")

members = Table(
    "nap_members",
    metadata,
    Column("id", Text, primary_key=True),
    Column("mode", Text, nullable=False),
    Column("endpoint", Text),
    Column("round", Text),
    Column("tokens", Integer, nullable=False, default=0),
    Column("connected_at", UtcDateTime, nullable=False),
    # Its entry is missing from the settings. Its claims hold, and none of its tokens is listed or accepted.
    Column("suspended", Boolean, nullable=False, server_default=false()),
    info=declare(kept="Until the operator removes it"),
)

# What each member says of a token. Where several claim one card, the claim with the lowest id holds.
claims = Table(
    "nap_claims",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("key", Text, nullable=False),
    Column("member", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("status", Text),
    Column("expires_at", UtcDateTime),
    Column("granted_at", UtcDateTime),
    Column("mac_shaped", Boolean, nullable=False),
    Column("round", Text, nullable=False),
    UniqueConstraint("key", "member"),
    Index(None, "member", "round"),
    sqlite_autoincrement=True,
    info=declare(
        account="member",
        token="key",
        authorizes=True,
        kept="Until its member withdraws it, or is removed",
        erase=Supplied("Withdraws it, as its member would"),
        export="claims",
        hidden=("id", "round"),
    ),
)

# The list that all members copy, in the order of its changes.
listings = Table(
    "nap_listings",
    metadata,
    Column("key", Text, primary_key=True),
    Column("position", BigInteger, nullable=False, unique=True),
    Column("member", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("status", Text),
    Column("expires_at", UtcDateTime),
    Column("granted_at", UtcDateTime),
    Column("withdrawn", Boolean, nullable=False),
    info=declare(
        account="member",
        token="key",
        kept="Until the first start after it is withdrawn",
        erase=Supplied("Deletes it, and has members copy the list afresh"),
        export="listings",
        hidden="position",
    ),
)

# Members copy the list afresh when this changes. It is stored so that a command can change it under a running hub.
epoch = Table(
    "nap_epoch",
    metadata,
    Column("name", Text, primary_key=True),
    info=declare(kept="One row"),
)

# Enough of each CDR to know it again. Its content is kept only until the home operator has it.
receipts = Table(
    "nap_receipts",
    metadata,
    Column("operator", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("home", Text, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("received_at", UtcDateTime, nullable=False),
    info=declare(kept="For ever, so that no CDR is billed twice"),
)

# It holds only CDRs, which are money owed.
outbox = outbox_table(metadata, "nap_outbox", owed=lambda message: True)
