"""The table of reservations."""

from sqlalchemy import BigInteger, Column, Index, Integer, Table, Text

from chassis.database import Json, Serial, UtcDateTime
from chassis.ownership import DELETE, HOURLY, Expires, Unsettled, declare
from csms.store.tables import metadata, sparse_index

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
    Column("group", Text),
    Column("payer", Json),
    Column("account", Text),
    Column("by", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    # When the station last accepted a change to it.
    Column("replaced_at", UtcDateTime),
    Column("expires_at", UtcDateTime, nullable=False),
    Column("ended_at", UtcDateTime),
    Column("ended_by", Text),
    Column("reason", Text),
    Column("remote_start", BigInteger),
    Column("session_id", BigInteger),
    Column("tariff", Json),
    Column("location", Json),
    Column("cdr_id", Text),
    Index(None, "station_id", "id"),
    Index(None, "station_id", "status"),
    Index(None, "status", "id"),
    sparse_index("reservations", "account"),
    sqlite_autoincrement=True,
    info=declare(
        station="station_id",
        account="account",
        token=("token", "tag"),
        at="created_at",
        kept=Expires("ended_at", "history_days"),
        swept=HOURLY,
        unsettled=Unsettled(lambda c: c.ended_at.is_(None), "Their reservation {id} is still active. Cancel it first."),
        erase=DELETE,
        export="reservations",
    ),
)
