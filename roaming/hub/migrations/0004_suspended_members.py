"""A member that is missing from the settings is suspended, and no longer forgotten."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("nap_members", sa.Column("suspended", sa.Boolean, nullable=False, server_default=sa.false()))
