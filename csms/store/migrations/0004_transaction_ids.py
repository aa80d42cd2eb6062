"""A sequence for the transaction ids of OCPP 1.6. It goes on from the sessions' ids, which served until now."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "transaction_ids",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_transaction_ids")),
        sqlite_autoincrement=True,
    )
    # Not the highest row's id: the latest sessions may have been deleted.
    if op.get_bind().dialect.name == "sqlite":
        op.execute(
            "INSERT INTO sqlite_sequence SELECT 'transaction_ids', seq FROM sqlite_sequence WHERE name = 'sessions'"
        )
    else:
        op.execute("SELECT setval('transaction_ids_id_seq', last_value, is_called) FROM sessions_id_seq")
