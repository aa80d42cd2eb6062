"""Tariffs have versions by time, and a station remembers which tariff it had when."""

import json
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"

TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("tariffs", sa.Column("changes_at", TIME))
    op.create_table(
        "tariff_versions",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("tariff_id", sa.Text, nullable=False),
        sa.Column("starts_at", TIME, nullable=False),
        sa.Column("ends_at", TIME),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_tariff_versions_start", "tariff_versions", ["tariff_id", "starts_at"], unique=True)
    op.create_table(
        "station_tariffs",
        sa.Column("station_id", sa.Text, primary_key=True),
        sa.Column("starts_at", TIME, primary_key=True),
        sa.Column("ends_at", TIME),
        sa.Column("tariff_id", sa.Text, nullable=False),
    )
    op.execute("""
        INSERT INTO tariff_versions (tariff_id, starts_at, created_at, document)
        SELECT id, updated_at, updated_at, document FROM tariffs ORDER BY id
    """)
    op.execute("""
        INSERT INTO station_tariffs (station_id, starts_at, tariff_id)
        SELECT id, updated_at, tariff_id FROM stations WHERE tariff_id IS NOT NULL
    """)

    # A tariff with a start that is to come has priced sessions since it was saved. It loses that start, which would
    # now schedule its next edit, and is sent to partners again.
    connection = op.get_bind()
    for id, text in connection.execute(sa.text("SELECT id, document FROM tariffs")).all():
        document = json.loads(text)
        if (start := document.pop("start_date_time", None)) and datetime.fromisoformat(start) > datetime.now(UTC):
            values = {"id": id, "document": json.dumps(document)}
            connection.execute(sa.text("UPDATE tariff_versions SET document = :document WHERE tariff_id = :id"), values)
            connection.execute(sa.text("UPDATE tariffs SET changes_at = updated_at WHERE id = :id"), {"id": id})
