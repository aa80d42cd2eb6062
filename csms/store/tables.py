"""The core's tables. A feature adds its own to `metadata`, in a `tables` module of its package."""

from sqlalchemy import BigInteger, Boolean, Column, Double, Index, Integer, Table, Text, UniqueConstraint, text

from chassis.database import Fixed, Json, Serial, UtcDateTime, new_metadata
from chassis.jobs import jobs_table
from chassis.outbox import outbox_table

metadata = new_metadata()

outbox = outbox_table(metadata)
jobs = jobs_table(metadata)

key_fingerprints = Table(
    "key_fingerprints",
    metadata,
    Column("name", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
)

locations = Table(
    "locations",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("city", Text, nullable=False),
    Column("country", Text, nullable=False),
    Column("latitude", Text, nullable=False),
    Column("longitude", Text, nullable=False),
    Column("time_zone", Text, nullable=False),
    Column("postal_code", Text),
    Column("state", Text),
    Column("parking_type", Text),
    Column("publish", Boolean, nullable=False),
    Column("max_amps", Fixed(1)),
    Column("fallback_amps", Fixed(1), nullable=False),
    Column("updated_at", UtcDateTime, nullable=False),
)

tariffs = Table(
    "tariffs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("document", Json, nullable=False),
    Column("updated_at", UtcDateTime, nullable=False),
)

stations = Table(
    "stations",
    metadata,
    Column("id", Text, primary_key=True),
    Column("admitted", Boolean, nullable=False),
    Column("name", Text),
    Column("location_id", Text, index=True),
    Column("tariff_id", Text, index=True),
    Column("group", Text, index=True),
    Column("free_vend", Boolean, nullable=False),
    Column("web_payment", Boolean, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("security_profile", Integer),
    Column("password_hash", Text),
    Column("evses", Json, nullable=False),
    Column("nameplate", Json),
    Column("protocol", Text),
    Column("node", Text),
    # Rises with each connection. Only the connection that has the latest may write.
    Column("epoch", BigInteger, nullable=False, default=0),
    Column("traced", BigInteger, nullable=False, default=0),
    Column("pending_reports", Integer, nullable=False, default=0),
    Column("booted_at", UtcDateTime),
    Column("last_seen_at", UtcDateTime),
    Column("updated_at", UtcDateTime, nullable=False),
    Index("ix_stations_pending", "id", sqlite_where=text("admitted = 0"), postgresql_where=text("NOT admitted")),
)

station_credentials = Table(
    "station_credentials",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("reached", Integer, nullable=False),
    Column("sent_passwords", Json, nullable=False),
    Column("password_changed_at", UtcDateTime),
    Column("certificate_name", Text),
    Column("certificate_asked_at", UtcDateTime),
    Column("certificate_problem", Text),
)

station_certificates = Table(
    "station_certificates",
    metadata,
    Column("fingerprint", Text, primary_key=True),
    Column("station_id", Text, nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("pem", Text, nullable=False),
    Column("ours", Boolean, nullable=False),
    Column("standing", Text, nullable=False),
    Column("added_at", UtcDateTime, nullable=False),
    Column("expires_at", UtcDateTime, nullable=False),
)

refusals = Table(
    "refusals",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("address", Text, primary_key=True),
    Column("reason", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    Column("first_at", UtcDateTime, nullable=False),
    Column("last_at", UtcDateTime, nullable=False, index=True),
)

connections = Table(
    "connections",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("epoch", BigInteger, primary_key=True),
    Column("protocol", Text, nullable=False),
    Column("address", Text),
    Column("opened_at", UtcDateTime, nullable=False),
    Column("closed_at", UtcDateTime, index=True),
    Column("reason", Text),
)

connectors = Table(
    "connectors",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("evse", Integer, primary_key=True),
    Column("connector", Integer, primary_key=True),
    Column("status", Text, nullable=False, index=True),
    Column("at", UtcDateTime, nullable=False),
    Column("error", Text),
    Column("info", Text),
)

connector_history = Table(
    "connector_history",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("evse", Integer, nullable=False),
    Column("connector", Integer, nullable=False),
    Column("status", Text, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    Column("error", Text),
    Column("info", Text),
    Index(None, "station_id", "id"),
)

repairs = Table(
    "repairs",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("action", Text, primary_key=True),
    Column("repair", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    Column("last_at", UtcDateTime, nullable=False),
)

# A ring for each station: a row holds the frames of a few seconds, and row `number` takes the slot of an old one.
traces = Table(
    "traces",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("slot", Integer, primary_key=True),
    Column("number", BigInteger, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    Column("frames", Json, nullable=False),
)

accounts = Table(
    "accounts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text),
    Column("email", Text),
    Column("note", Text),
    Column("blocked", Boolean, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
)

cards = Table(
    "cards",
    metadata,
    Column("uid", Text, primary_key=True),
    Column("status", Text, nullable=False),
    Column("account", Text),
    Column("expires_at", UtcDateTime),
    Column("label", Text),
    Column("group", Text),
    Column("locations", Json, nullable=False),
    Column("max_sessions", Integer),
    Column("priority", Integer, nullable=False),
    Column("limits", Json, nullable=False),
    Column("rotating", Boolean, nullable=False, default=False),
    Column("updated_at", UtcDateTime, nullable=False),
    Index(None, "account", "uid"),
)

vehicles = Table(
    "vehicles",
    metadata,
    Column("id", Text, primary_key=True),
    Column("status", Text, nullable=False),
    Column("account", Text),
    Column("label", Text),
    Column("card", Text, index=True),
    Column("mark", Text),
    Column("last_station", Text),
    Column("last_seen_at", UtcDateTime),
    Column("granted_at", UtcDateTime),
    Column("updated_at", UtcDateTime, nullable=False),
    Index(None, "status", "id"),
    Index(None, "account", "id"),
)

decisions = Table(
    "decisions",
    metadata,
    Column("id", Text, primary_key=True),
    Column("at", UtcDateTime, nullable=False),
    Column("station_id", Text, nullable=False),
    Column("evse", Integer),
    Column("kind", Text, nullable=False),
    Column("key", Text),
    Column("outcome", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("payer", Json),
    Column("token", Text),
    Column("contract", Text),
    Column("ms", Double, nullable=False),
    Column("steps", Json, nullable=False),
    Index(None, "station_id", "id"),
    Index(None, "kind", "id"),
    Index(None, "outcome", "id"),
    Index(None, "key", "id"),
    Index(None, "token", "id"),
    Index(None, "contract", "id"),
)

remote_starts = Table(
    "remote_starts",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("evse", Integer),
    Column("key", Text, nullable=False),
    Column("payer", Json),
    Column("limits", Json, nullable=False),
    Column("expires_at", UtcDateTime, nullable=False),
    Column("session_id", BigInteger),
    Index(None, "station_id", "key"),
    sqlite_autoincrement=True,
)

# Tariffs and locations as sessions found them, by the hash of their content.
terms = Table(
    "terms",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tariff", Json),
    Column("location", Json),
)

# No column that a meter value sets is in an index.
sessions = Table(
    "sessions",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("transaction", Text, nullable=False),
    # The key of the start, where that is all that a retransmission has in common with it.
    Column("start_key", BigInteger),
    Column("status", Text, nullable=False),
    Column("evse", Integer),
    Column("connector", Integer),
    Column("started_at", UtcDateTime, nullable=False),
    Column("ended_at", UtcDateTime),
    Column("heard_at", UtcDateTime, nullable=False),
    Column("updated_at", UtcDateTime, nullable=False),
    Column("energy_wh", Fixed(3), nullable=False),
    Column("power_w", Double),
    Column("current_a", Double),
    Column("soc", Double),
    Column("state", Text),
    Column("stop_reason", Text),
    Column("register", BigInteger),
    Column("read_at", UtcDateTime),
    Column("present", Boolean, nullable=False),
    Column("closing", Text),
    Column("key", Text),
    Column("outcome", Text),
    Column("payer", Json),
    Column("paid_at", UtcDateTime),
    Column("likely_payer", Json),
    # These five repeat parts of the payer, to search by.
    Column("method", Text, nullable=False),
    Column("token", Text),
    Column("partner", Text),
    Column("account", Text),
    Column("contract", Text),
    Column("decision_id", Text),
    Column("reservation", Integer),
    Column("reserved_at", UtcDateTime),
    Column("location_id", Text),
    Column("tariff_id", Text),
    Column("terms_id", Text),
    Column("flags", Json, nullable=False),
    Column("billing", Text, nullable=False),
    Column("review_due_at", UtcDateTime),
    Column("reviews", Json, nullable=False),
    Column("excl_vat", Fixed(4)),
    Column("incl_vat", Fixed(4)),
    Column("currency", Text),
    Column("cdr_id", Text),
    Column("sealed", Boolean, nullable=False),
    Index(None, "station_id", "transaction"),
    UniqueConstraint("station_id", "start_key"),
    Index(None, "station_id", "id"),
    Index(None, "station_id", "status"),
    Index(None, "status", "id"),
    Index(None, "billing", "id"),
    Index(None, "token", "id"),
    Index(None, "token", "status"),
    Index(None, "account", "id"),
    Index(None, "contract", "id"),
    Index(None, "location_id", "id"),
    Index(None, "partner", "id"),
    Index(None, "partner", "updated_at"),
    Index(None, "method", "id"),
    Index(None, "started_at", "id"),
    Index(None, "station_id", "started_at", "id"),
    Index(None, "location_id", "started_at", "id"),
    sqlite_autoincrement=True,
)

# `id` gives the order of arrival. `key` is a hash of the content, so that a retransmission finds its row taken.
facts = Table(
    "facts",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("session_id", BigInteger, nullable=False),
    Column("key", BigInteger, nullable=False),
    Column("body", Text, nullable=False),
    Column("outcome", Text),
    UniqueConstraint("session_id", "key"),
)

# Meter values that belong to no session.
readings = Table(
    "readings",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("station_id", Text, nullable=False),
    Column("evse", Integer, nullable=False),
    Column("key", BigInteger, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    Column("body", Text, nullable=False),
    UniqueConstraint("station_id", "evse", "key"),
    Index(None, "station_id", "id"),
)

# A credit has negative energy and amounts, so that sums are right.
cdrs = Table(
    "cdrs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("session_id", BigInteger, index=True),
    Column("station_id", Text, nullable=False),
    Column("location_id", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("partner", Text),
    Column("account", Text),
    Column("started_at", UtcDateTime, nullable=False),
    Column("ended_at", UtcDateTime, nullable=False),
    Column("issued_at", UtcDateTime, nullable=False),
    Column("energy_wh", Fixed(3), nullable=False),
    Column("excl_vat", Fixed(4), nullable=False),
    Column("incl_vat", Fixed(4), nullable=False),
    Column("currency", Text, nullable=False),
    Column("credits", Text),
    Column("document", Json, nullable=False),
    Index(None, "partner", "number"),
    Index(None, "account", "number"),
    Index(None, "issued_at", "number"),
    Index(None, "started_at"),
    sqlite_autoincrement=True,
)
