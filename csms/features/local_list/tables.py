"""The local list that each station was sent."""

from sqlalchemy import Column, Integer, Table, Text

from chassis.database import Json, UtcDateTime
from csms.store.tables import metadata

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
