"""The tables of commands, of what stations report, and of the state that we want them in."""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, Table, Text, UniqueConstraint

from chassis.database import Json, Serial, UtcDateTime
from csms.store.tables import metadata

commands = Table(
    "commands",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("by", Text, nullable=False),
    Column("request", Json, nullable=False),
    Column("state", Text, nullable=False),
    Column("status", Text),
    Column("answer", Json),
    Column("error", Text),
    Column("at", UtcDateTime, nullable=False, index=True),
    Column("ended_at", UtcDateTime),
    Index(None, "station_id", "id"),
    sqlite_autoincrement=True,
)

reports = Table(
    "station_reports",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("summary", Text),
    Column("command", BigInteger),
    Column("payload", Json, nullable=False),
    # A hash of a payload that has its own time, so that a retransmission finds its row taken.
    Column("key", Text),
    Column("at", UtcDateTime, nullable=False, index=True),
    UniqueConstraint("station_id", "key"),
    Index(None, "station_id", "id"),
    Index(None, "station_id", "kind", "id"),
    Index(None, "kind", "id"),
)

# In these two, `key` is the same for every name of a setting, and `normal` for every spelling of a value.
settings = Table(
    "station_settings",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("value", Text),
    Column("normal", Text),
    Column("readonly", Boolean),
    Column("details", Json),
    Column("last_change", Text),
    Column("at", UtcDateTime, nullable=False),
)

templates = Table(
    "setting_templates",
    metadata,
    Column("rank", Integer, primary_key=True),
    Column("target", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("value", Text, nullable=False),
    Column("normal", Text, nullable=False),
)

profiles = Table(
    "station_profiles",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("id", BigInteger, primary_key=True),
    Column("evse", BigInteger, nullable=False),
    Column("purpose", Text, nullable=False),
    Column("stack_level", BigInteger, nullable=False),
    Column("by", Text, nullable=False),
    Column("profile", Json, nullable=False),
    Column("at", UtcDateTime, nullable=False),
)

# `chosen` is null for all our cards. `entries` is what the station has confirmed, and null while that is in doubt.
local_lists = Table(
    "local_lists",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("version", Integer, nullable=False),
    Column("chosen", Json),
    Column("entries", Json),
    Column("at", UtcDateTime, nullable=False),
)

# The station knows a reservation by its `id`, unless a raw request gave it another `number`.
reservations = Table(
    "reservations",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("number", BigInteger),
    Column("station_id", Text, nullable=False),
    Column("evse", Integer),
    Column("token", Text, nullable=False),
    Column("tag", Text, nullable=False),
    Column("payer", Json),
    Column("by", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Column("expires_at", UtcDateTime, nullable=False),
    Column("ended_at", UtcDateTime),
    Column("ended_by", Text),
    Column("remote_start", BigInteger),
    Column("session_id", BigInteger),
    Column("tariff", Json),
    Column("location", Json),
    Column("cdr_id", Text),
    Index(None, "station_id", "id"),
    Index(None, "station_id", "status"),
    Index(None, "status", "id"),
    sqlite_autoincrement=True,
)

errands = Table(
    "errands",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("due_at", UtcDateTime, nullable=False, index=True),
    Column("failures", Integer, nullable=False),
    # New each time that it is asked for, so that finishing an earlier request does not lose a later one.
    Column("turn", Text, nullable=False),
)

# `size` is null until all the parts are there.
files = Table(
    "files",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("station_id", Text),
    Column("name", Text, nullable=False),
    Column("size", BigInteger),
    Column("sha256", Text),
    Column("problem", Text),
    Column("at", UtcDateTime, nullable=False),
    Index(None, "kind", "id"),
    Index(None, "station_id", "id"),
)

file_parts = Table(
    "file_parts",
    metadata,
    Column("file_id", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

file_links = Table(
    "file_links",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("file_id", Text, nullable=False, index=True),
    Column("expires_at", UtcDateTime, nullable=False),
)
