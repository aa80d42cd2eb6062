"""The history of commands, and the queue of station jobs."""

from sqlalchemy import Column, Index, Integer, Table, Text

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
