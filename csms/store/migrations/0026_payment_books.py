"""A payment has its VAT and what was given away beyond its limits. A refund may be paid without the provider."""

import sqlalchemy as sa
from alembic import op

revision = "0026"
down_revision = "0025"


def upgrade() -> None:
    op.add_column("payments", sa.Column("cost_vat", sa.BigInteger))
    op.add_column("payments", sa.Column("beyond_limits", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("payment_refunds", sa.Column("manual", sa.Boolean, nullable=False, server_default=sa.false()))
