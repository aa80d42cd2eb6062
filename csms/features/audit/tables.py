"""The table of the audit trail."""

from sqlalchemy import Column, Index, Table, Text

from chassis.database import Json, Serial, UtcDateTime
from chassis.ownership import REDACT, Expires, declare
from csms.store.tables import metadata

audit = Table(
    "audit",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("at", UtcDateTime, nullable=False),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("target", Text),
    Column("outcome", Text, nullable=False),
    Column("detail", Json, nullable=False),
    Column("address", Text),
    # The start of the target, such as `users`.
    Column("kind", Text),
    Index(None, "actor", "id"),
    Index(None, "target", "id"),
    Index(None, "action", "id"),
    Index(None, "kind", "id"),
    sqlite_autoincrement=True,
    info=declare(
        quotes=("target", "detail"),
        notes="detail",
        at="at",
        kept=Expires("at", "audit_days"),
        erase=REDACT,
    ),
)
