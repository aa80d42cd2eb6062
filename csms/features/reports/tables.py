"""What stations report outside sessions."""

from sqlalchemy import BigInteger, Column, Index, Table, Text, UniqueConstraint

from chassis.database import Json, Serial, UtcDateTime
from chassis.ownership import HOURLY, REDACT, WITH_STATION, AtMost, Expires, declare
from csms.store.tables import metadata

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
    sqlite_autoincrement=True,
    info=declare(
        station="station_id",
        quotes=("summary", "payload"),
        at="at",
        kept=(Expires("at", "history_days"), AtMost(5000, by="id", per=("station_id", "kind")), WITH_STATION),
        swept=HOURLY,
        erase=REDACT,
    ),
)
