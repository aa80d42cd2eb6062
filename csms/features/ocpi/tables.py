"""Our copies of the eMSPs' lists, and what we have shown to them."""

from datetime import timedelta

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, Table, Text

from chassis.database import Json, Serial, UtcDateTime
from chassis.ownership import DELETE, Expires, Omit, declare
from csms.store.tables import metadata, sessions
from roaming.ocpi.tables import partner_tables

PARTNERS = partner_tables(metadata)

# In both lists `changed_at` orders the versions of a record, and `seen_at` is when the eMSP last showed it to us.
partner_vehicles = Table(
    "partner_vehicles",
    metadata,
    # As the eMSP spells it.
    Column("vid", Text, primary_key=True),
    Column("partner", Text, primary_key=True, index=True),
    # What all its spellings have in common: see `roaming.vids.prefix`.
    Column("prefix", Text, nullable=False, server_default="", index=True),
    Column("party", Text, nullable=False),
    Column("contract", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("granted_at", UtcDateTime),
    # The latest `date_authorized` that the eMSP has stated. It outlasts a revocation, and a second grant may repeat it.
    Column("authorized_at", UtcDateTime),
    Column("changed_at", UtcDateTime, nullable=False),
    Column("seen_at", UtcDateTime, nullable=False),
    info=declare(
        token=("vid", "contract"),
        kept="While the eMSP lists it",
        authorizes=True,
        erase=DELETE,
        export="partner_vehicles",
        hidden="prefix",
    ),
)

partner_tokens = Table(
    "partner_tokens",
    metadata,
    # The uid in upper case.
    Column("key", Text, primary_key=True),
    Column("partner", Text, primary_key=True, index=True),
    Column("party", Text, primary_key=True),
    Column("type", Text, primary_key=True),
    Column("valid", Boolean, nullable=False),
    Column("body", Json, nullable=False),
    Column("changed_at", UtcDateTime, nullable=False),
    Column("seen_at", UtcDateTime, nullable=False),
    info=declare(
        token="key",
        quotes="body",
        kept="While the eMSP lists it",
        authorizes=True,
        erase=DELETE,
        export="partner_tokens",
    ),
)

partner_polls = Table(
    "partner_polls",
    metadata,
    Column("partner", Text, primary_key=True),
    Column("module", Text, primary_key=True),
    Column("polled_at", UtcDateTime, nullable=False),
    Column("full_at", UtcDateTime, nullable=False),
    info=declare(kept="While the partner is connected"),
)

# OCPI deletes nothing, so a location or an EVSE that is gone stays here for a while, as removed.
published_locations = Table(
    "published_locations",
    metadata,
    Column("number", Serial, primary_key=True),
    # The OCPI id in upper case.
    Column("key", Text, nullable=False, index=True),
    Column("location_id", Text, nullable=False, unique=True),
    Column("body", Json, nullable=False),
    Column("last_updated", UtcDateTime, nullable=False, index=True),
    sqlite_autoincrement=True,
    info=declare(location="location_id", kept="Until a while after it was withdrawn"),
)

published_evses = Table(
    "published_evses",
    metadata,
    Column("uid", Text, primary_key=True),
    Column("location_id", Text, nullable=False, index=True),
    Column("station_id", Text, nullable=False, index=True),
    Column("evse", Integer, nullable=False),
    Column("status", Text, nullable=False),
    Column("body", Json, nullable=False),
    # The tariff that its connectors name.
    Column("tariff_id", Text, index=True),
    Column("described_at", UtcDateTime, nullable=False),
    Column("last_updated", UtcDateTime, nullable=False),
    info=declare(
        station="station_id",
        location="location_id",
        unrelated="uid",
        kept="Until a while after it was withdrawn",
    ),
)

# Those that a published EVSE names.
published_tariffs = Table(
    "published_tariffs",
    metadata,
    Column("tariff_id", Text, primary_key=True),
    Column("published_at", UtcDateTime, nullable=False),
    info=declare(kept="While a published EVSE has the tariff"),
)

partner_sessions = Table(
    "partner_sessions",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("partner", Text, nullable=False),
    Column("id", Text, nullable=False),
    # Null while it is only a reservation.
    Column("session_id", BigInteger, index=True),
    # Null until its station has a location and a tariff.
    Column("body", Json),
    # A vehicle to tell the eMSP of, once there is a body.
    Column("vid", Text),
    Column("profiled", Boolean, nullable=False, default=False),
    Column("last_updated", UtcDateTime, nullable=False),
    # When it came back from a backup. The eMSP may have a later state.
    Column("restored_at", UtcDateTime),
    Index(None, "partner", "id", unique=True),
    Index(None, "partner", "last_updated"),
    sqlite_autoincrement=True,
    info=declare(
        token="vid",
        parent=("session_id", sessions.c.id),
        quotes="body",
        at="last_updated",
        # The CDR is the lasting record.
        kept=Expires("last_updated", timedelta(days=90)),
        erase=DELETE,
        export=Omit("It repeats a session or a reservation"),
    ),
)

# Those that are open.
partner_reservations = Table(
    "partner_reservations",
    metadata,
    Column("session", Text, primary_key=True),
    Column("partner", Text, nullable=False),
    # The eMSP's id in upper case. A station only ever sees ours, which is null until it has accepted.
    Column("their_id", Text, nullable=False),
    Column("reservation", BigInteger),
    Column("token", Text, nullable=False),
    Column("location_id", Text, nullable=False),
    Column("station_id", Text, nullable=False, index=True),
    Column("evse", Integer, nullable=False),
    Column("response_url", Text, nullable=False),
    Column("expires_at", UtcDateTime, nullable=False),
    Index(None, "partner", "their_id"),
    info=declare(
        station="station_id",
        location="location_id",
        token="token",
        # Some never reached a station, and so never ended.
        kept=Expires("expires_at", timedelta(days=7)),
        erase=DELETE,
        export=Omit("It repeats a reservation"),
    ),
)
