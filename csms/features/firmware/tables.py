"""Hosted files, their content, the URLs that lead to them, and each station's latest update."""

from datetime import timedelta

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, Table, Text

from chassis.database import UtcDateTime
from chassis.ownership import HOURLY, WITH_PARENT, WITH_STATION, Expires, declare
from csms.store.tables import metadata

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
    info=declare(
        station="station_id",
        kept=(
            Expires("at", "history_days", where=lambda c: c.kind == "log"),
            # An upload of firmware that was abandoned.
            Expires("at", timedelta(days=1), where=lambda c: (c.kind == "firmware") & c.size.is_(None)),
            WITH_STATION,
        ),
        swept=HOURLY,
    ),
)

file_parts = Table(
    "file_parts",
    metadata,
    Column("file_id", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
    info=declare(parent=("file_id", files.c.id), kept=WITH_PARENT),
)

file_links = Table(
    "file_links",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("file_id", Text, nullable=False, index=True),
    Column("expires_at", UtcDateTime, nullable=False),
    info=declare(parent=("file_id", files.c.id), kept=(Expires("expires_at"), WITH_PARENT), swept=HOURLY),
)

# `version` is what the station ran when it was asked. With no news by `expected_by`, it counts as failed.
# `source` tells files of one name apart: it is the SHA-256 of a hosted file, or of any other's URL.
updates = Table(
    "firmware_updates",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("name", Text),
    Column("source", Text),
    Column("by", Text),
    Column("number", Text),
    Column("earlier_number", Text),
    Column("version", Text),
    Column("state", Text, nullable=False),
    Column("status", Text),
    Column("failing", Boolean, nullable=False),
    Column("due_at", UtcDateTime),
    Column("expected_by", UtcDateTime, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    info=declare(station="station_id", kept=WITH_STATION),
)
