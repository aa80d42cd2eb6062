"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "nap_claims",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("status", sa.Text()),
        sa.Column("expires_at", TIME),
        sa.Column("granted_at", TIME),
        sa.Column("mac_shaped", sa.Boolean(), nullable=False),
        sa.Column("round", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nap_claims")),
        sa.UniqueConstraint("key", "member", name=op.f("uq_nap_claims_key_member")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_nap_claims_member_round"), "nap_claims", ["member", "round"])
    op.create_table(
        "nap_listings",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("status", sa.Text()),
        sa.Column("expires_at", TIME),
        sa.Column("granted_at", TIME),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_nap_listings")),
        sa.UniqueConstraint("position", name=op.f("uq_nap_listings_position")),
    )
    op.create_table(
        "nap_members",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.Column("endpoint", sa.Text()),
        sa.Column("round", sa.Text()),
        sa.Column("tokens", sa.Integer(), nullable=False),
        sa.Column("connected_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nap_members")),
    )
    op.create_table(
        "nap_outbox",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("destination", sa.Text(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("body", sa.Text()),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("refused", sa.Boolean(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("due_at", TIME),
        sa.Column("owner", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nap_outbox")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_nap_outbox_destination_due_at_id"), "nap_outbox", ["destination", "due_at", "id"])
    op.create_index(
        op.f("ix_nap_outbox_destination_topic_refused_id"), "nap_outbox", ["destination", "topic", "refused", "id"]
    )
    op.create_table(
        "nap_receipts",
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("home", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("received_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("operator", "id", name=op.f("pk_nap_receipts")),
    )
