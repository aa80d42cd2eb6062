"""A session knows when its latest reading arrived, and a firmware update which file it is for."""

import sqlalchemy as sa
from alembic import op

revision = "0038"
down_revision = "0037"


def upgrade() -> None:
    op.add_column("sessions", sa.Column("measured_at", sa.DateTime(timezone=True)))
    op.execute(
        "UPDATE sessions SET measured_at = heard_at "
        "WHERE status = 'active' AND (power_w IS NOT NULL OR current_a IS NOT NULL)"
    )
    op.add_column("firmware_updates", sa.Column("source", sa.Text))
