"""Each station's known settings, what it was asked about them, and the templates of wanted ones."""

from sqlalchemy import Boolean, Column, Integer, Table, Text

from chassis.database import Json, UtcDateTime
from chassis.ownership import WITH_STATION, declare
from csms.store.tables import metadata

# In these two, `key` is the same for every name of a setting.
settings = Table(
    "station_settings",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("value", Text),
    Column("readonly", Boolean),
    Column("details", Json),
    Column("last_change", Text),
    Column("at", UtcDateTime, nullable=False),
    info=declare(station="station_id", kept=WITH_STATION),
)

templates = Table(
    "setting_templates",
    metadata,
    Column("rank", Integer, primary_key=True),
    Column("target", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("value", Text, nullable=False),
    info=declare(kept="Until the operator removes it"),
)

checks = Table(
    "setting_checks",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("firmware", Text),
    Column("succeeded", Boolean, nullable=False),
    Column("at", UtcDateTime, nullable=False),
    info=declare(station="station_id", kept=WITH_STATION),
)

# The `value` that the latest check wanted. `answer` is null where the station had it already.
attempts = Table(
    "setting_attempts",
    metadata,
    Column("station_id", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("value", Text, nullable=False),
    Column("answer", Text),
    info=declare(station="station_id", kept=WITH_STATION),
)
