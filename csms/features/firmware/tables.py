"""Hosted files, their content, and the URLs that lead to them."""

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, Table, Text

from chassis.database import UtcDateTime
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
