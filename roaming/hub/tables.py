"""The hub's tables. Their prefix lets them share a PostgreSQL database with a Central System."""

from pathlib import Path

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, Table, Text, UniqueConstraint

from chassis.database import Serial, UtcDateTime, new_metadata
from chassis.outbox import outbox_table

MIGRATIONS = Path(__file__).parent / "migrations"

metadata = new_metadata()

members = Table(
    "nap_members",
    metadata,
    Column("id", Text, primary_key=True),
    Column("mode", Text, nullable=False),
    Column("endpoint", Text),
    Column("round", Text),
    Column("tokens", Integer, nullable=False, default=0),
    Column("connected_at", UtcDateTime, nullable=False),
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
)

outbox = outbox_table(metadata, "nap_outbox")
