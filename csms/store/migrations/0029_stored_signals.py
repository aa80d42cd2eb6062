"""Nodes state their terms, and signals and disconnects no longer depend on NATS."""

import sqlalchemy as sa
from alembic import op

revision = "0029"
down_revision = "0028"


def upgrade() -> None:
    op.add_column("nodes", sa.Column("timeout", sa.Double, nullable=False, server_default="20"))
    op.add_column("nodes", sa.Column("alone", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("nodes", sa.Column("key_fingerprint", sa.Text))
    op.add_column("nodes", sa.Column("pid_namespace", sa.Text))
    op.add_column("nodes", sa.Column("pid", sa.Integer))
    op.add_column("stations", sa.Column("generation", sa.Text))
    op.create_table(
        "signals",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("node", sa.Text, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_signals")),
    )
    op.create_index(op.f("ix_signals_node"), "signals", ["node"])
