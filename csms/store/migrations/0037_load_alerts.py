"""A location whose limit does not hold is listed, and an override has a name beside its id."""

import sqlalchemy as sa
from alembic import op

revision = "0037"
down_revision = "0036"


def upgrade() -> None:
    op.add_column("load_overrides", sa.Column("name", sa.Text))
    op.create_table(
        "load_alerts",
        sa.Column("location_id", sa.Text, nullable=False),
        sa.Column("over_limit", sa.Boolean, nullable=False),
        sa.Column("limit_amps", sa.Integer, nullable=False),
        sa.Column("reserved_amps", sa.Integer, nullable=False),
        sa.Column("measured_amps", sa.Double, nullable=False),
        sa.Column("refusing", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("location_id", name=op.f("pk_load_alerts")),
    )
    # Have each location looked at once, even if none of its stations connects.
    op.execute(
        "INSERT INTO load_reminders (location_id, due_at) SELECT id, updated_at FROM locations "
        "WHERE max_amps IS NOT NULL AND id NOT IN (SELECT location_id FROM load_reminders)"
    )
