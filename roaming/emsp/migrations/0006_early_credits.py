"""A credit that comes before its CDR notes which one it waits for."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("cdrs", sa.Column("waits_for", sa.Text))
    op.create_index(op.f("ix_cdrs_waits_for"), "cdrs", ["waits_for"])
