"""Private networks are no longer trusted for every station, so each that relied on them keeps them as its own."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0028"
down_revision = "0027"

KEEP = """
    INSERT INTO station_networks (station_id, network, at)
    SELECT id, :network, :at FROM stations
    WHERE admitted AND password_hash IS NULL AND security_profile IS NULL
        AND id NOT IN (SELECT station_id FROM station_credentials WHERE reached > 0)
"""


def upgrade() -> None:
    op.add_column("stations", sa.Column("claim", sa.Text()))
    op.add_column("stations", sa.Column("pending_source", sa.Text()))
    op.create_index("ix_stations_pending_source", "stations", ["pending_source"])
    op.create_table(
        "station_networks",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("network", sa.Text(), nullable=False),
        sa.Column("by", sa.Text()),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("station_id", "network", name=op.f("pk_station_networks")),
    )
    at = sa.bindparam("at", datetime.now(UTC), sa.DateTime(timezone=True))
    for network in ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"):
        op.execute(sa.text(KEEP).bindparams(at, network=network))
    # The server's start takes them away again if its settings name other networks.
    op.execute("INSERT INTO pending_conversions (name) SELECT DISTINCT 'trusted networks' FROM station_networks")
