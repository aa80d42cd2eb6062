"""What a restore leaves in doubt is marked, reports' ids can skip ahead, and a reservation notes why it ended."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    op.add_column("sessions", sa.Column("restored_at", sa.DateTime(timezone=True)))
    op.add_column("payments", sa.Column("restored", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("reservations", sa.Column("group", sa.Text))
    op.add_column("reservations", sa.Column("replaced_at", sa.DateTime(timezone=True)))
    op.add_column("reservations", sa.Column("reason", sa.Text))
    if op.get_bind().dialect.name == "sqlite":
        with op.batch_alter_table("station_reports", recreate="always", table_kwargs={"sqlite_autoincrement": True}):
            pass
