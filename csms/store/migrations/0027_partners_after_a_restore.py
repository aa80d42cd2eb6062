"""What a partner may know better after a restore is marked."""

import sqlalchemy as sa
from alembic import op

revision = "0027"
down_revision = "0026"


def upgrade() -> None:
    op.add_column("partner_sessions", sa.Column("restored_at", sa.DateTime(timezone=True)))
    op.add_column("hub_cdrs", sa.Column("id_taken", sa.Boolean, nullable=False, server_default=sa.false()))
