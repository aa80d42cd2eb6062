"""A node without `[hub]` knows whether another has it."""

import sqlalchemy as sa
from alembic import op

revision = "0033"
down_revision = "0032"


def upgrade() -> None:
    op.create_table(
        "hub_nodes",
        sa.Column("id", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_nodes")),
    )
