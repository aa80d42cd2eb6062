"""The tables of load sharing, and the charging profiles that each station holds."""

from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, Table, Text, false

from chassis.database import Json, UtcDateTime
from chassis.ownership import WITH_STATION, declare
from csms.store.tables import metadata

# One profile of ours in one station. EVSE 0 is its default profile.
shares = Table(
    "load_shares",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("evse", Integer, primary_key=True),
    Column("location_id", Text, nullable=False, index=True),
    Column("session_id", BigInteger),
    Column("booted_at", UtcDateTime),
    Column("amps", Integer),
    Column("held", Integer, nullable=False),
    Column("before", Integer, nullable=False),
    Column("changed_at", UtcDateTime),
    Column("dialect", Json),
    Column("order_id", Text),
    Column("wait_until", UtcDateTime),
    Column("failures", Integer, nullable=False),
    Column("problem", Text),
    Column("wants", Integer),
    Column("overdraw", Integer, nullable=False),
    Column("caps", Json, nullable=False),
    Column("outlives", Boolean, nullable=False, server_default=false()),
    info=declare(station="station_id", location="location_id", kept=WITH_STATION),
)

overrides = Table(
    "load_overrides",
    metadata,
    Column("location_id", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("max_amps", Integer, nullable=False),
    Column("starts_at", UtcDateTime, nullable=False),
    Column("ends_at", UtcDateTime, nullable=False),
    Column("repeat", Text),
    Column("name", Text),
    info=declare(location="location_id", kept="Until it is over, or the operator removes it or its location"),
)

# The locations whose limit does not hold, as of their latest rebalancing.
alerts = Table(
    "load_alerts",
    metadata,
    Column("location_id", Text, primary_key=True),
    Column("over_limit", Boolean, nullable=False),
    Column("limit_amps", Integer, nullable=False),
    Column("reserved_amps", Integer, nullable=False),
    Column("measured_amps", Double, nullable=False),
    Column("refusing", Integer, nullable=False),
    info=declare(location="location_id", kept="Until its cause is gone"),
)

# When a location must be looked at again, in case the node that has the timer for it dies.
reminders = Table(
    "load_reminders",
    metadata,
    Column("location_id", Text, primary_key=True),
    Column("due_at", UtcDateTime, nullable=False, index=True),
    info=declare(location="location_id", kept="Until it is due"),
)

profiles = Table(
    "station_profiles",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("id", BigInteger, primary_key=True),
    Column("evse", BigInteger, nullable=False),
    Column("purpose", Text, nullable=False),
    Column("stack_level", BigInteger, nullable=False),
    Column("by", Text, nullable=False),
    Column("profile", Json, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    # When a schedule that repeats begins on the local clock, in ISO 8601. It has an offset until the zone is known.
    Column("local_start", Text),
    info=declare(station="station_id", kept=WITH_STATION),
)
