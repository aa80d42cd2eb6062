"""The console's users, their sign-ins, and API keys."""

from datetime import timedelta

from sqlalchemy import Boolean, Column, Index, Table, Text

from chassis.database import Serial, UtcDateTime
from chassis.ownership import HOURLY, Expires, declare
from csms.store.tables import metadata

IDLE = timedelta(hours=12)
TRY_WINDOW = timedelta(minutes=10)

users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("first_password", Boolean, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Column("signed_in_at", UtcDateTime),
    info=declare(kept="Until the operator removes it"),
)

sign_ins = Table(
    "sign_ins",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("user_name", Text, nullable=False, index=True),
    Column("time_zone", Text, nullable=False),
    Column("started_at", UtcDateTime, nullable=False),
    Column("active_at", UtcDateTime, nullable=False),
    info=declare(kept=Expires("active_at", IDLE), swept=HOURLY),
)

# `name` is a hash, since people type their password into the wrong field.
sign_in_tries = Table(
    "sign_in_tries",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("name", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("at", UtcDateTime, nullable=False, index=True),
    Index(None, "name", "at"),
    Index(None, "address", "at"),
    info=declare(kept=Expires("at", TRY_WINDOW), swept=HOURLY),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Column("expires_at", UtcDateTime),
    Column("last_used_at", UtcDateTime),
    info=declare(kept="Until the operator removes it"),
)
