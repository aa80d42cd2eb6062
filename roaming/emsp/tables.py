"""The eMSP's tables. OCPI compares ids without regard to case, so keys are in upper case, and VIDs in lower."""

from pathlib import Path

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, Table, Text

from chassis.database import Fixed, Json, Serial, UtcDateTime, new_metadata
from chassis.jobs import jobs_table
from chassis.outbox import outbox_table
from roaming.ocpi.tables import partner_tables

MIGRATIONS = Path(__file__).parent / "migrations"

metadata = new_metadata()
partners = partner_tables(metadata)
outbox = outbox_table(metadata)
jobs = jobs_table(metadata)

# What the service has done once and must remember, such as which OPRF key its VIDs were made with.
facts = Table(
    "facts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

contracts = Table(
    "contracts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("status", Text, nullable=False),
    Column("confirm_charges", Boolean, nullable=False),
    # The driver's link is made from this and a key, so a copy of the database does not give it away.
    Column("link_nonce", Text, nullable=False),
    Column("link_digest", Text, nullable=False, unique=True),
    Column("phone_latitude", Double),
    Column("phone_longitude", Double),
    Column("phone_at", UtcDateTime, index=True),
    Column("created_at", UtcDateTime, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("uid", Text, primary_key=True),
    Column("type", Text, nullable=False),
    Column("contract_id", ForeignKey(contracts.c.id), nullable=False, index=True),
    Column("car_model", Text),
    Column("status", Text, nullable=False),
    Column("expires_at", UtcDateTime),
    Column("whitelist", Text, nullable=False),
    Column("visual_number", Text),
    Column("group_id", Text),
    Column("language", Text),
    # What the CPOs were last told.
    Column("valid", Boolean, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Column("last_updated", UtcDateTime, nullable=False, index=True),
    Index(None, "created_at", "uid"),
    Index(None, "valid", "expires_at"),
)

car_models = Table(
    "car_models",
    metadata,
    Column("key", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("capable", Boolean, nullable=False),
)

vehicles = Table(
    "vehicles",
    metadata,
    Column("vehicle_id", Text, primary_key=True),
    Column("contract_id", ForeignKey(contracts.c.id), nullable=False, index=True),
    Column("car_model", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("date_created", UtcDateTime, nullable=False),
    Column("date_authorized", UtcDateTime),
    Column("date_revoked", UtcDateTime),
    Column("last_updated", UtcDateTime, nullable=False, index=True),
    Index(None, "date_created", "vehicle_id"),
)

# Who had a card or a vehicle before it changed hands, since a CPO may report a charge days after it.
former_holders = Table(
    "former_holders",
    metadata,
    Column("token", Text, primary_key=True),
    Column("until", UtcDateTime, primary_key=True),
    Column("contract_id", ForeignKey(contracts.c.id), nullable=False),
)

# A plug-in that waits for its driver's word, or has it. One per place, so that a clone displaces nothing.
confirmations = Table(
    "confirmations",
    metadata,
    Column("vehicle_id", ForeignKey(vehicles.c.vehicle_id, ondelete="CASCADE"), primary_key=True),
    Column("id", Text, primary_key=True),
    Column("cpo", Text, nullable=False),
    Column("location_id", Text),
    Column("place", Text, nullable=False),
    Column("confirmed", Boolean, nullable=False),
    Column("expires_at", UtcDateTime, nullable=False),
)

authorizations = Table(
    "authorizations",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("at", UtcDateTime, nullable=False, index=True),
    Column("cpo", Text, nullable=False),
    Column("token", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("contract_id", Text, nullable=False),
    Column("location_id", Text),
    Column("latitude", Double),
    Column("longitude", Double),
    Column("allowed", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("detail", Text, nullable=False),
    Column("reference", Text),
    Index(None, "token", "id"),
    Index(None, "contract_id", "id"),
)

notices = Table(
    "notices",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("at", UtcDateTime, nullable=False, index=True),
    Column("kind", Text, nullable=False),
    Column("contract_id", Text),
    Column("vehicle_id", Text, index=True),
    Column("text", Text, nullable=False),
    Column("details", Json, nullable=False),
    Index(None, "contract_id", "id"),
)

locations = Table(
    "locations",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("label", Text, nullable=False),
    Column("latitude", Double, nullable=False),
    Column("longitude", Double, nullable=False),
    Column("body", Json, nullable=False),
    Column("received_at", UtcDateTime, nullable=False),
)

tariffs = Table(
    "tariffs",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("body", Json, nullable=False),
    Column("received_at", UtcDateTime, nullable=False),
)

sessions = Table(
    "sessions",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("status", Text, nullable=False),
    Column("token", Text, nullable=False),
    # Null if we never issued the token.
    Column("contract_id", Text),
    # The vehicle that started the session, or that was bound in it.
    Column("vehicle_id", Text),
    Column("location_id", Text, nullable=False),
    Column("evse_uid", Text, nullable=False),
    Column("started_at", UtcDateTime, nullable=False),
    # The last moment at which the vehicle is known to have been there.
    Column("seen_at", UtcDateTime, nullable=False),
    Column("announced", Boolean, nullable=False),
    Column("active_profile", Json),
    Column("body", Json, nullable=False),
    Index(None, "started_at", "cpo", "id"),
    Index(None, "contract_id", "started_at"),
    Index(None, "vehicle_id", "seen_at"),
    Index(None, "token", "started_at"),
    Index(None, "cpo", "started_at"),
)

cdrs = Table(
    "cdrs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("cpo", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("contract_id", Text),
    Column("received_at", UtcDateTime, nullable=False),
    Column("currency", Text, nullable=False),
    Column("excl_vat", Fixed(4), nullable=False),
    Column("incl_vat", Fixed(4)),
    Column("body", Json, nullable=False),
    Index(None, "cpo", "id", unique=True),
    Index(None, "contract_id", "number"),
)

commands = Table(
    "commands",
    metadata,
    Column("id", Text, primary_key=True),
    Column("created_at", UtcDateTime, nullable=False),
    Column("cpo", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("session_id", Text),
    Column("reservation_id", Text),
    Column("response", Text),
    Column("result", Text),
    Column("message", Text),
    Column("profile", Json),
    Column("deadline", UtcDateTime, nullable=False),
    Index(None, "created_at", "id"),
    Index(None, "cpo", "session_id"),
)

signatures = Table(
    "signatures",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("hour", UtcDateTime, primary_key=True),
    Column("count", BigInteger, nullable=False),
)

throttles = Table(
    "throttles",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("since", UtcDateTime, nullable=False),
)

pulls = Table(
    "pulls",
    metadata,
    Column("cpo", Text, primary_key=True),
    Column("module", Text, primary_key=True),
    Column("started_at", UtcDateTime, nullable=False),
)
